"""A bounded Pareto archive of DEAP individuals."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np
from deap import tools

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.methods.parts.pareto import Archive

from .adapter.fitness import standing
from .adapter.individuals import Individual, as_points, has_failed


class ParetoArchive(tools.HallOfFame):
    """Copies of the non-dominated individuals seen so far, at most `maxsize` of them.

    Use it wherever DEAP takes a hall of fame. Unlike `ParetoFront` it stays bounded, ignores
    failed evaluations and takes NumPy individuals. Of individuals with equal fitness it keeps one.
    An infeasible individual stays only until there is a feasible one.

    Parameters
    ----------
    maxsize : int or None
        Beyond this the most crowded are dropped, and the extremes kept. None sets no limit.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Trade", base.Fitness, weights=(1, -1))
    >>> creator.create("Offer", list, fitness=creator.Trade)
    >>> offers = [creator.Offer([size]) for size in (1, 2, 3, 9)]
    >>> for offer in offers:
    ...     offer.fitness.values = offer[0], offer[0]
    >>> archive = ParetoArchive(maxsize=3)
    >>> archive.update(offers)
    >>> list(archive)
    [[9], [3], [1]]
    """

    def __init__(self, maxsize: int | None = 100) -> None:
        Number(1, whole=True, optional=True).check("maxsize", maxsize)
        super().__init__(maxsize, similar=np.array_equal)
        self.items: list[Individual] = []

    def update(self, population: Sequence[Individual]) -> None:
        """Add those that nothing dominates, and drop those they dominate. All need a fitness."""
        merged = [*self.items, *(new for new in population if not has_failed(new))]
        if not merged:
            return
        points = as_points(merged)
        rows = Archive(points[:0], self.maxsize).kept_rows(points)
        kept = [merged[row] if row < len(self.items) else deepcopy(merged[row]) for row in rows]
        self.items = sorted(kept, key=lambda individual: standing(individual.fitness), reverse=True)
        self.keys = [individual.fitness for individual in reversed(self.items)]
