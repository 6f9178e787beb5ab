"""The hybrid swarm's two surrogate steps as DEAP mutations. Each call fits its model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.papers import hybrid
from pymoo_adaptive.methods.parts.expensive import LOCAL_RADIUS, fitted_rbf, local_minimum

from .adapter.individuals import (
    Individual,
    as_points,
    is_evaluated,
    new_generator,
    read_bounds,
    read_rows,
    write_values,
)
from .adapter.operands import lengths, ranges, vector_of
from .adapter.personal_best import best_of, update_personal_best


def mutPersonalBest(
    individual: Individual,
    population: Sequence[Individual],
    archive: Sequence[Individual],
    sigma: Any = None,
    walk_steps: int = 2000,
    low: Any = None,
    up: Any = None,
    n_training: int | None = None,
    C: float | None = None,
    gamma: float | None = None,
) -> tuple[Individual]:
    """Move a particle's poor personal best into the region that a classifier rates promising.

    Use it just before `mutParticle`, on an expensive problem with one objective. It changes the
    point in `personal_best`, which keeps its old fitness and so is no result. The individual's own
    position and fitness stay as they are.

    Parameters
    ----------
    individual : individual
        A particle. Nothing happens if it has never been evaluated.
    population : sequence of individuals
        The swarm. A point is promising if it is better than their median personal best.
    archive : sequence of individuals
        Clones of those evaluated so far, or a `HallOfFame`. A support vector machine learns from
        the best of them.
    sigma : float or sequence of float, optional
        The size of a step in the walk from the nearest promising point towards the old personal
        best. By default 0.005% of each variable's range.
    walk_steps : int
        The number of steps in that walk.
    low, up : float or sequence of float, optional
        The bounds. Without them, a variable's range is that of the points learnt from.
    n_training, C, gamma : optional
        The classifier's settings, as in `HybridSurrogatePSO`.

    References
    ----------
    Y. Miyahara, T. Sonoda, K. Nishihara and M. Nakata, "Hybrid surrogate-assisted particle swarm
    optimization based on approximation and classification models", algorithm 1.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> archive = [creator.Point([x / 10]) for x in range(-10, 11)]
    >>> for point in archive:
    ...     point.fitness.values = (point[0] ** 2,)
    >>> swarm = archive[10::2]
    >>> (particle,) = mutPersonalBest(swarm[-1], swarm, archive, walk_steps=0)
    >>> particle, round(particle.personal_best[0][0], 6)
    ([1.0], 0.5)
    """
    Number(whole=True).check("walk_steps", walk_steps)
    Number(2, whole=True, optional=True).check("n_training", n_training)
    for name, value in {"C": C, "gamma": gamma}.items():
        Number(positive=True, optional=True).check(name, value)
    rng = new_generator()
    own = update_personal_best(rng, individual)
    bests = [best for best in map(best_of, population) if best is not None]
    n_training = n_training or hybrid.TRAINING_PER_PARTICLE * len(bests)
    X, training = _training(archive, n_training, len(own))
    width = _widths(X, low, up)
    step = lengths("sigma", sigma, hybrid.SIGMA * width) / width
    if len(X) and hasattr(individual, "personal_best"):
        points = as_points([*training, *bests])
        labels = hybrid.is_promising(points[: len(X)], points[len(X) :])
        x = (X - own) / width
        fading = None if gamma is None else gamma * width
        (shift,) = hybrid.replaced_bests(rng, 0 * x[:1], x, labels, step, walk_steps, C, fading)
        point = np.clip(own + shift * width, *read_bounds(low, up, len(own)))
        individual.personal_best = point.tolist(), individual.personal_best[1]
        individual._best_was_moved = True
    return (individual,)


def mutRBF(
    individual: Individual,
    archive: Sequence[Individual],
    radius: Any = None,
    max_training: int = 1200,
    low: Any = None,
    up: Any = None,
) -> tuple[Individual]:
    """Move to the best point nearby on a cubic RBF of the points evaluated so far.

    Use it on a clone of the best individual, on an expensive problem with one objective that is
    fairly smooth. The individual stays where it is while the archive holds nothing to learn from.

    Parameters
    ----------
    individual : sequence of float
        Changed in place.
    archive : sequence of individuals
        Clones of those evaluated so far, or a `HallOfFame`.
    radius : float or sequence of float, optional
        How far each variable may move. By default 5% of its range.
    max_training : int
        The model learns from this many of the best points.
    low, up : float or sequence of float, optional
        The bounds. Without them, a variable's range is that of the points learnt from.

    References
    ----------
    Miyahara, Sonoda, Nishihara and Nakata, as in `mutPersonalBest`, eqs. 5 and 6.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> archive = [creator.Point([x / 10]) for x in range(-10, 11)]
    >>> for point in archive:
    ...     point.fitness.values = (point[0] ** 2,)
    >>> (mutant,) = mutRBF([0.5], archive, low=-1, up=1)
    >>> round(mutant[0], 6)
    0.4
    """
    Number(2, whole=True).check("max_training", max_training)
    x = vector_of(individual)
    X, training = _training(archive, max_training, len(x))
    width = _widths(X, low, up)
    reach = lengths("radius", radius, LOCAL_RADIUS * width) / width
    floor, ceiling = ((bound - x) / width for bound in read_bounds(low, up, len(x)))
    if len(X) and (model := fitted_rbf((X - x) / width, as_points(training))):
        x += width * local_minimum(model, 0 * x, lambda z: np.clip(z, floor, ceiling), reach)
    write_values(individual, x, low, up)
    return (individual,)


def _training(archive: Sequence[Individual], n: int, size: int) -> tuple[Array, list[Individual]]:
    """The best `n` evaluated members, the best first: their coordinates, and themselves."""
    members = [member for member in archive if is_evaluated(member)]
    if not members:
        return np.empty((0, size)), []
    points = as_points(members)
    if (n_obj := points.outputs.n_obj) > 1:
        raise ValueError(
            f"archive has {n_obj} objectives, but this operator models one. Use SurrogateScreen."
        )
    rows = points.order()[:n]
    return read_rows("archive", members, size)[rows], [members[row] for row in rows]


def _widths(X: Array, low: Any, up: Any) -> Array:
    extent = np.ptp(X, axis=0) if len(X) else np.zeros(X.shape[1])
    return ranges(low, up, X.shape[1], np.where(extent > 0, extent, 1))
