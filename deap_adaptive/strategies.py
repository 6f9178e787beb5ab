"""Every method as a DEAP strategy. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from pymoo_adaptive.methods.adaptive.mopso.method import (
    AdaptiveMOPSOMethod,
    AdaptiveMOPSOParameters,
)
from pymoo_adaptive.methods.adaptive.search.base import AdaptiveSearchParameters
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod
from pymoo_adaptive.methods.adaptive.surrogate.base import AdaptiveSurrogateSearchParameters
from pymoo_adaptive.methods.adaptive.surrogate.method import AdaptiveSurrogateSearchMethod
from pymoo_adaptive.methods.papers import (
    bees,
    cuckoo,
    difference,
    evolution,
    firefly,
    fpo,
    hybrid,
    mopso,
    oups,
    predators,
    swarm,
)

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
class CuckooSearch(cuckoo.CuckooSearchParameters, MethodStrategy):
    method = cuckoo.CuckooSearchMethod


@dataclass(eq=False)
class AdaptiveCuckooSearch(cuckoo.AdaptiveCuckooSearchParameters, MethodStrategy):
    method = cuckoo.CuckooSearchMethod


@dataclass(eq=False)
class DifferenceSearch(difference.DifferenceSearchParameters, MethodStrategy):
    method = difference.DifferenceSearchMethod


@dataclass(eq=False)
class AdaptiveDifferenceSearch(difference.AdaptiveDifferenceSearchParameters, MethodStrategy):
    method = difference.DifferenceSearchMethod


@dataclass(eq=False)
class ParticleSwarm(swarm.ParticleSwarmParameters, MethodStrategy):
    method = swarm.ParticleSwarmMethod


@dataclass(eq=False)
class DifferentialEvolution(evolution.DifferentialEvolutionParameters, MethodStrategy):
    method = evolution.DifferentialEvolutionMethod


@dataclass(eq=False)
class Firefly(firefly.FireflyParameters, MethodStrategy):
    method = firefly.FireflyMethod


@dataclass(eq=False)
class BeeColony(bees.BeeColonyParameters, MethodStrategy):
    method = bees.BeeColonyMethod


@dataclass(eq=False)
class PredatorPSO(predators.PredatorPSOParameters, MethodStrategy):
    method = predators.PredatorPSOMethod


@dataclass(eq=False)
class HybridSurrogatePSO(hybrid.HybridSurrogatePSOParameters, MethodStrategy):
    method = hybrid.HybridSurrogatePSOMethod


@dataclass(eq=False)
class OUPS(oups.OUPSParameters, MethodStrategy):
    method = oups.OUPSMethod


@dataclass(eq=False)
class MOPSO(mopso.MOPSOParameters, MethodStrategy):
    method = mopso.MOPSOMethod


@dataclass(eq=False)
class FPOMOPSO(fpo.FPOMOPSOParameters, MethodStrategy):
    method = fpo.FPOMOPSOMethod
