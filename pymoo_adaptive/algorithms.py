"""Every method as a pymoo algorithm. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from .algorithm import MethodAlgorithm
from .methods.adaptive.method import Adaptive, AdaptiveParameters
from .methods.adaptive_mopso import AdaptiveFrontParameters, AdaptiveFrontSwarm
from .methods.adaptive_surrogate.method import AdaptiveSurrogate, AdaptiveSurrogateParameters
from .methods.bees import BeeParameters, Bees
from .methods.cuckoo import AdaptiveCuckooParameters, Cuckoo, CuckooParameters
from .methods.difference import AdaptiveDifferenceParameters, Difference, DifferenceParameters
from .methods.evolution import Evolution, EvolutionParameters
from .methods.firefly import Fireflies, FireflyParameters
from .methods.fpo import FpoParameters, FpoSwarm
from .methods.hybrid import HybridParameters, HybridSwarm
from .methods.mopso import FrontSwarm, FrontSwarmParameters
from .methods.oups import OupsParameters, TrialSwarm
from .methods.predators import HuntedSwarm, PredatorParameters
from .methods.swarm import Swarm, SwarmParameters


@dataclass(eq=False)
class AdaptiveSearch(AdaptiveParameters, MethodAlgorithm):
    method = Adaptive


@dataclass(eq=False)
class AdaptiveSurrogateSearch(AdaptiveSurrogateParameters, MethodAlgorithm):
    method = AdaptiveSurrogate


@dataclass(eq=False)
class AdaptiveMOPSO(AdaptiveFrontParameters, MethodAlgorithm):
    method = AdaptiveFrontSwarm


@dataclass(eq=False)
class CuckooSearch(CuckooParameters, MethodAlgorithm):
    method = Cuckoo


@dataclass(eq=False)
class AdaptiveCuckooSearch(AdaptiveCuckooParameters, MethodAlgorithm):
    method = Cuckoo


@dataclass(eq=False)
class DifferenceSearch(DifferenceParameters, MethodAlgorithm):
    method = Difference


@dataclass(eq=False)
class AdaptiveDifferenceSearch(AdaptiveDifferenceParameters, MethodAlgorithm):
    method = Difference


@dataclass(eq=False)
class ParticleSwarm(SwarmParameters, MethodAlgorithm):
    method = Swarm


@dataclass(eq=False)
class DifferentialEvolution(EvolutionParameters, MethodAlgorithm):
    method = Evolution


@dataclass(eq=False)
class Firefly(FireflyParameters, MethodAlgorithm):
    method = Fireflies


@dataclass(eq=False)
class BeeColony(BeeParameters, MethodAlgorithm):
    method = Bees


@dataclass(eq=False)
class PredatorPSO(PredatorParameters, MethodAlgorithm):
    method = HuntedSwarm


@dataclass(eq=False)
class HybridSurrogatePSO(HybridParameters, MethodAlgorithm):
    method = HybridSwarm


@dataclass(eq=False)
class OUPS(OupsParameters, MethodAlgorithm):
    method = TrialSwarm


@dataclass(eq=False)
class MOPSO(FrontSwarmParameters, MethodAlgorithm):
    method = FrontSwarm


@dataclass(eq=False)
class FPOMOPSO(FpoParameters, MethodAlgorithm):
    method = FpoSwarm
