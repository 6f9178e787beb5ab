"""Make a pymoo problem of a plain function."""

import copy
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer, Real, Variable

from .core.parameters import Number
from .core.signs import turned
from .core.space import Array, as_numbers

__all__ = ["as_problem"]

_NEEDS_LIST = (
    "The function uses its point as a list, but got an array. Give as_problem individual=list, or "
    "a class such as creator.Individual."
)


def as_problem(
    function: Callable[[Any], Any],
    bounds: Any = None,
    *,
    vars: Mapping[str, Variable] | None = None,
    n_obj: int | None = None,
    n_ieq_constr: int = 0,
    n_eq_constr: int = 0,
    weights: Any = None,
    individual: Callable[[list[Any]], Any] | None = None,
) -> ElementwiseProblem:
    """Make a pymoo problem of a plain function or of a DEAP `evaluate`.

    Parameters
    ----------
    function : callable
        Gets its own copy of one point: an array, or a dictionary with `vars`. It returns the
        objectives, then the inequalities (at most 0 is feasible), then the equalities, as numbers,
        tuples, lists or arrays. A single NaN stands for a failed evaluation.
    bounds : sequence of (low, up), optional
        A pair for each variable.
    vars : dict, optional
        In place of `bounds`, pymoo's `Real`, `Integer`, `Binary` or `Choice` for each name.
    n_obj : int, optional
        The number of objectives. By default that of `weights`, or 1.
    n_ieq_constr, n_eq_constr : int
        The numbers of inequalities and of equalities.
    weights : sequence of float, optional
        As in DEAP, positive to maximise an objective and negative to minimise it. Only the signs
        count. pymoo always minimises, so `F` holds the negative of a maximised value. The array
        then has `fitness.weights`, which DEAP's penalties read, and a list's `count` and `index`.
    individual : callable, optional
        What the function gets in place of an array or a dictionary: `list`, or a class such as
        `creator.Individual`, whose weights are then the default. It is made of the values in order.

    Returns
    -------
    pymoo.core.problem.ElementwiseProblem
        It keeps `function` and `weights` as attributes, and pickles if the function does.

    Examples
    --------
    >>> import numpy as np
    >>> problem = as_problem(lambda x: (x.sum(), x[0] - 1), [(0, 5)] * 2, n_ieq_constr=1)
    >>> problem.evaluate(np.array([2.0, 3.0]))
    (array([5.]), array([1.]))
    >>> as_problem(sum, [(0, 5)] * 2, weights=(1,)).evaluate(np.array([2.0, 3.0]))
    array([-5.])
    """
    if not callable(function):
        raise TypeError(
            f"function={function!r} is not allowed: use a function of one point, such as "
            "toolbox.evaluate."
        )
    if (bounds is None) == (vars is None):
        raise TypeError("Give either bounds=[(low, up), ...] or vars={name: variable, ...}.")
    Number(1, whole=True, optional=True).check("n_obj", n_obj)
    Number(0, whole=True).check("n_ieq_constr", n_ieq_constr)
    Number(0, whole=True).check("n_eq_constr", n_eq_constr)
    weights = None if weights is None else _read_weights(weights, n_obj)
    sizes = _read_bounds(bounds) if vars is None else _read_vars(vars)
    if individual is not None:
        weights = _weights_with(individual, sizes, weights, n_obj)
    return FunctionProblem(
        function,
        weights,
        individual,
        n_obj=len(weights) if weights else int(n_obj or 1),
        n_ieq_constr=int(n_ieq_constr),
        n_eq_constr=int(n_eq_constr),
        **sizes,
    )


class FunctionProblem(ElementwiseProblem):
    """What `as_problem` returns."""

    individual: Any = None

    def __init__(
        self,
        function: Callable[[Any], Any],
        weights: tuple[float, ...] | None,
        individual: Any = None,
        **sizes: Any,
    ) -> None:
        super().__init__(**sizes)
        # Under this name, fingerprints look through the problem to the function.
        self.__wrapped__ = function
        self.weights = weights
        if individual is not None:
            self.individual = individual

    @property
    def function(self) -> Callable[[Any], Any]:
        return self.__wrapped__

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        return state | {"individual": _portable(self.individual)} if self.individual else state

    def name(self) -> str:
        function = getattr(self.function, "func", self.function)
        return getattr(function, "__name__", type(function).__name__)

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values = self._values_in(self.function(self._argument(_copy_of(x))))
        F, G, H = np.split(values, [self.n_obj, self.n_obj + self.n_ieq_constr])
        if self.weights is not None:
            # An infinite value is a failure in either direction, and must not become the best.
            F = np.where(np.isinf(F), np.inf, turned(F, self.weights))
        out.update({name: part for name, part in (("F", F), ("G", G), ("H", H)) if len(part)})

    def _argument(self, x: Any) -> Any:
        if self.individual is not None:
            genes = [x[name] for name in self.vars] if isinstance(x, Mapping) else x.tolist()
            x = (_ListPoint if self.individual is list else self.individual)(genes)
        elif self.weights is not None and isinstance(x, np.ndarray):
            x = x.view(_ArrayPoint)
        if isinstance(x, _ListPoint | _ArrayPoint):
            weights = self.weights or (-1.0,) * self.n_obj
            x.fitness = SimpleNamespace(weights=weights, values=(), valid=False)
        return x

    def _values_in(self, returned: Any) -> Array:
        def refusal(reason: str) -> str:
            return f"{self.name()} returned {reprlib.repr(returned)}: {reason}"

        items, width = list(_flattened(returned)), self.n_obj + self.n_constr
        if any(item is None for item in items):
            raise TypeError(refusal("is a return missing? Return NaN for a failed evaluation."))
        if not all(map(_is_real, items)):
            raise TypeError(refusal("it must return real numbers, alone or in a sequence."))
        values = np.array([float(item) for item in items])
        if len(values) == 1 < width and not np.isfinite(values[0]):
            return np.full(width, np.inf)
        if len(values) != width:
            raise ValueError(
                refusal(
                    f"that is {len(values)} values, but n_obj={self.n_obj}, n_ieq_constr="
                    f"{self.n_ieq_constr} and n_eq_constr={self.n_eq_constr} make {width}."
                )
            )
        if any(isinstance(item, bool | np.bool_) for item in items[self.n_obj :]):
            raise TypeError(
                refusal("a constraint is a number, not True or False. For a <= b return a - b.")
            )
        return values


def _portable(value: Any) -> Any:
    """A class of DEAP's `creator` no longer pickles once a later script has taken its name."""
    if not isinstance(value, type) or "reduce_args" not in vars(value):
        return value
    is_current = getattr(sys.modules[value.__module__], value.__name__, None) is value
    return value if is_current else _Recipe(value)


class _Recipe:
    """Comes out of a copy or a pickle as the class."""

    def __init__(self, created: Any) -> None:
        self.created = created

    def __deepcopy__(self, memo: Any) -> type:
        return self.created

    def __reduce__(self) -> tuple[Any, ...]:
        name, base, members = self.created.reduce_args
        return type(self.created), (name, base, {n: _portable(m) for n, m in members.items()})


class _ListPoint(list[Any]):
    fitness: Any


class _ArrayPoint(np.ndarray):
    """An array that also serves a function which reads a DEAP individual."""

    fitness: Any

    def __array_wrap__(self, array: Any, *args: Any, **kwargs: Any) -> Any:
        return np.asarray(array)[()]  # what is computed from it is a plain array or number

    def __getattr__(self, name: str) -> Any:
        if hasattr(list, name):
            raise AttributeError(_NEEDS_LIST)
        return object.__getattribute__(self, name)

    def __add__(self, other: Any) -> Any:
        # NumPy would add the one number to each value, where the function means to append it.
        if isinstance(other, list) and self.ndim == 1 and len(other) != len(self):
            raise TypeError(_NEEDS_LIST)
        return super().__add__(other)

    __radd__ = __add__

    def count(self, value: Any) -> int:
        return self.tolist().count(value)

    def index(self, *args: Any) -> int:
        return self.tolist().index(*args)


def _copy_of(x: Any) -> Any:
    if not isinstance(x, Mapping):
        return np.array(x)
    # A Choice's option is the variable's own object. Only plain containers are safe to copy.
    containers = list | dict | set | np.ndarray
    return {name: copy.deepcopy(v) if isinstance(v, containers) else v for name, v in x.items()}


def _flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray | np.generic) or hasattr(value, "to_numpy"):
        value = np.ma.filled(value, np.nan) if np.ma.is_masked(value) else value
        value = np.asarray(value).ravel().tolist()
    scalar = isinstance(value, str | bytes | Mapping | Set) or getattr(value, "ndim", 1) == 0
    if scalar or not isinstance(value, Iterable):
        yield value
    else:
        for item in value:
            yield from _flattened(item)


def _is_real(item: Any) -> bool:
    return hasattr(item, "__float__") and not isinstance(item, complex)


def _read_weights(weights: Any, n_obj: int | None) -> tuple[float, ...]:
    values = np.atleast_1d(as_numbers("weights", weights))
    if values.ndim > 1 or not values.size or not (np.isfinite(values) & (values != 0)).all():
        raise ValueError(
            f"weights={weights!r} is not allowed: give each objective a finite number, positive "
            "to maximise it or negative to minimise it."
        )
    if n_obj not in (None, len(values)):
        raise ValueError(f"weights={weights!r} is not allowed: n_obj={n_obj} needs {n_obj}.")
    return tuple(values.tolist())


def _weights_with(individual: Any, sizes: dict[str, Any], given: Any, n_obj: int | None) -> Any:
    """The weights of the class of individuals, which any that are given must agree with."""
    if not callable(individual):
        raise TypeError(
            f"individual={individual!r} is not allowed: use list or a class such as "
            "creator.Individual."
        )
    sample = individual([0] * (sizes.get("n_var") or len(sizes["vars"])))
    if not hasattr(sample, "fitness"):
        return given
    own = _read_weights(sample.fitness.weights, n_obj)
    if given is not None and not np.array_equal(np.sign(given), np.sign(own)):
        raise ValueError(f"weights={given} is not allowed: the individual's class has {own}.")
    return own


def _read_bounds(bounds: Any) -> dict[str, Any]:
    if isinstance(bounds, Mapping):
        raise TypeError(
            "bounds takes no dictionary. For names, use vars={name: Real(bounds=(low, up)), ...}."
        )
    pairs = as_numbers("bounds", list(bounds) if isinstance(bounds, Iterator) else bounds)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(
            f"bounds={reprlib.repr(bounds)} is not allowed: give a pair (low, up) for each "
            "variable, such as [(0, 1), (-5, 5)]."
        )
    for index, pair in enumerate(pairs):
        _check_pair(f"bounds[{index}]", pair)
    return {"n_var": len(pairs), "xl": pairs[:, 0], "xu": pairs[:, 1], "vtype": float}


def _read_vars(variables: Any) -> dict[str, Any]:
    if not isinstance(variables, Mapping) or not variables:
        raise TypeError(f"vars={variables!r} is not allowed: use {{name: variable, ...}}.")
    for name, variable in variables.items():
        if not isinstance(variable, Variable):
            raise TypeError(
                f"vars[{name!r}]={variable!r} is not allowed: use Real(bounds=(low, up)), "
                "Integer, Binary or Choice from pymoo.core.variable."
            )
        if isinstance(variable, Real | Integer):
            _check_pair(f"vars[{name!r}].bounds", as_numbers("bounds", variable.bounds))
    return {"vars": dict(variables)}


def _check_pair(name: str, pair: Array) -> None:
    if pair.shape != (2,) or not np.isfinite(pair).all() or pair[0] > pair[1]:
        raise ValueError(
            f"{name}={pair.tolist()} is not allowed: it must be (low, up), both finite and with "
            "low at most up."
        )
