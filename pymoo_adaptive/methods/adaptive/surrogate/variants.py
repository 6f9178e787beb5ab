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
from .base import SurrogateSearch
from .bayesian_infill import BayesianInfill
from .outliers import without_outliers


class BayesianSearch(SurrogateSearch):
    def start(self, points: Points) -> None:
        self.bayesian = BayesianInfill(self.space, self.rng, points.outputs.width, self.noisy)
        self.archive = points[:0]
        self.learn(points)

    def propose(self) -> Proposal:
        return None, self.propose_more(self.n_offsprings, self.archive.x[:0])[0]

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        known = without_outliers(self.archive)
        x = self.bayesian.propose(known, self.record.points, pending, self.progress, n)
        return x, [NO_TICKET] * n

    def learn(self, points: Points) -> bool:
        self.bayesian.n_known += len(points)
        self.remember(points)
        return True

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        return self.learn(points) * len(points)


class SurrogateFrontMethod(BayesianSearch):
    """Its result is every evaluated point that no other dominates."""

    several_objectives = True

    def new_record(self, empty: Points) -> Archive:
        return Archive(empty, None)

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
