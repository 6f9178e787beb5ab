"""Every method as a DEAP strategy. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from pymoo_adaptive.methods.adaptive.mopso.method import (
    AdaptiveMOPSOMethod,
    AdaptiveMOPSOParameters,
)
from pymoo_adaptive.methods.adaptive.search.base import AdaptiveSearchParameters
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod
from pymoo_adaptive.methods.adaptive.surrogate.base import AdaptiveSurrogateSearchParameters
from pymoo_adaptive.methods.adaptive.surrogate.method import (
    AdaptiveSurrogateSearchMethod,
)
from pymoo_adaptive.methods.papers.bees import BeeColonyMethod, BeeColonyParameters
from pymoo_adaptive.methods.papers.cuckoo import (
    AdaptiveCuckooSearchParameters,
    CuckooSearchMethod,
    CuckooSearchParameters,
)
from pymoo_adaptive.methods.papers.difference import (
    AdaptiveDifferenceSearchParameters,
    DifferenceSearchMethod,
    DifferenceSearchParameters,
)
from pymoo_adaptive.methods.papers.evolution import (
    DifferentialEvolutionMethod,
    DifferentialEvolutionParameters,
)
from pymoo_adaptive.methods.papers.firefly import FireflyMethod, FireflyParameters
from pymoo_adaptive.methods.papers.fpo import FPOMOPSOMethod, FPOMOPSOParameters
from pymoo_adaptive.methods.papers.hybrid import (
    HybridSurrogatePSOMethod,
    HybridSurrogatePSOParameters,
)
from pymoo_adaptive.methods.papers.mopso import MOPSOMethod, MOPSOParameters
from pymoo_adaptive.methods.papers.oups import OUPSMethod, OUPSParameters
from pymoo_adaptive.methods.papers.predators import PredatorPSOMethod, PredatorPSOParameters
from pymoo_adaptive.methods.papers.swarm import ParticleSwarmMethod, ParticleSwarmParameters

from .strategy import MethodStrategy


@dataclass(eq=False)
class AdaptiveSearch(AdaptiveSearchParameters, MethodStrategy):
    method = AdaptiveSearchMethod


@dataclass(eq=False)
class AdaptiveSurrogateSearch(AdaptiveSurrogateSearchParameters, MethodStrategy):
    method = AdaptiveSurrogateSearchMethod


@dataclass(eq=False)
class AdaptiveMOPSO(AdaptiveMOPSOParameters, MethodStrategy):
    method = AdaptiveMOPSOMethod


@dataclass(eq=False)
class CuckooSearch(CuckooSearchParameters, MethodStrategy):
    method = CuckooSearchMethod


@dataclass(eq=False)
class AdaptiveCuckooSearch(AdaptiveCuckooSearchParameters, MethodStrategy):
    method = CuckooSearchMethod


@dataclass(eq=False)
class DifferenceSearch(DifferenceSearchParameters, MethodStrategy):
    method = DifferenceSearchMethod


@dataclass(eq=False)
class AdaptiveDifferenceSearch(AdaptiveDifferenceSearchParameters, MethodStrategy):
    method = DifferenceSearchMethod


@dataclass(eq=False)
class ParticleSwarm(ParticleSwarmParameters, MethodStrategy):
    method = ParticleSwarmMethod


@dataclass(eq=False)
class DifferentialEvolution(DifferentialEvolutionParameters, MethodStrategy):
    method = DifferentialEvolutionMethod


@dataclass(eq=False)
class Firefly(FireflyParameters, MethodStrategy):
    method = FireflyMethod


@dataclass(eq=False)
class BeeColony(BeeColonyParameters, MethodStrategy):
    method = BeeColonyMethod


@dataclass(eq=False)
class PredatorPSO(PredatorPSOParameters, MethodStrategy):
    method = PredatorPSOMethod


@dataclass(eq=False)
class HybridSurrogatePSO(HybridSurrogatePSOParameters, MethodStrategy):
    method = HybridSurrogatePSOMethod


@dataclass(eq=False)
class OUPS(OUPSParameters, MethodStrategy):
    method = OUPSMethod


@dataclass(eq=False)
class MOPSO(MOPSOParameters, MethodStrategy):
    method = MOPSOMethod


@dataclass(eq=False)
class FPOMOPSO(FPOMOPSOParameters, MethodStrategy):
    method = FPOMOPSOMethod
