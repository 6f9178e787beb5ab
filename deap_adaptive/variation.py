"""Apply DEAP's own crossovers and mutations to the points that a strategy proposes."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_adaptive.core.description import Variables
from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.parameters import Checked, number
from pymoo_adaptive.core.search import Search
from pymoo_adaptive.core.seeding import seeded
from pymoo_adaptive.core.space import Array, as_numbers
from pymoo_adaptive.core.visited import Repair
from pymoo_adaptive.methods.adaptive.search.base import AdaptiveSearchParameters

from .adapter.individuals import Factory, Individual, to_individuals


@dataclass(eq=False)
class Variation(Checked):
    """DEAP's operators, for a strategy's `vary`: they change some points before evaluation.

    Use it to add a move that suits your problem to one of the published methods. The method
    learns from the changed points, which are clipped to the bounds and rounded where they must be
    whole. The first population is left alone. The operators get individuals without a fitness, and
    their random numbers follow the strategy's seed.

    Parameters
    ----------
    mate : callable, optional
        Crosses a proposed point with a copy of a random member of the strategy's population. The
        first child takes the point's place.
    mutate : callable, optional
        Mutates a proposed point, after any crossover.
    cxpb, mutpb : float
        The probability of each, for every point.

    Examples
    --------
    >>> from functools import partial
    >>> from deap import tools
    >>> from deap_adaptive import ParticleSwarm
    >>> mutate = partial(tools.mutGaussian, mu=0, sigma=1, indpb=0.1)
    >>> strategy = ParticleSwarm(-5, 5, size=10, vary=Variation(mutate=mutate, mutpb=0.3))
    """

    mate: Callable[..., Any] | None = None
    mutate: Callable[..., Any] | None = None
    cxpb: float = number(0.2, high=1)
    mutpb: float = number(0.2, high=1)

    def _check(self) -> None:
        super()._check()
        for name, operator in (("mate", self.mate), ("mutate", self.mutate)):
            if operator is not None and not callable(operator):
                raise TypeError(f"{name}={operator!r} is not allowed: it must be a function.")
        if self.mate is None and self.mutate is None:
            raise ValueError("Variation has no operator: give mate, mutate or both.")


def check_variation(vary: Any, method: Method) -> None:
    """Refuse what is no `Variation`, or would spoil the method."""
    if vary is None:
        return
    if not isinstance(vary, Variation):
        raise TypeError(f"vary={vary!r} is not allowed: use Variation(mate=..., mutate=...).")
    if method.noisy:
        raise ValueError(
            "vary is not allowed with noisy=True, which must evaluate the same point again."
        )
    if isinstance(method, AdaptiveSearchParameters):
        warnings.warn(
            "vary also changes the points from which AdaptiveSearch measures slopes, so its local "
            "search loses speed and precision. It suits DifferentialEvolution, ParticleSwarm and "
            "the other published methods better.",
            stacklevel=4,
        )


def with_variation(
    vary: Variation | None,
    search: Search,
    variables: Variables,
    factory: Factory,
    repair: Repair | None,
) -> Repair | None:
    """A repair that first varies each new proposal."""
    if vary is None:
        return repair

    def varied(X: Array) -> Array:
        # The search also repairs the points that stand in for repeats, and those must stay new.
        if search.started and search.proposed and np.array_equal(X, search.proposed[0]):
            X = _varied(vary, X, search, variables, factory)
        return X if repair is None else repair(X)

    return varied


def _varied(
    vary: Variation, X: Array, search: Search, variables: Variables, factory: Factory
) -> Array:
    rng, space = search.rng, search.space
    mated = rng.random(len(X)) < (0 if vary.mate is None else vary.cxpb)
    mutated = rng.random(len(X)) < (0 if vary.mutate is None else vary.mutpb)
    rows = np.flatnonzero(mated | mutated)
    if not len(rows):
        return X
    members = search.population.X
    # DEAP's operators draw from the global generators, which a replayed run does not repeat.
    with seeded(int(rng.integers(2**32))):
        for row, child in zip(rows, to_individuals(X[rows], variables, factory), strict=True):
            if vary.mate is not None and mated[row]:
                (partner,) = to_individuals(
                    members[rng.integers(len(members), size=1)], variables, factory
                )
                child = _first("mate", vary.mate(child, partner), space.n_var)
            if vary.mutate is not None and mutated[row]:
                child = _first("mutate", vary.mutate(child), space.n_var)
            X[row] = variables.from_points("A varied individual", [child])[0]
    return space.confine(X, rng)


def _first(name: str, result: Any, size: int) -> Individual:
    """The first individual that an operator returned."""
    if not isinstance(result, tuple | list) or not len(result) or np.isscalar(result[0]):
        raise TypeError(f"{name} returned {result!r}: it must return a tuple of individuals.")
    x = as_numbers(f"What {name} returned", result[0])
    if x.shape != (size,) or not np.isfinite(x).all():
        raise ValueError(f"{name} returned {result[0]!r}: it must hold {size} finite numbers.")
    return result[0]
