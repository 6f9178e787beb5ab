"""`AdaptiveSurrogateSearch` for several objectives and for noise: Bayesian optimisation alone."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.pending import NO_TICKET
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.record import BelievedBest
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.pareto import Archive, best_by_rank_and_crowding
from pymoo_adaptive.methods.parts.surrogates import FitError

from . import settings
from .base import SurrogateSearch, is_mixed
from .bayesian_infill import BayesianInfill
from .cliffs import penalised, renewed_cliffs
from .evidence import are_scattered
from .outliers import as_failures, without_outliers
from .plateau import descend, is_on_plateau
from .walls import Walls, penalty_heights


class BayesianSearch(SurrogateSearch):
    def start(self, points: Points) -> None:
        self.bayesian = BayesianInfill(self.space, self.rng, points.outputs.width, self.noisy)
        self.archive = points[:0]
        self.learn(points)

    def propose(self) -> Proposal:
        return None, self.propose_more(self.n_offsprings, self.archive.x[:0])[0]

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        return self._infill(n, pending), [NO_TICKET] * n

    def _infill(self, n: int, pending: Array) -> Array:
        known = without_outliers(self.archive)
        return self.bayesian.propose(known, self.record.points, pending, self.progress, n)

    def learn(self, points: Points) -> bool:
        self.bayesian.n_known += len(points)
        self.remember(points)
        return True

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        return self.learn(points) * len(points)


class SurrogateFrontMethod(BayesianSearch):
    """Its result is every evaluated point that no other dominates."""

    several_objectives = True
    walls: Walls | None = None

    def new_record(self, empty: Points) -> Archive:
        return Archive(empty, None)

    def _infill(self, n: int, pending: Array) -> Array:
        archive, front, by_terraces = self.archive, self.record.points, not is_mixed(self.space)
        if by_terraces and is_on_plateau(archive, self.progress):
            return descend(self.rng, self.space, archive, n)
        self.cliffs = renewed_cliffs(archive, self.cliffs)
        beyond = penalised(archive, self.cliffs, by_terraces) | archive.failed
        known = as_failures(archive, beyond)
        walls = self._fitted_walls(known, front)
        if walls and np.count_nonzero(~beyond) <= 3:  # too few for the processes
            return walls.first_neighbours(self.rng, archive.x[beyond], n)
        known = without_outliers(known)
        return self.bayesian.propose(known, front, pending, self.progress, n, walls)

    def _fitted_walls(self, known: Points, front: Points) -> Walls | None:
        """Around one point of the front. `known` is the archive, with penalties as failures."""
        x, beyond = known.x, known.failed
        if not beyond.any() or beyond.all() or self.space.unordered.any():
            return None
        focus = front.x[self.rng.integers(len(front))]
        order = np.lexsort((np.linalg.norm(x - focus, axis=1), beyond))
        x, values, beyond = x[order], self.archive.f[order], beyond[order]
        if not penalty_heights(x, values, beyond).any() and are_scattered(known[order]):
            return None
        self.walls = self.walls or Walls(self.space.dims)
        self.walls.fit(self.rng, x, values, beyond)
        return self.walls

    def remember(self, points: Points) -> None:
        self.archive += points
        if len(self.archive) > self.max_training:
            self.archive = self.archive[best_by_rank_and_crowding(self.archive, self.max_training)]
        size = min(self.pop_size or settings.POPULATION_SIZE, len(self.archive))
        self.population = self.archive[best_by_rank_and_crowding(self.archive, size)]


class NoisySurrogateMethod(BayesianSearch):
    """Its result is the evaluated point whose true value the models hold to be best."""

    never_repeats = False
    record: BelievedBest

    def new_record(self, empty: Points) -> BelievedBest:
        return BelievedBest(empty)

    def remember(self, points: Points) -> None:
        super().remember(points)
        known = without_outliers(self.archive)
        try:
            posterior = self.bayesian.posterior(known, self.record.points.x[0], 0)
        except FitError:
            self.record.believe(self.archive.x[0], self.archive)
            return
        z = posterior.located(posterior.known.x)
        means, deviations = np.zeros((2, len(z)))
        if 0 in posterior.models:
            means, deviations = posterior.models[0].predict(z)
        unlikely = np.minimum(posterior.log_feasibility(z) - np.log(0.5), 0)
        cautious = means + settings.BELIEF_CAUTION * deviations
        order = np.lexsort((cautious, -unlikely, posterior.known.violation))
        self.record.believe(posterior.known.x[order[0]], self.archive)
