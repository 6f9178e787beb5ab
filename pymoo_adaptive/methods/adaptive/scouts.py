"""The single-objective searches by which `AdaptiveMOPSO` finds the front."""

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from .search.method import AdaptiveSearchMethod, Stage

_COORDINATE_MAX_SHARE = 0.8  # of a trip, for coordinate search


class Scout(AdaptiveSearchMethod):
    opening, middle = (Stage.SQP, Stage.COORDINATE_SEARCH), (Stage.CMAES,)
    max_coordinate_share = _COORDINATE_MAX_SHARE


class Trip:
    """A scout that runs beside others, with the `weights` of its sum.

    `owed` is how many points it is behind its share of the workers.
    """

    def __init__(self, scout: Scout, weights: Array, number: int) -> None:
        self.scout, self.weights, self.number = scout, weights, number
        self.owed = 0.0

    def learn(self, summed: Points, tickets: list[int]) -> None:
        self.scout.record.add(summed)
        self.scout.learn_some(summed, tickets)
