"""Every method as a pymoo algorithm. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from .algorithm import MethodAlgorithm
from .methods.adaptive.mopso.method import AdaptiveMOPSOMethod, AdaptiveMOPSOParameters
from .methods.adaptive.search.base import AdaptiveSearchParameters
from .methods.adaptive.search.method import AdaptiveSearchMethod
from .methods.adaptive.surrogate.base import AdaptiveSurrogateSearchParameters
from .methods.adaptive.surrogate.method import (
    AdaptiveSurrogateSearchMethod,
)
from .methods.papers.bees import BeeColonyMethod, BeeColonyParameters
from .methods.papers.cuckoo import (
    AdaptiveCuckooSearchParameters,
    CuckooSearchMethod,
    CuckooSearchParameters,
)
from .methods.papers.difference import (
    AdaptiveDifferenceSearchParameters,
    DifferenceSearchMethod,
    DifferenceSearchParameters,
)
from .methods.papers.evolution import DifferentialEvolutionMethod, DifferentialEvolutionParameters
from .methods.papers.firefly import FireflyMethod, FireflyParameters
from .methods.papers.fpo import FPOMOPSOMethod, FPOMOPSOParameters
from .methods.papers.hybrid import HybridSurrogatePSOMethod, HybridSurrogatePSOParameters
from .methods.papers.mopso import MOPSOMethod, MOPSOParameters
from .methods.papers.oups import OUPSMethod, OUPSParameters
from .methods.papers.predators import PredatorPSOMethod, PredatorPSOParameters
from .methods.papers.swarm import ParticleSwarmMethod, ParticleSwarmParameters


@dataclass(eq=False)
class AdaptiveSearch(AdaptiveSearchParameters, MethodAlgorithm):
    method = AdaptiveSearchMethod


@dataclass(eq=False)
class AdaptiveSurrogateSearch(AdaptiveSurrogateSearchParameters, MethodAlgorithm):
    method = AdaptiveSurrogateSearchMethod


@dataclass(eq=False)
class AdaptiveMOPSO(AdaptiveMOPSOParameters, MethodAlgorithm):
    method = AdaptiveMOPSOMethod


@dataclass(eq=False)
class CuckooSearch(CuckooSearchParameters, MethodAlgorithm):
    method = CuckooSearchMethod


@dataclass(eq=False)
class AdaptiveCuckooSearch(AdaptiveCuckooSearchParameters, MethodAlgorithm):
    method = CuckooSearchMethod


@dataclass(eq=False)
class DifferenceSearch(DifferenceSearchParameters, MethodAlgorithm):
    method = DifferenceSearchMethod


@dataclass(eq=False)
class AdaptiveDifferenceSearch(AdaptiveDifferenceSearchParameters, MethodAlgorithm):
    method = DifferenceSearchMethod


@dataclass(eq=False)
class ParticleSwarm(ParticleSwarmParameters, MethodAlgorithm):
    method = ParticleSwarmMethod


@dataclass(eq=False)
class DifferentialEvolution(DifferentialEvolutionParameters, MethodAlgorithm):
    method = DifferentialEvolutionMethod


@dataclass(eq=False)
class Firefly(FireflyParameters, MethodAlgorithm):
    method = FireflyMethod


@dataclass(eq=False)
class BeeColony(BeeColonyParameters, MethodAlgorithm):
    method = BeeColonyMethod


@dataclass(eq=False)
class PredatorPSO(PredatorPSOParameters, MethodAlgorithm):
    method = PredatorPSOMethod


@dataclass(eq=False)
class HybridSurrogatePSO(HybridSurrogatePSOParameters, MethodAlgorithm):
    method = HybridSurrogatePSOMethod


@dataclass(eq=False)
class OUPS(OUPSParameters, MethodAlgorithm):
    method = OUPSMethod


@dataclass(eq=False)
class MOPSO(MOPSOParameters, MethodAlgorithm):
    method = MOPSOMethod


@dataclass(eq=False)
class FPOMOPSO(FPOMOPSOParameters, MethodAlgorithm):
    method = FPOMOPSOMethod
