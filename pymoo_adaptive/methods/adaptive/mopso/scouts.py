"""The single-objective searches by which `AdaptiveMOPSO` finds the front."""

import numpy as np

from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space

from ..search.coordinate import CoordinateSearch
from ..search.method import AdaptiveSearchMethod, Stage
from . import settings


class Scout(AdaptiveSearchMethod):
    opening, middle = (Stage.SQP, Stage.COORDINATE_SEARCH), (Stage.CMAES,)
    max_coordinate_share = settings.COORDINATE_MAX_SHARE

    def _coordinate_search(self) -> CoordinateSearch:
        """Every variable gets a scan: one left in a wrong dip would shift the whole front."""
        part = super()._coordinate_search()
        part.patience = self.space.dims
        return part


class Trip:
    """A scout on a weighted sum of the objectives, each less its `origin`.

    A short trip ends with its first part, which is SQP. `owed` is how many points it is behind
    its share of the evaluations, and `number` tells its tickets from others.
    """

    def __init__(self, number: int, origin: Array, weights: Array, is_short: bool) -> None:
        self.number, self.origin, self.weights, self.is_short = number, origin, weights, is_short
        self.scout, self.owed = Scout(), 0.0

    def set_out(self, space: Space, rng: np.random.Generator, start: Points, budget: float) -> None:
        first = self._summed(start)
        self.scout.attach(space, rng, first)
        self.scout.budget = budget
        self.scout.start(first)

    @property
    def is_over(self) -> bool:
        scout = self.scout
        first = scout.part if scout.lanes is None else scout.lanes.refining.part
        if self.is_short and first is not None and first.done:
            return True
        return scout.spent >= scout.budget or scout.round > 1

    def learn(self, points: Points, tickets: list[int] | None = None) -> None:
        """Take a whole batch or, with their `tickets`, any points."""
        summed = self._summed(points)
        self.scout.record.add(summed)
        if tickets is None:
            self.scout.learn(summed)
        else:
            self.scout.learn_some(summed, tickets)

    def _summed(self, points: Points) -> Points:
        with np.errstate(over="ignore", invalid="ignore"):
            total = (self.weights * (points.F / 2 - self.origin)).sum(axis=1, keepdims=True)
        outputs = Outputs(**{**vars(points.outputs), "n_obj": 1})
        return Points.evaluated(points.X, points.x, np.hstack([total, points.constraints]), outputs)


class RelaxedTrip(Trip):
    """Ignores the constraints, which lets it cross infeasible ground (Fan et al., 2019).

    It ends before CMA-ES. `best` is its best point, with all the values that the point gave.
    """

    def set_out(self, space: Space, rng: np.random.Generator, start: Points, budget: float) -> None:
        super().set_out(space, rng, start, budget)
        self.best = self._best_of(start)

    @property
    def is_over(self) -> bool:
        return super().is_over or self.scout.stage in Scout.middle

    def learn(self, points: Points, tickets: list[int] | None = None) -> None:
        super().learn(points, tickets)
        self.best = self._best_of(self.best + points)

    def _best_of(self, points: Points) -> Points:
        return points[[self._summed(points).key.argmin()]]

    def _summed(self, points: Points) -> Points:
        return Points.evaluated(points.X, points.x, super()._summed(points).F, Outputs())
