"""Our moves as DEAP mutations.

A mutation changes its individual in place and returns it in a tuple. One that needs the rest of
the population takes the list that DEAP's loops update in place, so register that very list.
"""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number, OneOf
from pymoo_adaptive.core.space import Array, as_numbers, per_variable
from pymoo_adaptive.methods.papers import fpo, predators
from pymoo_adaptive.methods.parts import moves

from .individuals import (
    Individual,
    has_failed,
    is_evaluated,
    new_generator,
    write_values,
)
from .selection import selLeaders


def mutLevy(
    individual: Individual,
    alpha: Any,
    beta: float,
    low: Any = None,
    up: Any = None,
    indpb: float = 1.0,
) -> tuple[Individual]:
    """Add a Lévy step: mostly small, and now and then a long jump.

    Use it in place of `mutGaussian` where there are many local optima.

    Parameters
    ----------
    individual : sequence of float
        Changed in place.
    alpha : float or sequence of float
        The scale of a step.
    beta : float
        The tail index, from 0.3 to 1.99. Lower values make longer jumps.
    low, up : float or sequence of float, optional
        Bounds to clip to.
    indpb : float
        The probability that each variable moves.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.6.

    Examples
    --------
    >>> (mutant,) = mutLevy([0.5, 0.5], alpha=0.1, beta=1.5, low=0, up=1)
    >>> 0 <= min(mutant) <= max(mutant) <= 1
    True
    """
    Number(*moves.LEVY_BETA).check("beta", beta)
    Number(high=1).check("indpb", indpb)
    rng, x = new_generator(), _vector(individual)
    scale = per_variable("alpha", alpha, len(x))
    _check_coefficients(alpha=float(scale.min()))
    step = scale * moves.levy_step(rng, x.shape, beta)
    write_values(individual, x + step * (rng.random(x.shape) < indpb), low, up)
    return (individual,)


def mutDifference(
    individual: Individual,
    population: Sequence[Individual],
    alpha: float = 1.2,
    beta: float = 1.4,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Move towards a better individual, plus a jitter as wide as the population.

    Use it for a mutation whose size follows the population's. With several objectives, better
    means dominating. Without a valid fitness of its own, every evaluated individual is better.

    Parameters
    ----------
    individual : individual
        Changed in place.
    population : sequence of individuals
        Where the better and the random individual come from.
    alpha, beta : float
        The strengths of the pull and of the jitter.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, eq. 6.1.

    Examples
    --------
    >>> (mutant,) = mutDifference([1.0, 1.0], population=[[1.0, 3.0]], beta=1)
    >>> mutant[0], abs(mutant[1] - 1) <= 1
    (1.0, True)
    """
    _check_coefficients(alpha=alpha, beta=beta)
    rng, x = new_generator(), _vector(individual)
    better = _usable(population)
    if _usable([individual]):
        better = [other for other in better if other.fitness.dominates(individual.fitness)]
    pull = _vector(better[rng.integers(len(better))]) if better else x
    step = moves.difference_step(rng, x, pull, _other(rng, x, population), alpha, beta)
    write_values(individual, x + step, low, up)
    return (individual,)


def mutParticle(
    individual: Individual,
    leaders: Sequence[Individual],
    w: float = 0.729,
    c1: float = 1.4955,
    c2: float = 1.4955,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Move an individual as a particle, drawn to its own best point and to a leader.

    Use it to build a swarm from parts. The individual gains the attributes `velocity` and
    `personal_best`, and starts at rest.

    Parameters
    ----------
    individual : individual
        Changed in place.
    leaders : sequence of individuals
        A population, a hall of fame or an archive. `selLeaders` picks the leader from it.
    w, c1, c2 : float
        The inertia, and the pulls to the personal best and to the leader.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.2.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> leader = creator.Point([1.0])
    >>> leader.fitness.values = (0.0,)
    >>> mutParticle(creator.Point([0.0]), [leader])[0].velocity[0] > 0
    True
    """
    rng = new_generator()
    own = _personal_best(rng, individual)
    return _fly(rng, individual, own, _leader(leaders, own), (w, c1, c2), low, up)


def mutPredator(
    individual: Individual,
    leaders: Sequence[Individual],
    strategy: str = "best",
    w: float = 0.6,
    c1: float = 1.7,
    c2: float = 1.7,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Move an individual as a predator that chases the best point.

    Use it with `selPrey` to break up a crowd. The individual gains the attributes `velocity` and
    `chased`, the last two best points that it has seen. It needs no fitness.

    Parameters
    ----------
    individual : individual
        Changed in place.
    leaders : sequence of individuals
        A population, a hall of fame or an archive. `selLeaders` picks the best from it.
    strategy : {"best", "previous", "both"}
        Whether it chases the best point, the best point before that, or both.
    w, c1, c2 : float
        The inertia, and the pulls to its two attractors.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    N. Inukai, Y. Uwate and Y. Nishio, "Investigation of Particle Swarm Optimization with Two
    Strategic Predators".

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> leader = creator.Point([1.0])
    >>> leader.fitness.values = (0.0,)
    >>> mutPredator(creator.Point([0.0]), [leader])[0][0] > 0
    True
    """
    OneOf(tuple(predators.STRATEGIES)).check("strategy", strategy)
    best = _leader(leaders, _vector(individual)).tolist()
    chased = getattr(individual, "chased", [best, best])
    individual.chased = chased if chased[0] == best else [best, chased[0]]
    first, second = predators.attractors([strategy], *individual.chased)[:, 0]
    return _fly(new_generator(), individual, first, second, (w, c1, c2), low, up)


def mutFPO(
    individual: Individual,
    population: Sequence[Individual],
    variant: str = "improved",
    progress: float | Callable[[], float] = 0.0,
    c3: float = 2.0,
    c4: float = 2.0,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """The move of the fitness predator optimizer: a jitter along the line to another individual.

    Use it to keep a population from converging early. The improved move also pulls towards the
    individual's `personal_best`, an attribute that it gains.

    Parameters
    ----------
    individual : individual
        Changed in place.
    population : sequence of individuals
        Where the other individual comes from.
    variant : {"improved", "original"}
        The move of Murosawa et al., or that of Prakash et al.
    progress : float or callable
        The share of the run that has passed, or a function that returns it. The jitter's weight
        falls with it from 0.9 to 0.4.
    c3, c4 : float
        The strengths of the jitter and of the pull.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    R. Murosawa, M. Yoo and T. Yokoyama, "Avoiding Premature Convergence by Integrating Improved
    Fitness Predator Optimizer and Multi-objective Particle Swarm Optimization", eqs. 3 to 5.

    Examples
    --------
    >>> (mutant,) = mutFPO([0.0], population=[[1.0]], variant="original")
    >>> abs(mutant[0]) <= 0.9
    True
    """
    fpo.VARIANTS.check("variant", variant)
    _check_coefficients(c3=c3, c4=c4)
    progress = progress() if callable(progress) else progress
    Number(high=1).check("progress", progress)
    rng, x = new_generator(), _vector(individual)
    own = _personal_best(rng, individual) if variant == "improved" else None
    step = fpo.fpo_step(rng, x, _other(rng, x, population), own, progress, c3, c4)
    write_values(individual, x + step, low, up)
    return (individual,)


def _check_coefficients(**coefficients: float) -> None:
    for name, value in coefficients.items():
        Number().check(name, value)


def _vector(individual: Individual) -> Array:
    return as_numbers("individual", individual)


def _usable(individuals: Sequence[Individual]) -> list[Individual]:
    return [other for other in individuals if is_evaluated(other) and not has_failed(other)]


def _other(rng: np.random.Generator, x: Array, population: Sequence[Individual]) -> Array:
    """A random member that lies elsewhere. Position decides, since DEAP mutates clones."""
    for row in rng.permutation(len(population)):
        if ((other := _vector(population[row])) != x).any():
            return other
    return x


def _leader(leaders: Sequence[Individual], otherwise: Array) -> Array:
    usable = _usable(leaders)
    return _vector(selLeaders(usable, 1)[0]) if usable else otherwise


def _personal_best(rng: np.random.Generator, individual: Individual) -> Array:
    """Bring `personal_best`, a pair of a point and its fitness, up to date and return the point."""
    point, fitness = getattr(individual, "personal_best", (individual, None))
    if _usable([individual]):
        new = individual.fitness
        if (
            fitness is None
            or new.dominates(fitness)
            or (not fitness.dominates(new) and rng.random() < 0.5)
        ):
            point = _vector(individual).tolist()
            individual.personal_best = point, copy.deepcopy(new)
    return _vector(point)


def _fly(
    rng: np.random.Generator,
    individual: Individual,
    first: Array,
    second: Array,
    coefficients: tuple[float, float, float],
    low: Any,
    up: Any,
) -> tuple[Individual]:
    w, c1, c2 = coefficients
    _check_coefficients(w=w, c1=c1, c2=c2)
    x = _vector(individual)
    v = _vector(getattr(individual, "velocity", 0.0))
    v = moves.particle_velocity(rng, x, v, first, second, w, c1, c2)
    write_values(individual, x + v, low, up)
    individual.velocity = v.tolist()
    return (individual,)
