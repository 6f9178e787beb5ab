"""L-SHADE: differential evolution in a shrinking population (Tanabe and Fukunaga, 2014)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.moves import crossover_mask, pick

from . import settings
from .part import Part


class SHADE(Part):
    """Each point moves towards one of the best, plus the difference of two others.

    The size of a move and the share of variables that it changes are drawn around those that
    succeeded lately. Points that miss the constraints by less than a falling `tolerance` count as
    feasible (Takahama and Sakai, 2006), so that the search can cross a thin feasible region.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float, size: int
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.first_size = max(size, settings.SHADE_LAST_SIZE)
        self.replaced = np.empty((0, space.dims))
        self.scales = np.full(settings.SHADE_MEMORY, settings.SHADE_FIRST_SCALE)
        self.rates = np.full(settings.SHADE_MEMORY, settings.SHADE_FIRST_RATE)
        self.first_tolerance: float | None = None
        self.tolerance = 0.0

    def propose(self) -> Proposal:
        if self.first_tolerance is None:
            if (missing := self.first_size - len(self.held)) > 0:
                return None, self.rng.random((missing, self.space.dims))
            n_tolerated = len(self.held) // settings.SHADE_TOLERATED_ONE_IN
            violation = float(np.sort(self.held.violation)[n_tolerated])
            self.first_tolerance = violation if violation < np.inf else 0.0
        t, rng = self.progress, self.rng
        remaining = max(0, 1 - t / settings.SHADE_TOLERANCE_END)
        self.tolerance = self.first_tolerance * remaining**settings.SHADE_TOLERANCE_POWER
        m = round(self.first_size + (settings.SHADE_LAST_SIZE - self.first_size) * t)
        self.held = self.held[self._key(self.held).argsort(kind="stable")[:m]]

        entries = pick(rng, settings.SHADE_MEMORY, m)
        scale = self.scales[entries] + settings.SHADE_SCALE_SPREAD * rng.standard_cauchy(m)
        scale = np.where(scale > settings.SHADE_MIN_SCALE, scale, self.scales[entries])
        self.scale = np.minimum(scale, 1)
        rate = self.rates[entries] + settings.SHADE_RATE_SPREAD * rng.standard_normal(m)
        self.rate = np.clip(rate, 0, 1)
        x = self.held.x
        pool = np.concatenate([x, self.replaced])
        n_elite = max(settings.SHADE_MIN_ELITE_SIZE, m * settings.SHADE_ELITE * (1 - t / 2))
        better = pick(rng, n_elite, m)
        # More often one of the better points.
        a = (rng.random(m) ** settings.SHADE_RANK_BIAS * (m - 1)).astype(int)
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
        collapsed = np.ptp(self.held.x, axis=0).max() < settings.SHADE_COLLAPSED_WIDTH
        on_plateau = old[0] == old[-1] and not wins.any()
        late = self.progress > settings.SHADE_PLATEAU_PROGRESS
        self.done = bool(collapsed or (on_plateau and late))

    def _key(self, points: Points) -> Array:
        key = points.key.copy()
        key.real = np.maximum(key.real - self.tolerance, 0)
        return key


def _lehmer_mean(values: Array, weights: Array) -> float:
    return float(weights @ values**2 / (weights @ values + 1e-300))
