"""Describe the variables of a strategy."""

from typing import Any

import numpy as np

from pymoo_adaptive.core import kinds
from pymoo_adaptive.core.description import Variables
from pymoo_adaptive.core.space import as_numbers, per_variable

_BY_INTEGER_AND_LOG = [[kinds.Real, kinds.LogReal], [kinds.Integer, kinds.LogInteger]]
_MOST_STEPS = 2**50  # beyond which a float cannot count them


def size_of(strategy: Any) -> int:
    bounds = as_numbers("low", strategy.low), as_numbers("up", strategy.up)
    if size := strategy.size or max(len(bound) if bound.ndim else 0 for bound in bounds):
        return size
    raise ValueError("size=None is not allowed here: give it, or a bound per variable.")


def variables_of(strategy: Any) -> Variables:
    size = size_of(strategy)
    steps = per_variable("step", 0 if strategy.step is None else strategy.step, size)
    steps[np.isnan(steps)] = 0  # None in a list
    columns = [per_variable(name, getattr(strategy, name), size) for name in ("low", "up")]
    columns += [steps, *(_mask(strategy, name, size) for name in ("integer", "log", "categorical"))]
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return Variables(_variable(index, *row) for index, row in enumerate(rows))


def _variable(
    index: int, low: float, up: float, step: float, integer: bool, log: bool, categorical: bool
) -> kinds.Variable:
    if step and up >= low and up - low < np.inf:  # other bounds get the usual error
        fault = "it must be above 0" if not (up - low) / _MOST_STEPS < step < np.inf else ""
        if log or categorical:
            fault = "a variable in steps is neither log nor categorical"
        elif integer and (low % 1 or step % 1):
            fault = "an integer needs a whole step and a whole lower bound"
        if fault:
            raise ValueError(f"step={step} is not allowed for variable {index}: {fault}.")
        return kinds.Stepped(f"x{index}", low, up, step)
    if log and categorical:
        raise ValueError(
            f"Variable {index} is categorical, so it cannot also be searched by decades."
        )
    kind = kinds.Category if categorical else _BY_INTEGER_AND_LOG[integer][log]
    return kind(f"x{index}", low, up)


def _mask(strategy: Any, name: str, size: int) -> Any:
    mask = per_variable(name, value := getattr(strategy, name), size)
    if not np.isin(mask, (0, 1)).all():
        raise ValueError(f"{name}={value!r} is not allowed: use True and False.")
    return mask.astype(bool)
