"""The infill strategy for smooth problems: a local quadratic model in a trust region."""

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.surrogates.quadratic import LocalQuadratic

from . import settings
from .evidence import Evidence
from .steps import bounded_step, constrained_step, room_around


class TrustRegion:
    """Proposes the model's minimum or, after that has failed, the point it knows least about.

    Offsets are measured through `metric`, which learns from the model to make valleys round.
    `length` is that of the pending step to the minimum, and 0 if there is none.
    """

    at_wall = False  # whether a wall held back the last step, or that step ended beyond one

    def __init__(self, dims: int) -> None:
        self.radius, self.metric = settings.FIRST_RADIUS, np.eye(dims)
        self.caution, self.length = settings.FIRST_CAUTION, 0.0
        self.in_doubt = False

    @property
    def has_converged(self) -> bool:
        return self.radius < settings.LAST_RADIUS

    def infill(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        """Add `n` points to those chosen. A step to the minimum comes first."""
        walls = evidence.walls
        self.at_wall = self.at_wall and walls is not None
        if walls and len(evidence.x) <= 2:  # too few for a model
            self.at_wall = True
            evidence.chosen += list(walls.first_neighbours(rng, evidence.failures, n))
            return
        model = self._fit(evidence)
        if not (self.in_doubt or self.length) and self._step(model, evidence):
            n -= 1
        self.in_doubt = False
        dims, back = len(self.metric), np.linalg.inv(self.metric)
        wanted = settings.GEOMETRY_CANDIDATES_PER_VARIABLE * dims
        for _ in range(n):
            z = rng.standard_normal((min(wanted, settings.GEOMETRY_MAX_CANDIDATES), dims))
            z *= np.where(z @ model.gradients[0] > 0, -1, 1)[:, None]  # downhill
            z *= settings.GEOMETRY_STEP * self.radius / np.linalg.norm(z, axis=1, keepdims=True)
            if evidence.n_pending:  # in few variables, one sphere has too little room for all
                z *= rng.uniform(*settings.GEOMETRY_SPREAD, (len(z), 1))
            x = evidence.best + z @ back
            x = evidence.space.snap(walls.reflect(x) if walls and not walls.is_graded else x)
            unknown = model.uncertainty((x - evidence.best) @ self.metric)
            distance, risky = evidence.inspect(x)
            risky &= not (walls and walls.is_graded)  # such a penalty says where the wall is
            if evidence.n_pending:  # the model cannot know that those are about to tell it more
                unknown = np.where(distance >= np.median(distance), unknown, -np.inf)
            evidence.chosen.append(x[np.lexsort((-unknown, risky))[0]])

    def judge_step(self, improved: bool, feasible: bool, beyond: bool = False) -> None:
        """Learn from the step to the minimum, if the last batch had one."""
        if not self.length:
            return
        factor = settings.CAUTION_IF_FEASIBLE if feasible else settings.CAUTION_IF_INFEASIBLE
        if beyond:
            factor = min(settings.WALL_CAUTION_IF_BEYOND, settings.WALL_MAX_CAUTION / self.caution)
            self.at_wall = True
        self.caution = min(max(self.caution * factor, settings.MIN_CAUTION), settings.MAX_CAUTION)
        if improved:
            kept = settings.SUCCESS_RADIUS_KEPT * self.radius
            reach = settings.SUCCESS_RADIUS_IN_STEPS * self.length
            self.radius = min(max(kept, reach), settings.MAX_RADIUS)
        elif self.at_wall:
            self.radius *= settings.WALL_RADIUS_KEPT
        else:
            length = max(self.length, settings.FAILURE_SHORTEST_STEP * self.radius)
            reach = settings.FAILURE_RADIUS_IN_STEPS * length
            self.radius = settings.FAILURE_RADIUS_KEPT * min(self.radius, reach)
        self.in_doubt, self.length = not improved, 0.0

    def excuse_step(self) -> None:
        """The step met a mishap that says nothing about the model."""
        self.in_doubt, self.length = bool(self.length), 0.0

    def follow(self, distance: float) -> None:
        """Widen, since another infill strategy has moved the best point this far."""
        reach = settings.FOLLOWING_RADIUS_IN_MOVES * distance
        self.radius = max(self.radius, min(reach, settings.FIRST_RADIUS))

    def _fit(self, evidence: Evidence) -> LocalQuadratic:
        dims = len(self.metric)
        z = (evidence.x - evidence.best) @ self.metric
        distances = np.linalg.norm(z, axis=1)
        near = distances.argsort(kind="stable")
        n_coefficients = (dims + 1) * (dims + 2) // 2
        wanted = int(settings.MODEL_POINTS_PER_COEFFICIENT * n_coefficients)
        most = max(settings.MODEL_MAX_POINTS, settings.MODEL_MAX_POINTS_PER_VARIABLE * dims)
        near = near[distances[near] > 1e-15][: min(wanted + settings.MODEL_EXTRA_POINTS, most)]
        return LocalQuadratic(z[near], evidence.outputs[near] - evidence.outputs[0])

    def _step(self, model: LocalQuadratic, evidence: Evidence) -> bool:
        """Choose the model's minimum, unless it is an old point or likely to fail."""
        space, best, margins = evidence.space, evidence.best, evidence.outputs[0, 1:]
        low, high = room_around(space, best)
        walls, inset = evidence.walls, self.caution * self.radius
        if len(margins) or evidence.edge is not None or walls:
            gradients = model.gradients @ self.metric.T
            hessians = self.metric @ model.hessians @ self.metric.T
            if evidence.edge is not None:  # one more constraint, which is linear
                gradients = np.vstack([gradients, evidence.edge[:-1]])
                hessians = np.concatenate([hessians, 0 * hessians[:1]])
                margins = np.append(margins, evidence.edge[-1])
            if walls:
                both = zip((gradients, hessians, margins), walls.constraints(inset), strict=True)
                gradients, hessians, margins = map(np.concatenate, both)
            # The two sides of an equality leave no room for caution, and walls have their inset.
            caution = self.caution * (np.arange(len(margins)) < evidence.n_ieq)
            offset = constrained_step(gradients, hessians, margins, caution, self.radius, low, high)
        else:
            gradient, hessian = model.gradients[0], model.hessians[0]
            offset = bounded_step(gradient, hessian, self.metric, self.radius, low, high)
        x = space.snap((best + offset)[None])
        length = float(np.linalg.norm((x[0] - best) @ self.metric))
        if not len(margins) and len(model.z) >= settings.METRIC_MIN_POINTS_PER_VARIABLE * len(best):
            self._learn_metric(model.hessians[0])
        self.at_wall = walls is not None and bool(walls.excess(x).max() > -2 * inset)
        if self.at_wall and length < settings.WALL_SHORTEST_STEP * self.radius:
            self.radius *= settings.FAILURE_RADIUS_KEPT
            return False
        is_old = np.abs(evidence.x - x).max(axis=1).min() < 1e-14
        if is_old or (not walls and evidence.inspect(x)[1][0]):
            self.radius *= settings.REJECTED_RADIUS_KEPT
            return False
        evidence.chosen.append(x[0])
        self.length = length
        return True

    def _learn_metric(self, hessian: Array) -> None:
        """Stretch a little along the directions in which the model curves most."""
        values, axes = np.linalg.eigh(hessian)
        sizes = np.abs(values)
        if sizes.max() > 1e-200:
            logs = np.log(np.maximum(sizes / sizes.max(), settings.METRIC_MIN_CURVATURE))
            slowing = min(1, (settings.METRIC_FULL_RATE_VARIABLES / len(hessian)) ** 2)
            rate = settings.METRIC_RATE * slowing
            metric = self.metric @ (axes * np.exp(rate * (logs - logs.mean()))) @ axes.T
            if np.linalg.cond(metric) < settings.METRIC_MAX_CONDITION:
                self.metric = metric
