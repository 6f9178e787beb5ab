"""Every method as a DEAP strategy. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from pymoo_adaptive.methods.adaptive.method import Adaptive, AdaptiveParameters
from pymoo_adaptive.methods.adaptive_mopso import AdaptiveFrontParameters, AdaptiveFrontSwarm
from pymoo_adaptive.methods.adaptive_surrogate.method import (
    AdaptiveSurrogate,
    AdaptiveSurrogateParameters,
)
from pymoo_adaptive.methods.bees import BeeParameters, Bees
from pymoo_adaptive.methods.cuckoo import AdaptiveCuckooParameters, Cuckoo, CuckooParameters
from pymoo_adaptive.methods.difference import (
    AdaptiveDifferenceParameters,
    Difference,
    DifferenceParameters,
)
from pymoo_adaptive.methods.evolution import Evolution, EvolutionParameters
from pymoo_adaptive.methods.firefly import Fireflies, FireflyParameters
from pymoo_adaptive.methods.fpo import FpoParameters, FpoSwarm
from pymoo_adaptive.methods.hybrid import HybridParameters, HybridSwarm
from pymoo_adaptive.methods.mopso import FrontSwarm, FrontSwarmParameters
from pymoo_adaptive.methods.oups import OupsParameters, TrialSwarm
from pymoo_adaptive.methods.predators import HuntedSwarm, PredatorParameters
from pymoo_adaptive.methods.swarm import Swarm, SwarmParameters

from .strategy import MethodStrategy


@dataclass(eq=False)
class AdaptiveSearch(AdaptiveParameters, MethodStrategy):
    method = Adaptive


@dataclass(eq=False)
class AdaptiveSurrogateSearch(AdaptiveSurrogateParameters, MethodStrategy):
    method = AdaptiveSurrogate


@dataclass(eq=False)
class AdaptiveMOPSO(AdaptiveFrontParameters, MethodStrategy):
    method = AdaptiveFrontSwarm


@dataclass(eq=False)
class CuckooSearch(CuckooParameters, MethodStrategy):
    method = Cuckoo


@dataclass(eq=False)
class AdaptiveCuckooSearch(AdaptiveCuckooParameters, MethodStrategy):
    method = Cuckoo


@dataclass(eq=False)
class DifferenceSearch(DifferenceParameters, MethodStrategy):
    method = Difference


@dataclass(eq=False)
class AdaptiveDifferenceSearch(AdaptiveDifferenceParameters, MethodStrategy):
    method = Difference


@dataclass(eq=False)
class ParticleSwarm(SwarmParameters, MethodStrategy):
    method = Swarm


@dataclass(eq=False)
class DifferentialEvolution(EvolutionParameters, MethodStrategy):
    method = Evolution


@dataclass(eq=False)
class Firefly(FireflyParameters, MethodStrategy):
    method = Fireflies


@dataclass(eq=False)
class BeeColony(BeeParameters, MethodStrategy):
    method = Bees


@dataclass(eq=False)
class PredatorPSO(PredatorParameters, MethodStrategy):
    method = HuntedSwarm


@dataclass(eq=False)
class HybridSurrogatePSO(HybridParameters, MethodStrategy):
    method = HybridSwarm


@dataclass(eq=False)
class OUPS(OupsParameters, MethodStrategy):
    method = TrialSwarm


@dataclass(eq=False)
class MOPSO(FrontSwarmParameters, MethodStrategy):
    method = FrontSwarm


@dataclass(eq=False)
class FPOMOPSO(FpoParameters, MethodStrategy):
    method = FpoSwarm
