"""The adviser for smooth problems: a local quadratic model in a trust region."""

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.surrogates.quadratic import LocalQuadratic

from .evidence import Evidence
from .subproblem import bounded_step, constrained_step

_FIRST_RADIUS, _LAST_RADIUS = 0.2, 1e-9


class TrustRegion:
    """Proposes the model's minimum or, after that has failed, the point it knows least about.

    Offsets are measured through `metric`, which learns from the model to make valleys round.
    `length` is that of the pending step to the minimum, and 0 if there is none.
    """

    def __init__(self, dims: int) -> None:
        self.radius, self.metric = _FIRST_RADIUS, np.eye(dims)
        self.caution, self.length = 0.1, 0.0
        self.in_doubt = False

    @property
    def has_converged(self) -> bool:
        return self.radius < _LAST_RADIUS

    def advise(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        """Add `n` points to those chosen. A step to the minimum comes first."""
        model = self._fit(evidence)
        if not self.in_doubt and self._step(model, evidence):
            n -= 1
        self.in_doubt = False
        dims, back = len(self.metric), np.linalg.inv(self.metric)
        for _ in range(n):
            z = rng.standard_normal((min(4 * dims, 60), dims))
            z *= np.where(z @ model.gradients[0] > 0, -1, 1)[:, None]  # downhill
            z *= 0.4 * self.radius / np.linalg.norm(z, axis=1, keepdims=True)
            x = evidence.space.snap(evidence.best + z @ back)
            unknown = model.uncertainty((x - evidence.best) @ self.metric)
            evidence.chosen.append(x[np.lexsort((-unknown, evidence.inspect(x)[1]))[0]])

    def judge_step(self, improved: bool, feasible: bool) -> None:
        """Learn from the step to the minimum, if the last batch had one."""
        if not self.length:
            return
        self.caution = min(max(self.caution * (0.7 if feasible else 3), 1e-3), 1e3)
        if improved:
            self.radius = min(max(0.8 * self.radius, 1.8 * self.length), 1.0)
        else:
            self.radius = 0.85 * min(self.radius, 1.3 * max(self.length, 0.1 * self.radius))
        self.in_doubt, self.length = not improved, 0.0

    def follow(self, distance: float) -> None:
        """Widen, since another adviser has moved the best point this far."""
        self.radius = max(self.radius, min(distance / 2, _FIRST_RADIUS))

    def _fit(self, evidence: Evidence) -> LocalQuadratic:
        dims = len(self.metric)
        z = (evidence.x - evidence.best) @ self.metric
        distances = np.linalg.norm(z, axis=1)
        near = distances.argsort(kind="stable")
        n_coefficients = (dims + 1) * (dims + 2) // 2
        near = near[distances[near] > 1e-15][: min(3 * n_coefficients // 2 + 4, max(250, 3 * dims))]
        return LocalQuadratic(z[near], evidence.outputs[near] - evidence.outputs[0])

    def _step(self, model: LocalQuadratic, evidence: Evidence) -> bool:
        """Choose the model's minimum, unless it is an old point or likely to fail."""
        space, best, margins = evidence.space, evidence.best, evidence.outputs[0, 1:]
        low = np.minimum(space.clip(best - 1) - best, 0)
        high = np.maximum(space.clip(best + 1) - best, 0)
        if len(margins) or evidence.edge is not None:
            gradients = model.gradients @ self.metric.T
            hessians = self.metric @ model.hessians @ self.metric.T
            if evidence.edge is not None:  # one more constraint, which is linear
                gradients = np.vstack([gradients, evidence.edge[:-1]])
                hessians = np.concatenate([hessians, 0 * hessians[:1]])
                margins = np.append(margins, evidence.edge[-1])
            # The two sides of an equality leave no room for caution.
            caution = self.caution * (np.arange(len(margins)) < evidence.n_ieq)
            offset = constrained_step(gradients, hessians, margins, caution, self.radius, low, high)
        else:
            offset = bounded_step(model, self.metric, self.radius, low, high)
        x = space.snap((best + offset)[None])
        length = float(np.linalg.norm((x[0] - best) @ self.metric))
        if not len(margins) and len(model.z) >= 2 * len(best):
            self._learn_metric(model.hessians[0])
        if np.abs(evidence.x - x).max(axis=1).min() < 1e-14 or evidence.inspect(x)[1][0]:
            self.radius /= 2
            return False
        evidence.chosen.append(x[0])
        self.length = length
        return True

    def _learn_metric(self, hessian: Array) -> None:
        """Stretch a little along the directions in which the model curves most."""
        values, axes = np.linalg.eigh(hessian)
        sizes = np.abs(values)
        if sizes.max() > 1e-200:
            logs = np.log(np.maximum(sizes / sizes.max(), 0.01))
            rate = 0.06 * min(1, (10 / len(hessian)) ** 2)
            metric = self.metric @ (axes * np.exp(rate * (logs - logs.mean()))) @ axes.T
            if np.linalg.cond(metric) < 1e4:
                self.metric = metric
