"""The swarms' moves as DEAP mutations. An individual keeps its memory in attributes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number, OneOf
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.papers import fpo, predators
from pymoo_adaptive.methods.parts import moves

from .adapter.individuals import Individual, new_generator, read_bounds, write_values
from .adapter.operands import check_coefficients, other_than, usable, vector_of
from .adapter.personal_best import update_personal_best
from .selection import selLeaders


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
        Bounds to clip to. With one objective, a velocity that crosses one is reversed and halved.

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
    own = update_personal_best(rng, individual)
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
    `chased`, the best points of this call and the last. It needs no fitness.

    Parameters
    ----------
    individual : individual
        Changed in place.
    leaders : sequence of individuals
        A population, a hall of fame or an archive. `selLeaders` picks the best from it.
    strategy : {"best", "previous", "both"}
        Whether it chases the best point, the best point at the last call, or both.
    w, c1, c2 : float
        The inertia, and the pulls to its two attractors.
    low, up : float or sequence of float, optional
        Bounds to clip to, as in `mutParticle`.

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
    best = _leader(leaders, vector_of(individual)).tolist()
    individual.chased = [best, getattr(individual, "chased", [best])[0]]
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
    w_max: float = fpo.W_MAX,
    w_min: float = fpo.W_MIN,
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
        falls with it from `w_max` to `w_min`.
    c3, c4 : float
        The strengths of the jitter and of the pull.
    low, up : float or sequence of float, optional
        Bounds to clip to.
    w_max, w_min : float
        The jitter's first and last weight.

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
    check_coefficients(c3=c3, c4=c4, w_max=w_max, w_min=w_min)
    progress = progress() if callable(progress) else progress
    Number(high=1).check("progress", progress)
    rng, x = new_generator(), vector_of(individual)
    own = update_personal_best(rng, individual) if variant == "improved" else None
    weight = moves.falling(w_max, w_min, progress)
    step = fpo.fpo_step(rng, x, other_than(rng, x, population), own, weight, c3, c4)
    write_values(individual, x + step, low, up)
    return (individual,)


def _leader(leaders: Sequence[Individual], otherwise: Array) -> Array:
    candidates = usable(leaders)
    return vector_of(selLeaders(candidates, 1)[0]) if candidates else otherwise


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
    check_coefficients(w=w, c1=c1, c2=c2)
    x = vector_of(individual)
    v = vector_of(getattr(individual, "velocity", 0.0))
    v = moves.particle_velocity(rng, x, v, first, second, w, c1, c2)
    write_values(individual, x + v, low, up)
    if len(getattr(getattr(individual, "fitness", None), "weights", ())) < 2:
        v = moves.rebounded(v, x + v, np.clip(x + v, *read_bounds(low, up, len(x))))
    individual.velocity = v.tolist()
    return (individual,)
