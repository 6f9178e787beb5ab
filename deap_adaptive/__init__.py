"""Adaptive, predator and surrogate-assisted swarm optimisers for DEAP."""

from pymoo_adaptive.methods.base import Method
from pymoo_adaptive.methods.checkpoint import Checkpoint
from pymoo_adaptive.methods.feedback import Feedback, SearchState

from .loop import eaAdaptive
from .strategies import (
    FPOMOPSO,
    MOPSO,
    OUPS,
    AdaptiveCuckooSearch,
    AdaptiveDifferenceSearch,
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

__all__ = [
    "FPOMOPSO",
    "MOPSO",
    "OUPS",
    "AdaptiveCuckooSearch",
    "AdaptiveDifferenceSearch",
    "BeeColony",
    "Checkpoint",
    "CuckooSearch",
    "DifferenceSearch",
    "DifferentialEvolution",
    "Feedback",
    "Firefly",
    "HybridSurrogatePSO",
    "Method",
    "MethodStrategy",
    "ParticleSwarm",
    "PredatorPSO",
    "SearchState",
    "eaAdaptive",
]
