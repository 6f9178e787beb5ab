"""Adaptive, predator and surrogate-assisted swarm optimisers for pymoo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .algorithm import MethodAlgorithm
    from .algorithms import (
        AdaptiveCuckooSearch,
        AdaptiveDifferenceSearch,
        BeeColony,
        CuckooSearch,
        DifferenceSearch,
        DifferentialEvolution,
        Firefly,
        ParticleSwarm,
    )
    from .checkpoint import Checkpoint, resume
    from .methods.base import Method
    from .methods.feedback import Feedback, SearchState

__version__ = "0.1.0"
__all__ = [
    "AdaptiveCuckooSearch",
    "AdaptiveDifferenceSearch",
    "BeeColony",
    "Checkpoint",
    "CuckooSearch",
    "DifferenceSearch",
    "DifferentialEvolution",
    "Feedback",
    "Firefly",
    "Method",
    "MethodAlgorithm",
    "ParticleSwarm",
    "SearchState",
    "resume",
]

# Names load on first use, so that `methods`, and with it DEAP's front end, never imports pymoo.
_MODULES = (".algorithms", ".algorithm", ".checkpoint", ".methods.feedback", ".methods.base")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _load(name: str) -> Any:
    if name in __all__:
        for path in _MODULES:
            module = import_module(path, __name__)
            if getattr(vars(module).get(name), "__module__", None) == module.__name__:
                return globals().setdefault(name, vars(module)[name])
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:
    __getattr__ = _load
