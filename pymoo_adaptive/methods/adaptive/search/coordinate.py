"""A global search along one variable at a time."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from .part import Part, vertex

_ZOOMS, _HALVINGS = 3, 1
_DIPS = 6  # points of a scan for each dip that is followed up
_NEAR = 0.15
_JUMP = 0.005  # a move longer than this has found another dip


class CoordinateSearch(Part):
    """Scans a variable's whole range, zooms in on the best dips, and moves to the best point.

    It gives up after three variables unless it jumps, and each jump earns it four more. So it
    costs little where the variables interact.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.best = start
        self.order = rng.permutation(space.dims)
        self.n_scan = int(np.clip(allowance / space.dims / 4, 8, 40))
        self.n_scanned = self.n_zooms = 0
        self.patience = min(space.dims, 3)

    @property
    def variable(self) -> int:
        return int(self.order[self.n_scanned % len(self.order)])

    def propose(self) -> Proposal:
        if not self.n_zooms:
            self.held = self.best
            n = self.n_scan
            if self.space.integer[self.space.free][self.variable]:
                n = int(min(n, self.space.width[self.variable]))
            places = (np.arange(n) + self.rng.random(n)) / n
            if self.n_scanned // self.space.dims % 2:  # every other pass looks closer by
                low, high = np.clip(self.best.x[0, self.variable] + np.array([-_NEAR, _NEAR]), 0, 1)
                places = low + places * (high - low)
            self.places = self._new(places)
        return self.best.x, self._line(self.places)

    def learn(self, points: Points) -> None:
        self.held += points
        self.n_zooms += 1
        if self.n_zooms <= _ZOOMS:
            self.places = self._new(self._around_dips(), at_least_one=False)
            if len(self.places):
                return
        found = self.held.best(1)
        jumped = np.abs(found.x - self.best.x).max() > _JUMP
        self.patience = min(self.patience + 4, 2 * self.space.dims) if jumped else self.patience - 1
        self.best, self.n_zooms = found, 0
        self.n_scanned += 1
        self.done = self.patience <= 0

    def _line(self, places: Array) -> Array:
        x = np.repeat(self.best.x, len(places), axis=0)
        x[:, self.variable] = places
        return x

    def _new(self, places: Array, at_least_one: bool = True) -> Array:
        """Without the places that round to an integer already tried."""
        if not self.space.has_integers:
            return places
        snapped = self.space.snap(self._line(places))[:, self.variable]
        new = np.setdiff1d(snapped, self.held.x[:, self.variable])
        return places[:1] if at_least_one and not len(new) else new

    def _around_dips(self) -> Array:
        """Places near the best local minima: first the midpoints, then a parabola's vertex."""
        t, first = np.unique(self.held.x[:, self.variable], return_index=True)
        key = self.held.key[first]
        is_dip = np.append(True, key[1:] <= key[:-1]) & np.append(key[:-1] <= key[1:], True)
        dips = np.flatnonzero(is_dip)
        dips = dips[key[dips].argsort(kind="stable")[: max(2, self.n_scan // _DIPS)]]
        ends = np.concatenate([[0], t, [1]])
        a, b, c = ends[dips], t[dips], ends[dips + 2]
        if self.n_zooms <= _HALVINGS:
            return np.concatenate([a + b, b + c]) / 2
        f = np.concatenate([[np.inf], np.where(key.real == 0, key.imag, np.inf), [np.inf]])
        return vertex((a, b, c), (f[dips], f[dips + 1], f[dips + 2]))
