"""Selections for predator swarms and Pareto fronts, as DEAP operators. They return references."""

from collections.abc import Sequence
from typing import Any

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.space import PAPER_WIDTH, as_numbers
from pymoo_adaptive.methods.papers import fpo, predators
from pymoo_adaptive.methods.parts import pareto

from .adapter.individuals import Individual, as_points, new_generator, read_rows
from .adapter.operands import ranges


def selFPO(individuals: Sequence[Individual], variant: str = "improved") -> list[Individual]:
    """The individuals that pass the FPO's condition: one on average, or a half if "original".

    Use it to choose who takes `mutFPO`. A better Pareto rank gives a better chance.

    Parameters
    ----------
    individuals : sequence of individuals
        All with a valid fitness.
    variant : {"improved", "original"}
        The condition of Murosawa et al., or the stricter one of Prakash et al.

    References
    ----------
    Murosawa, Yoo and Yokoyama, as in `mutFPO`, conditions (A) and (B).

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> alone = creator.Point([1.0])
    >>> alone.fitness.values = (0.0,)
    >>> selFPO([alone])
    [[1.0]]
    """
    fpo.VARIANTS.check("variant", variant)
    if not len(individuals):
        return []
    ranks = pareto.pareto_ranks(as_points(individuals))
    return [individuals[i] for i in fpo.fpo_movers(new_generator(), ranks, variant == "improved")]


def selLeaders(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`k` references to non-dominated individuals, each the less crowded of two random ones.

    Use it to pick leaders or parents from an archive. With one objective, all are the best.

    Parameters
    ----------
    individuals : sequence of individuals
        All with a valid fitness.
    k : int
        How many to select, with replacement.

    References
    ----------
    Murosawa, Yoo and Yokoyama, as in `mutFPO`, section 2.2.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> good, poor = creator.Point([1.0]), creator.Point([2.0])
    >>> good.fitness.values, poor.fitness.values = (0.0,), (5.0,)
    >>> selLeaders([poor, good], 2)
    [[1.0], [1.0]]
    """
    Number(whole=True).check("k", k)
    if not len(individuals):
        raise ValueError("individuals is empty: there must be at least one to select from.")
    points = as_points(individuals)
    front = pareto.non_dominated(points)
    return [individuals[i] for i in front[pareto.pick_leaders(new_generator(), points.F[front], k)]]


def selPrey(
    individuals: Sequence[Individual],
    predator: Individual,
    radius: float | None = None,
    appetite: int = 5,
    low: Any = None,
    up: Any = None,
) -> list[Individual]:
    """The individuals that a predator eats: the nearest within its radius.

    Use it with `mutPredator`, and replace what it returns with random individuals.

    Parameters
    ----------
    individuals : sequence of individuals
        The swarm.
    predator : sequence of float
        Where the predator is.
    radius : float, optional
        How far it reaches. By default 5% of each variable's range, or 0.5 without bounds.
    appetite : int
        The most that it eats.
    low, up : float or sequence of float, optional
        The bounds, which only set the default radius.

    References
    ----------
    Inukai, Uwate and Nishio, as in `mutPredator`.

    Examples
    --------
    >>> selPrey([[0.4], [2.0], [0.1]], predator=[0.0], radius=0.5)
    [[0.1], [0.4]]
    """
    Number(positive=True, optional=True).check("radius", radius)
    Number(whole=True).check("appetite", appetite)
    if not len(individuals):
        return []
    x = read_rows("individuals", individuals, len(predator))
    reach = radius or predators.RADIUS / PAPER_WIDTH * ranges(low, up, len(predator))
    return [
        individuals[i] for i in predators.prey(x, as_numbers("predator", predator), reach, appetite)
    ]
