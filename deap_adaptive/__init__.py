"""Adaptive, predator and surrogate-assisted swarm optimisers for DEAP."""

from importlib import import_module
from types import ModuleType

from pymoo_adaptive.core.feedback import Feedback, SearchState
from pymoo_adaptive.plots import plot_run, plot_search_state, plot_trace
from pymoo_adaptive.running.evaluation import point_id
from pymoo_adaptive.storage.checkpoint import Checkpoint
from pymoo_adaptive.storage.journal import read_journal

from .archive import ParetoArchive
from .loop import eaAdaptive
from .modelled import mutPersonalBest, mutRBF
from .mutation import mutBee, mutDE, mutDifference, mutFirefly, mutLevy
from .particles import mutFPO, mutParticle, mutPredator
from .screen import SurrogateScreen
from .selection import selFPO, selLeaders, selPrey
from .steering import SteeredOperator, searchWidth
from .strategies import (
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
from .strategy import MethodStrategy
from .trace import Trace
from .variation import Variation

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
    "Checkpoint",
    "CuckooSearch",
    "DifferenceSearch",
    "DifferentialEvolution",
    "Feedback",
    "Firefly",
    "HybridSurrogatePSO",
    "MethodStrategy",
    "ParetoArchive",
    "ParticleSwarm",
    "PredatorPSO",
    "SearchState",
    "SteeredOperator",
    "SurrogateScreen",
    "Trace",
    "Variation",
    "eaAdaptive",
    "mutBee",
    "mutDE",
    "mutDifference",
    "mutFPO",
    "mutFirefly",
    "mutLevy",
    "mutParticle",
    "mutPersonalBest",
    "mutPredator",
    "mutRBF",
    "plot_run",
    "plot_search_state",
    "plot_trace",
    "point_id",
    "read_journal",
    "searchWidth",
    "selFPO",
    "selLeaders",
    "selPrey",
]


def __getattr__(name: str) -> ModuleType:
    """The baselines import pymoo, so they load on first use."""
    if name != "baselines":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(".baselines", __name__)
