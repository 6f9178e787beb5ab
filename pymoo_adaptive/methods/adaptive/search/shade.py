"""Difference moves in a shrinking population, after L-SHADE (Tanabe and Fukunaga, 2014)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.moves import crossover_mask, pick

from .part import Part

_LAST_SIZE = 5
_MEMORY = 5


class SHADE(Part):
    """Each point moves towards one of the best, plus the difference of two others.

    The size of a move and the share of variables that it changes are drawn around those that
    succeeded lately. Points that miss the constraints by less than a falling `tolerance` count as
    feasible (Takahama and Sakai, 2006), so that the herd can cross a thin feasible region.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float, size: int
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.first_size = max(size, _LAST_SIZE)
        self.replaced = np.empty((0, space.dims))
        self.scales, self.rates = np.full(_MEMORY, 0.4), np.full(_MEMORY, 0.8)
        self.first_tolerance: float | None = None
        self.tolerance = 0.0

    def propose(self) -> Proposal:
        if self.first_tolerance is None:
            if (missing := self.first_size - len(self.held)) > 0:
                return None, self.rng.random((missing, self.space.dims))
            violation = float(np.sort(self.held.violation)[len(self.held) // 5])
            self.first_tolerance = violation if violation < np.inf else 0.0
        t, rng = self.progress, self.rng
        self.tolerance = self.first_tolerance * max(0, 1 - t / 0.7) ** 6
        m = round(self.first_size + (_LAST_SIZE - self.first_size) * t)
        self.held = self.held[self._key(self.held).argsort(kind="stable")[:m]]

        slots = pick(rng, _MEMORY, m)
        scale = self.scales[slots] + 0.1 * rng.standard_cauchy(m)
        self.scale = np.minimum(np.where(scale > 0.02, scale, self.scales[slots]), 1)
        self.rate = np.clip(self.rates[slots] + 0.1 * rng.standard_normal(m), 0, 1)
        x = self.held.x
        pool = np.concatenate([x, self.replaced])
        better = pick(rng, max(2, m * 0.25 * (1 - t / 2)), m)
        a = (rng.random(m) ** 1.5 * (m - 1)).astype(int)  # more often one of the better points
        a += a >= np.arange(m)
        b = pick(rng, len(pool) - 1, m)
        b += b >= a
        step = self.scale[:, None] * (x[better] - x + x[a] - pool[b])
        moved = x + step * crossover_mask(rng, x.shape, self.rate[:, None])
        inside = self.space.clip(moved)
        return x, np.where(inside == moved, moved, (inside + x) / 2)

    def learn(self, points: Points) -> None:
        if self.first_tolerance is None:
            self.held += points
            return
        new, old = self._key(points), self._key(self.held)
        wins = new < old
        if wins.any():
            # Weighted by the ranks gained, which do not depend on the objective's units.
            gain = wins * (1 + np.arange(len(old)) - old.searchsorted(new))
            self.scales = np.append(self.scales[1:], _lehmer_mean(self.scale, gain))
            self.rates = np.append(self.rates[1:], _lehmer_mean(self.rate, gain))
            replaced = np.concatenate([self.replaced, self.held.x[wins]])
            self.replaced = replaced[self.rng.permutation(len(replaced))[: len(old)]]
        self.held[new <= old] = points[new <= old]
        collapsed = np.ptp(self.held.x, axis=0).max() < 1e-6
        self.done = bool(
            collapsed or (old[0] == old[-1] and not wins.any() and self.progress > 0.2)
        )

    def _key(self, points: Points) -> Array:
        key = points.key.copy()
        key.real = np.maximum(key.real - self.tolerance, 0)
        return key


def _lehmer_mean(values: Array, weights: Array) -> float:
    return float(weights @ values**2 / (weights @ values + 1e-300))
