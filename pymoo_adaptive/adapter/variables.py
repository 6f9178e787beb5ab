"""Translate a pymoo problem's variables to and from rows of numbers."""

import pickle
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

from ..core.space import Array, Space, as_numbers, per_variable
from ..identity.identity import option_label


class Variables:
    """Variables of one type, which pymoo holds as rows of an array."""

    def __init__(self, problem: Problem) -> None:
        self.n_var: int = problem.n_var
        kind = np.dtype(problem.vtype or float).kind
        self.dtype = {"i": int, "u": int, "b": bool}.get(kind, float)
        if self.dtype is not bool and not problem.has_bounds():
            raise ValueError(
                f"The problem has xl={problem.xl} and xu={problem.xu}: it needs finite bounds. "
                "To search beyond the box, give a box to start in and pass bounded=False."
            )
        self.low = per_variable("xl", 0 if problem.xl is None else problem.xl, self.n_var)
        self.high = per_variable("xu", 1 if problem.xu is None else problem.xu, self.n_var)

    def space(self, bounded: bool) -> Space:
        return Space(self.low, self.high, self.dtype is not float, bounded or self.dtype is bool)

    def to_pymoo(self, X: Array) -> Array:
        return X.astype(self.dtype)

    def from_pymoo(self, name: str, X: Any) -> Array:
        rows = as_numbers(name, X)
        if rows.ndim != 2 or rows.shape[1] != self.n_var:
            raise ValueError(
                f"{name} has shape {rows.shape}: each row must have n_var={self.n_var} values."
            )
        return rows


class MixedVariables(Variables):
    """Named variables of several types, which pymoo holds as dictionaries.

    A `Choice` stands as the index of its option.
    """

    def __init__(self, problem: Problem) -> None:
        self.variables = dict(problem.vars)
        self.n_var = len(self.variables)
        self.low, self.high = np.array([_bounds(*item) for item in self.variables.items()]).T

    def space(self, bounded: bool) -> Space:
        kinds = self.variables.values()
        integer = [not isinstance(variable, Real) for variable in kinds]
        binding = [bounded or isinstance(variable, Binary | Choice) for variable in kinds]
        log = [getattr(variable, "by_decades", False) for variable in kinds]
        ranks = {i: _by_content(v.options) for i, v in enumerate(kinds) if isinstance(v, Choice)}
        categorical = [i in ranks for i in range(self.n_var)]
        return Space(self.low, self.high, integer, binding, log, categorical, ranks)

    def to_pymoo(self, X: Array) -> Array:
        points = np.empty(len(X), dtype=object)
        points[:] = [
            {name: _value(v, x) for (name, v), x in zip(self.variables.items(), row, strict=True)}
            for row in X.tolist()
        ]
        return points

    def from_pymoo(self, name: str, X: Any) -> Array:
        for point in X:
            if not isinstance(point, dict) or not point.keys() >= self.variables.keys():
                raise ValueError(
                    f"{name} holds {point!r}: each point must be a dictionary with the keys "
                    f"{list(self.variables)}."
                )
        rows = [[_number(key, v, point[key]) for key, v in self.variables.items()] for point in X]
        return as_numbers(name, rows).reshape(len(X), self.n_var)


def variables_of(problem: Problem) -> Variables:
    return MixedVariables(problem) if getattr(problem, "vars", None) else Variables(problem)


def _by_content(options: Any) -> Array:
    """The options' indices, in an order that is the same however they are listed."""
    return np.argsort([option_label(option) for option in options], kind="stable").astype(float)


def _bounds(name: str, variable: Any) -> tuple[float, float]:
    if isinstance(variable, Binary):
        return 0.0, 1.0
    if isinstance(variable, Choice) and variable.options is not None and len(variable.options):
        return 0.0, len(variable.options) - 1.0
    if isinstance(variable, Real | Integer) and None not in tuple(variable.bounds):
        return float(variable.lb), float(variable.ub)
    raise ValueError(
        f"vars[{name!r}]={variable!r} is not allowed: it must be a Binary, a Choice with "
        "options, or a Real or an Integer with both bounds."
    )


def _value(variable: Any, number: float) -> Any:
    return variable.options[int(number)] if isinstance(variable, Choice) else variable.vtype(number)


def _number(name: str, variable: Any, value: Any) -> Any:
    if not isinstance(variable, Choice):
        return value
    # Identity first, since options such as 1 and True are equal.
    for same in (lambda a, b: a is b, np.array_equal, _same_content):
        for index, option in enumerate(variable.options):
            if same(option, value):
                return index
    raise ValueError(f"{name}={value!r} is not allowed: use one of {list(variable.options)}.")


def _same_content(option: Any, value: Any) -> bool:
    """Whether `value` is a copy of an option whose class does not define equality."""
    return type(option) is type(value) and pickle.dumps(option) == pickle.dumps(value)
