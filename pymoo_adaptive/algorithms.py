"""Every method as a pymoo algorithm. Parameters and docstrings come from the method's file."""

from dataclasses import dataclass

from .algorithm import MethodAlgorithm
from .methods.adaptive.mopso.method import AdaptiveMOPSOMethod, AdaptiveMOPSOParameters
from .methods.adaptive.search.base import AdaptiveSearchParameters
from .methods.adaptive.search.method import AdaptiveSearchMethod
from .methods.adaptive.surrogate.base import AdaptiveSurrogateSearchParameters
from .methods.adaptive.surrogate.method import AdaptiveSurrogateSearchMethod
from .methods.papers import (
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
class CuckooSearch(cuckoo.CuckooSearchParameters, MethodAlgorithm):
    method = cuckoo.CuckooSearchMethod


@dataclass(eq=False)
class AdaptiveCuckooSearch(cuckoo.AdaptiveCuckooSearchParameters, MethodAlgorithm):
    method = cuckoo.CuckooSearchMethod


@dataclass(eq=False)
class DifferenceSearch(difference.DifferenceSearchParameters, MethodAlgorithm):
    method = difference.DifferenceSearchMethod


@dataclass(eq=False)
class AdaptiveDifferenceSearch(difference.AdaptiveDifferenceSearchParameters, MethodAlgorithm):
    method = difference.DifferenceSearchMethod


@dataclass(eq=False)
class ParticleSwarm(swarm.ParticleSwarmParameters, MethodAlgorithm):
    method = swarm.ParticleSwarmMethod


@dataclass(eq=False)
class DifferentialEvolution(evolution.DifferentialEvolutionParameters, MethodAlgorithm):
    method = evolution.DifferentialEvolutionMethod


@dataclass(eq=False)
class Firefly(firefly.FireflyParameters, MethodAlgorithm):
    method = firefly.FireflyMethod


@dataclass(eq=False)
class BeeColony(bees.BeeColonyParameters, MethodAlgorithm):
    method = bees.BeeColonyMethod


@dataclass(eq=False)
class PredatorPSO(predators.PredatorPSOParameters, MethodAlgorithm):
    method = predators.PredatorPSOMethod


@dataclass(eq=False)
class HybridSurrogatePSO(hybrid.HybridSurrogatePSOParameters, MethodAlgorithm):
    method = hybrid.HybridSurrogatePSOMethod


@dataclass(eq=False)
class OUPS(oups.OUPSParameters, MethodAlgorithm):
    method = oups.OUPSMethod


@dataclass(eq=False)
class MOPSO(mopso.MOPSOParameters, MethodAlgorithm):
    method = mopso.MOPSOMethod


@dataclass(eq=False)
class FPOMOPSO(fpo.FPOMOPSOParameters, MethodAlgorithm):
    method = fpo.FPOMOPSOMethod
