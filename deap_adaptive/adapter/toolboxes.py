"""Find the strategy of a toolbox, and the toolbox of a strategy."""

import inspect
from typing import Any

from deap import base

from pymoo_adaptive.identity.fingerprint import layers_of


def owners_of(toolbox: Any) -> list[Any]:
    """The objects whose methods are registered as `update` and `generate`."""
    functions = (layers_of(getattr(toolbox, name, None))[-1] for name in ("update", "generate"))
    return [getattr(function, "__self__", None) for function in functions]


def toolbox_in_use(strategy: Any) -> Any:
    """The nearest caller's toolbox in which the strategy is registered, or None.

    DEAP's loops do not pass their toolbox on, and its constraints must not go unnoticed.
    """
    frame = inspect.currentframe()
    while frame is not None:
        for value in [*frame.f_locals.values(), *frame.f_globals.values()]:
            is_toolbox = issubclass(type(value), base.Toolbox)
            if is_toolbox and any(owner is strategy for owner in owners_of(value)):
                return value
        frame = frame.f_back
    return None
