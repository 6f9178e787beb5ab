"""Measure the search state of any pymoo algorithm."""

import math
import time
from typing import Any

from ..core.feedback import SearchState, extent, in_shares, perturbation, spread
from ..core.front_end import FrontEnd
from ..core.horizon import ENDLESS, Horizon
from ..core.method import DEFAULT_BUDGET_PER_VARIABLE
from ..core.space import Array
from .description import variables_of
from .limits import horizon_of


class Observer:
    """Watches one run. Call `measure` once in each generation."""

    def __init__(self, algorithm: Any) -> None:
        self.variables = variables_of(algorithm.problem)
        self.before: Array | None = None
        ours = isinstance(algorithm, FrontEnd)
        self.extent = algorithm._search.extent if ours else extent(self._shares(algorithm.pop))

    def measure(self, algorithm: Any) -> SearchState:
        if isinstance(algorithm, FrontEnd):
            return algorithm.search_state
        # A swarm's particles are their own parents, and DE's offspring name theirs.
        particles, offspring = getattr(algorithm, "particles", None), algorithm.off
        x = self._shares(algorithm.pop if particles is None else particles)
        steps = x[:0]
        if self.before is not None and self.before.shape == x.shape:
            if particles is not None:
                steps = x - self.before
            elif offspring is not None and len(offspring) and offspring.has("index"):
                steps = self._shares(offspring) - self.before[offspring.get("index")]
        self.before = x
        return SearchState(perturbation(steps), spread(x))

    @staticmethod
    def progress(algorithm: Any) -> float:
        if isinstance(algorithm, FrontEnd):
            return algorithm._running().progress
        horizon = horizon_of(algorithm.termination)
        if horizon == ENDLESS:
            horizon = Horizon(DEFAULT_BUDGET_PER_VARIABLE * algorithm.problem.n_var)
        seconds = time.time() - algorithm.start_time if horizon.seconds < math.inf else 0.0
        return horizon.progress(algorithm.evaluator.n_eval, algorithm.n_gen, seconds)

    def _shares(self, population: Any) -> Array:
        X = self.variables.from_points("X", [individual.X for individual in population])
        return in_shares(X, self.variables.low, self.variables.high)
