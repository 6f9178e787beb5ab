"""Adaptive, predator and surrogate-assisted swarm optimisers for pymoo."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .storage.legacy.former_modules import serve_former_modules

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
    from .core.feedback import SearchState
    from .functions import as_problem
    from .indicators import CoverRate, swarm_cost
    from .operators import LevyMutation
    from .optimize import minimize
    from .plots import plot_run, plot_search_state, plot_trace
    from .running.evaluation import point_id
    from .steering import Feedback
    from .storage.journal import read_journal
    from .study.compare import compare
    from .study.reports.statistics import Significance
    from .study.study import Study
    from .termination import SpeedTermination
    from .trace import Trace
    from .variables import LogInteger, LogReal, Ordinal

__version__ = "0.2.0"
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
    "LogInteger",
    "LogReal",
    "MethodAlgorithm",
    "Ordinal",
    "ParticleSwarm",
    "PredatorPSO",
    "SearchState",
    "Significance",
    "SpeedTermination",
    "Study",
    "Trace",
    "as_problem",
    "compare",
    "minimize",
    "plot_run",
    "plot_search_state",
    "plot_trace",
    "point_id",
    "read_journal",
    "resume",
    "swarm_cost",
]

# Names load on first use, so that DEAP's front end never imports pymoo. The rest are algorithms.
_HOMES = {
    "Callbacks": ".callbacks",
    "Checkpoint": ".checkpoint",
    "CoverRate": ".indicators",
    "Feedback": ".steering",
    "LevyMutation": ".operators",
    **dict.fromkeys(["LogInteger", "LogReal", "Ordinal"], ".variables"),
    "MethodAlgorithm": ".algorithm",
    "SearchState": ".core.feedback",
    "Significance": ".study.reports.statistics",
    "SpeedTermination": ".termination",
    "Study": ".study.study",
    "Trace": ".trace",
    "as_problem": ".functions",
    "compare": ".study.compare",
    "minimize": ".optimize",
    "plot_run": ".plots",
    "plot_search_state": ".plots",
    "plot_trace": ".plots",
    "point_id": ".running.evaluation",
    "read_journal": ".storage.journal",
    "resume": ".checkpoint",
    "swarm_cost": ".indicators",
}

serve_former_modules()


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _load(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_HOMES.get(name, ".algorithms"), __name__)
    return globals().setdefault(name, getattr(module, name))


if not TYPE_CHECKING:
    __getattr__ = _load
