"""Find the strategy of a toolbox, and the toolbox of a strategy."""

import inspect
from functools import partial
from typing import Any

from deap import base


def owners_of(toolbox: Any) -> list[Any]:
    """The objects whose methods are registered as `update` and `generate`."""
    owners = []
    for name in ("update", "generate"):
        function: Any = getattr(toolbox, name, None)
        while isinstance(function, partial) or hasattr(function, "__wrapped__"):
            function = function.func if isinstance(function, partial) else function.__wrapped__
        owners.append(getattr(function, "__self__", None))
    return owners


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
