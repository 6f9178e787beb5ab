"""The artificial bee colony (Kumagai, section 3.5)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.random import Generator

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import Parameters, count
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.moves import pick, pick_other


def bee_trials(rng: Generator, sources: Array, rows: Array) -> Array:
    """Those sources, each with one coordinate moved towards or away from another source."""
    n, trials = len(rows), sources[rows]
    changed = np.arange(n), pick(rng, sources.shape[1], n)
    other = sources[pick_other(rng, len(sources), rows), changed[1]]
    trials[changed] += (2 * rng.random(n) - 1) * (trials[changed] - other)
    return trials


@dataclass(eq=False)
class BeeColonyParameters(Parameters):
    """The artificial bee colony: greedy trials that change one coordinate.

    Use it as a baseline, or where the variables barely interact. A generation takes about twice
    `pop_size` evaluations. Onlookers are sequential, one at a time, unless `n_offsprings` is
    raised.

    Parameters
    ----------
    pop_size : int
        The number of food sources, each with its employed bee.
    n_onlookers : int, optional
        How many further trials a generation makes, mostly at the best sources. By default
        `pop_size`.
    limit : int
        A source is abandoned once its employed bee has failed more often than this since the
        source last improved.
    n_offsprings : int
        How many onlookers are evaluated together.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.5.
    """

    pop_size: int = count(20, low=2, fixed=True)
    _: KW_ONLY
    limit: int = count(60, low=0)
    n_offsprings: int = count(1)
    n_onlookers: int | None = count(None, low=0)


class BeeColonyMethod(BeeColonyParameters, Method):
    """`rows` are the sources of the next batch, and `onlookers` those still to be visited."""

    state_revision = 2

    def generation_size(self) -> int:
        return self.pop_size + (self.pop_size if self.n_onlookers is None else self.n_onlookers)

    def start(self, points: Points) -> None:
        super().start(points)
        self.failures = np.zeros(self.pop_size, dtype=int)
        self.phase, self.rows = "employed", np.arange(self.pop_size)

    def propose(self) -> Proposal:
        if self.phase == "scouts":
            return None, self.first_points(len(self.rows))
        sources = self.population.x
        return sources[self.rows], bee_trials(self.rng, sources, self.rows)

    def learn(self, points: Points) -> bool:
        if self.phase == "scouts":
            self.population[self.rows] = points
            self.failures[self.rows] = 0
        else:
            self._keep_improvements(points)
        self._next_batch()
        return self.phase == "employed"

    def _keep_improvements(self, points: Points) -> None:
        # One at a time, since onlookers may share a source.
        sources, trials = self.population.key, points.key
        for trial, source in enumerate(self.rows.tolist()):
            # The text counts the onlookers' failures too, but its tables do not.
            self.failures[source] += self.phase == "employed"
            if trials[trial] < sources[source]:
                self.population[source : source + 1] = points[trial : trial + 1]
                self.failures[source] = 0

    def _next_batch(self) -> None:
        if self.phase == "employed":
            fit = 1 / (1 + self.population.gaps())
            n = self.generation_size() - self.pop_size
            self.onlookers = self.rng.choice(self.pop_size, n, p=fit / fit.sum())
        if len(self.onlookers):
            self.phase, self.rows = "onlookers", self.onlookers[: self.n_offsprings]
            self.onlookers = self.onlookers[self.n_offsprings :]
        elif (self.failures > self.limit).any():
            self.phase, self.rows = "scouts", np.flatnonzero(self.failures > self.limit)
        else:
            self.phase, self.rows = "employed", np.arange(self.pop_size)
