"""Adaptive, predator and surrogate-assisted swarm optimisers for pymoo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .algorithm import MethodAlgorithm
    from .algorithms import (
        FPOMOPSO,
        MOPSO,
        OUPS,
        AdaptiveCuckooSearch,
        AdaptiveDifferenceSearch,
        AdaptiveMOPSO,
        AdaptiveSearch,
        AdaptiveSurrogateSearch,
        BeeColony,
        CuckooSearch,
        DifferenceSearch,
        DifferentialEvolution,
        Firefly,
        HybridSurrogatePSO,
        ParticleSwarm,
        PredatorPSO,
    )
    from .callbacks import Callbacks
    from .checkpoint import Checkpoint, resume
    from .indicators import CoverRate, swarm_cost
    from .methods.feedback import SearchState
    from .operators import LevyMutation
    from .plots import plot_search_state
    from .steering import Feedback
    from .study.compare import compare
    from .study.statistics import Significance
    from .study.study import Study
    from .termination import SpeedTermination
    from .trace import Trace

__version__ = "0.1.0"
__all__ = [
    "FPOMOPSO",
    "MOPSO",
    "OUPS",
    "AdaptiveCuckooSearch",
    "AdaptiveDifferenceSearch",
    "AdaptiveMOPSO",
    "AdaptiveSearch",
    "AdaptiveSurrogateSearch",
    "BeeColony",
    "Callbacks",
    "Checkpoint",
    "CoverRate",
    "CuckooSearch",
    "DifferenceSearch",
    "DifferentialEvolution",
    "Feedback",
    "Firefly",
    "HybridSurrogatePSO",
    "LevyMutation",
    "MethodAlgorithm",
    "ParticleSwarm",
    "PredatorPSO",
    "SearchState",
    "Significance",
    "SpeedTermination",
    "Study",
    "Trace",
    "compare",
    "plot_search_state",
    "resume",
    "swarm_cost",
]

# Names load on first use, so that `methods`, and with it DEAP's front end, never imports pymoo.
_MODULES = (
    ".algorithms",
    ".algorithm",
    ".steering",
    ".trace",
    ".callbacks",
    ".checkpoint",
    ".indicators",
    ".termination",
    ".operators",
    ".plots",
    ".study.compare",
    ".study.study",
    ".study.statistics",
    ".methods.feedback",
)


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
