"""While a user's script runs, route its evaluations to us and keep its side effects in."""

import random
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np
from deap import base, creator

Evaluate = Callable[[Any, Any], Any]  # takes what the script registered, and an individual

_ONE_AT_A_TIME = threading.RLock()  # `creator` and `Toolbox` belong to the whole process
_here = threading.local()


def _is_in_script() -> bool:
    return getattr(_here, "is_in_script", False)


@contextmanager
def in_script(value: bool = True) -> Iterator[None]:
    """Only the script meets the stand-ins. The problem and other threads get the real things."""
    before, _here.is_in_script = _is_in_script(), value
    try:
        yield
    finally:
        _here.is_in_script = before


class _Counted:
    """Called, it evaluates the problem. `toolbox.decorate` sees what was registered."""

    def __init__(self, evaluate: Evaluate, registered: Any) -> None:
        self._evaluate, self._registered = evaluate, registered

    def __call__(self, individual: Any, *args: Any, **kwargs: Any) -> Any:
        return self._evaluate(self._registered, individual)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_registered"), name)


def _stand_in(alias: str, replace: Callable[[Any], Any]) -> property:
    """On the class, it also reaches a toolbox that the script has yet to make."""

    def read(toolbox: Any) -> Any:
        if _is_in_script():
            return replace(vars(toolbox).get(alias))
        if alias not in vars(toolbox):
            raise AttributeError(f"The toolbox has no {alias}.")
        return vars(toolbox)[alias]

    def write(toolbox: Any, value: Any) -> None:
        vars(toolbox)[alias] = value

    return property(read, write, lambda toolbox: vars(toolbox).pop(alias))


def _seed_outside_script(seed: Callable[..., None], *args: Any, **kwargs: Any) -> None:
    if not _is_in_script():
        seed(*args, **kwargs)


@contextmanager
def taken_over(evaluate: Evaluate, classes: dict[str, type]) -> Iterator[None]:
    """Every toolbox calls `evaluate` in turn, `creator` holds `classes`, and seeds are ignored."""
    stand_ins: dict[str, Any] = {"evaluate": partial(_Counted, evaluate), "map": lambda _: map}
    with _ONE_AT_A_TIME, ExitStack() as stack:
        for alias, replace in stand_ins.items():
            setattr(base.Toolbox, alias, _stand_in(alias, replace))
            stack.callback(delattr, base.Toolbox, alias)
        for module in (random, np.random):
            stack.callback(setattr, module, "seed", module.seed)
            vars(module)["seed"] = partial(_seed_outside_script, module.seed)
        stack.callback(_restore_creator, dict(vars(creator)))
        vars(creator).update(classes)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "A class named .* has already been created")
        yield


def _restore_creator(before: dict[str, Any]) -> None:
    for name in vars(creator).keys() - before.keys():
        delattr(creator, name)
    vars(creator).update(before)
