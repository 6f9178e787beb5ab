"""Record how a DEAP run narrows."""

import math
from collections.abc import Sequence
from typing import Any

from pymoo_adaptive.core.trace import TraceTable

from .adapter.fitness import as_floats, violation_of
from .adapter.individuals import Individual, has_failed
from .steering import SteeredOperator, state_of
from .strategy import MethodStrategy


class Trace(TraceTable):
    """Keeps a few numbers for each generation of any DEAP loop.

    Use it, with `plot_search_state`, to see whether a run collapsed early or never settled.
    Register its `update` with `Statistics()`. `best` is the best feasible first objective so far.

    Parameters
    ----------
    source : strategy, SteeredOperator or pair of bounds
        Where the search state comes from. Register a `SteeredOperator`'s `update` first. With
        the variables' `(low, up)`, it is the population's spread.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> a, b = creator.Point([1.0]), creator.Point([3.0])
    >>> a.fitness.values, b.fitness.values = (5.0,), (7.0,)
    >>> trace = Trace((0, 8))
    >>> trace.update([a, b])
    0.25
    >>> trace.frame["best"].tolist()
    [5.0]
    """

    def __init__(self, source: MethodStrategy | SteeredOperator | tuple[Any, Any]) -> None:
        super().__init__()
        self.source = source
        self._best = (-math.inf, math.nan)

    def update(self, population: Sequence[Individual]) -> float:
        """Add a row, and return the width of the search."""
        source = self.source
        if isinstance(source, MethodStrategy | SteeredOperator):
            state = source.search_state
        else:
            state = state_of(population, *source, None)
        for individual in population:
            fitness = individual.fitness
            if not (has_failed(individual) or violation_of(fitness)):
                weighted = as_floats("A fitness", fitness.wvalues)[0]
                self._best = max(self._best, (weighted, weighted / fitness.weights[0]))
        self._append(len(self.rows), getattr(source, "n_eval", math.nan), self._best[1], state)
        return state.width
