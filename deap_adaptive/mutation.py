"""Our moves as DEAP mutations.

A mutation changes its individual in place and returns it in a tuple. One that needs the rest of
the population takes the list that DEAP's loops update in place, so register that very list.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.space import PAPER_WIDTH
from pymoo_adaptive.methods.papers import bees, cuckoo, evolution, firefly
from pymoo_adaptive.methods.parts import moves
from pymoo_adaptive.methods.parts.pareto import pareto_ranks

from .adapter.individuals import Individual, as_points, new_generator, read_rows, write_values
from .adapter.operands import (
    better_than,
    check_coefficients,
    lengths,
    other_than,
    ranges,
    vector_of,
    with_others,
)
from .particles import mutFPO, mutParticle, mutPredator  # noqa: F401 (users import them from here)


def mutLevy(
    individual: Individual,
    alpha: Any = None,
    beta: float = 1.5,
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
    alpha : float or sequence of float, optional
        The scale of a step. By default 1% of each variable's range, or 0.1 without bounds.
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
    rng, x = new_generator(), vector_of(individual)
    scale = lengths("alpha", alpha, cuckoo.ALPHA / PAPER_WIDTH * ranges(low, up, len(x)))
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
    check_coefficients(alpha=alpha, beta=beta)
    rng, x = new_generator(), vector_of(individual)
    better = better_than(individual, population)
    pull = vector_of(better[rng.integers(len(better))]) if better else x
    step = moves.difference_step(rng, x, pull, other_than(rng, x, population), alpha, beta)
    write_values(individual, x + step, low, up)
    return (individual,)


def mutDE(
    individual: Individual,
    population: Sequence[Individual],
    F: float = 0.4,
    CR: float = 0.4,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Make an individual its trial point of differential evolution, rand/1/bin.

    Use it on a clone, and keep the better of the two. It needs no fitness.

    Parameters
    ----------
    individual : sequence of float
        Changed in place.
    population : sequence of individuals
        With three members or more besides the individual.
    F : float
        The weight of the difference, at most 2.
    CR : float
        The probability that a variable changes. One always does.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.4.

    Examples
    --------
    >>> mutDE([0.0, 0.0], population=[[1.0, 2.0]] * 3, CR=1)
    ([1.0, 2.0],)
    """
    Number(high=2).check("F", F)
    Number(high=1).check("CR", CR)
    points = with_others(vector_of(individual), population, 3)
    (trial,) = evolution.differential_trials(new_generator(), points, np.array([0]), F, CR)
    write_values(individual, trial, low, up)
    return (individual,)


def mutBee(
    individual: Individual, population: Sequence[Individual], low: Any = None, up: Any = None
) -> tuple[Individual]:
    """A bee's trial: move one variable towards or away from another individual.

    Use it where the variables barely interact. It needs no fitness.

    Parameters
    ----------
    individual : sequence of float
        Changed in place.
    population : sequence of individuals
        Where the other individual comes from.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.5.

    Examples
    --------
    >>> (mutant,) = mutBee([0.0, 0.0, 0.0], population=[[1.0, 1.0, 1.0]])
    >>> mutant.count(0.0)
    2
    """
    rng, x = new_generator(), vector_of(individual)
    sources = np.array([x, other_than(rng, x, list(with_others(x, population, 1)))])
    write_values(individual, bees.bee_trials(rng, sources, np.array([0]))[0], low, up)
    return (individual,)


def mutFirefly(
    individual: Individual,
    population: Sequence[Individual],
    alpha: Any = None,
    beta0: float = 1.0,
    gamma: float | None = None,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Move towards each better individual in turn, the best last, with noise at every step.

    Use it to gather a population in its best region. With several objectives, better means
    dominating. Without a valid fitness of its own, every evaluated individual is better. If none
    is, it takes only the noise. A variable without bounds counts as having a range of 10.

    Parameters
    ----------
    individual : individual
        Changed in place.
    population : sequence of individuals
        Where the better individuals come from.
    alpha : float or sequence of float, optional
        The width of the noise. By default 2% of each variable's range.
    beta0 : float
        The attraction at distance zero, at most 2.
    gamma : float, optional
        How fast attraction fades, per squared unit of distance. By default 0.0001, with every
        variable's range counted as 10 units.
    low, up : float or sequence of float, optional
        Bounds to clip to.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.3.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> bright = creator.Point([1.0])
    >>> bright.fitness.values = (0.0,)
    >>> mutFirefly(creator.Point([0.0]), [bright], alpha=0, beta0=0.5, gamma=0)
    ([0.5],)
    """
    Number(high=2).check("beta0", beta0)
    Number(optional=True).check("gamma", gamma)
    rng, x = new_generator(), vector_of(individual)
    unit = ranges(low, up, len(x)) / PAPER_WIDTH
    noise = lengths("alpha", alpha, firefly.ALPHA * unit)
    fading = (firefly.GAMMA, 1 / unit) if gamma is None else (gamma, 1.0)
    stops = x[None]
    if brighter := better_than(individual, population):
        order = pareto_ranks(as_points(brighter)).argsort(kind="stable")
        stops = read_rows("population", brighter, len(x))[order[::-1]]
    for bright in stops:
        x = x + firefly.firefly_step(rng, x, bright, noise, beta0, *fading)
    write_values(individual, x, low, up)
    return (individual,)
