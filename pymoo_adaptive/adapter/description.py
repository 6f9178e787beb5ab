"""Describe a pymoo problem."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

from ..core import kinds
from ..core.description import Description, Variables
from ..core.points import Outputs
from ..core.signs import signs_of
from ..core.space import per_variable
from ..identity.fingerprint import code_of, content_of

_OF_DTYPE = {"i": kinds.Integer, "u": kinds.Integer, "b": kinds.Binary}


def description_of(problem: Problem) -> Description:
    return Description(variables_of(problem), outputs_of(problem), signs_of(problem))


def outputs_of(problem: Problem) -> Outputs:
    config = Individual.default_config()
    tolerances = config["cv_ieq"]["eps"], config["cv_eq"]["eps"], config["cv_eps"]
    return Outputs(problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr, *tolerances)


def variables_of(problem: Any) -> Variables:
    if named := getattr(problem, "vars", None):
        return Variables([_variable(*item) for item in named.items()], named=True)
    kind = _OF_DTYPE.get(np.dtype(problem.vtype or float).kind, kinds.Real)
    if kind is not kinds.Binary and (problem.xl is None or problem.xu is None):
        raise ValueError(
            f"The problem has xl={problem.xl} and xu={problem.xu}: it needs finite bounds. "
            "To search beyond the box, give a box to start in and pass bounded=False."
        )
    low = per_variable("xl", 0 if problem.xl is None else problem.xl, problem.n_var).tolist()
    high = per_variable("xu", 1 if problem.xu is None else problem.xu, problem.n_var).tolist()
    return Variables(kind(f"x{i}", low[i], high[i]) for i in range(problem.n_var))


def _variable(name: Any, variable: Any) -> kinds.Variable:
    """Our own variables say which kind they are."""
    own = getattr(variable, "_kind", None)
    if isinstance(variable, Binary):
        return kinds.Binary(name, 0.0, 1.0)
    if isinstance(variable, Choice) and variable.options is not None and len(variable.options):
        options = list(variable.options)
        contents = [content_of(option) for option in options]
        codes = []
        if len(set(contents)) < len(set(map(id, options))) and any(map(callable, options)):
            codes = [f"{text} {code_of(o)[:8]}" for text, o in zip(contents, options, strict=True)]
        return (own or kinds.Choice)(name, 0.0, len(options) - 1.0, options, contents, codes)
    if isinstance(variable, Real | Integer) and None not in tuple(variable.bounds):
        kind = own or (kinds.Real if isinstance(variable, Real) else kinds.Integer)
        return kind(name, float(variable.lb), float(variable.ub))
    raise ValueError(
        f"vars[{name!r}]={variable!r} is not allowed: it must be a Binary, a Choice with "
        "options, or a Real or an Integer with both bounds."
    )


class FormerVariables:
    """What the pickles of releases up to 0.2.0 hold. It turns into `Variables` as it is loaded."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        box = {"n_var": state["n_var"], "xl": state["low"], "xu": state["high"]}
        today = variables_of(
            SimpleNamespace(vars=state.get("variables"), vtype=state.get("dtype"), **box)
        )
        self.__class__, self.__dict__ = Variables, vars(today)  # type: ignore[assignment]


class FormerMixedVariables(FormerVariables):
    """The same, for named variables."""
