"""The scalarised subproblems by which `AdaptiveMOPSO` finds the front, and their solver."""

import math

import numpy as np

from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space

from ..search.method import AdaptiveSearchMethod
from . import settings


def scale_of(front: Points, swarm: Points) -> tuple[Array, Array]:
    """The least of each halved objective, and its usual deviation, leaving aside penalties."""
    F, origin = swarm.F[~swarm.failed] / 2, front.F.min(axis=0) / 2
    is_near = ((F - origin) / settings.PENALTY_EXTENTS <= np.ptp(front.F / 2, axis=0)).any(axis=1)
    F = F[is_near] if np.count_nonzero(is_near) >= settings.LEAST_POINTS_FOR_SCALE else F
    span = np.median(np.abs(F - F[0]), axis=0)
    return origin, np.where(span > 1e-300, span, 1)


class SubproblemSolver(AdaptiveSearchMethod):
    left_out = ("plateau", "edges", "grouping", "restarts", "kicks", "SHADE")
    max_coordinate_share = settings.COORDINATE_MAX_SHARE
    first_patience = math.inf  # a variable left in a wrong dip would shift the whole front


class Subproblem:
    """A weighted sum of the objectives, each less its `origin`, and its `solver`.

    If it `is_short`, the solver stops after its first part, which is SQP. `owed` is how many points
    the solver is behind its share of the evaluations, and `number` tells its tickets from others.
    """

    def __init__(self, number: int, origin: Array, weights: Array, is_short: bool) -> None:
        self.number, self.origin, self.weights, self.is_short = number, origin, weights, is_short
        self.solver, self.owed = SubproblemSolver(), 0.0

    def begin(self, space: Space, rng: np.random.Generator, start: Points, budget: float) -> None:
        first = self._summed(start)
        self.solver.attach(space, rng, first)
        self.solver.budget = budget
        self.solver.start(first)

    @property
    def is_over(self) -> bool:
        solver = self.solver
        if self.is_short and solver.slots["SQP"].n_ended:
            return True
        return solver.spent >= solver.budget or solver.round > 1

    def learn(self, points: Points, tickets: list[int] | None = None) -> None:
        """Take a whole batch or, with their `tickets`, any points."""
        summed = self._summed(points)
        self.solver.record.add(summed)
        if tickets is None:
            self.solver.learn(summed)
        else:
            self.solver.learn_some(summed, tickets)

    def _summed(self, points: Points) -> Points:
        with np.errstate(over="ignore", invalid="ignore"):
            total = (self.weights * (points.F / 2 - self.origin)).sum(axis=1, keepdims=True)
        outputs = Outputs(**{**vars(points.outputs), "n_obj": 1})
        return Points.evaluated(points.X, points.x, np.hstack([total, points.constraints]), outputs)


class RelaxedSubproblem(Subproblem):
    """Ignores the constraints, which lets it cross infeasible ground (Fan et al., 2019).

    It ends before CMA-ES. `best` is its best point, with all the values that the point gave.
    """

    def begin(self, space: Space, rng: np.random.Generator, start: Points, budget: float) -> None:
        super().begin(space, rng, start, budget)
        self.best = self._best_of(start)

    @property
    def is_over(self) -> bool:
        slots = self.solver.slots
        return super().is_over or (slots["scans"].n_ended > 0 and not slots["SQP"].part)

    def learn(self, points: Points, tickets: list[int] | None = None) -> None:
        super().learn(points, tickets)
        self.best = self._best_of(self.best + points)

    def _best_of(self, points: Points) -> Points:
        return points[[self._summed(points).key.argmin()]]

    def _summed(self, points: Points) -> Points:
        return Points.evaluated(points.X, points.x, super()._summed(points).F, Outputs())
