"""Coordinate search: a global search along one variable at a time."""

import math

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .part import Part, vertex


class CoordinateSearch(Part):
    """Scans a variable's whole range, zooms in on the best dips, and moves to the best point.

    It gives up after a few variables unless it jumps, and each jump earns it some more. So it
    costs little where the variables interact.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.best = start
        self.order = rng.permutation(space.dims)
        affordable = allowance / space.dims / settings.SCAN_COST_PER_POINT
        self.n_scan = int(np.clip(affordable, *settings.SCAN_SIZES))
        self.n_scanned = self.n_zooms = 0
        self.patience: float = min(space.dims, settings.SCAN_FIRST_PATIENCE)

    @property
    def variable(self) -> int:
        return int(self.order[self.n_scanned % len(self.order)])

    def propose(self) -> Proposal:
        if not self.n_zooms:
            self.held = self.best
            n = self.n_scan
            if self.space.integer[self.space.free][self.variable]:
                n = int(min(n, self.space.counts[self.variable]))
            places = (np.arange(n) + self.rng.random(n)) / n
            if self.n_scanned // self.space.dims % 2:  # every other pass looks closer by
                reach = np.array([-settings.SCAN_NEAR_RADIUS, settings.SCAN_NEAR_RADIUS])
                low, high = np.clip(self.best.x[0, self.variable] + reach, 0, 1)
                places = low + places * (high - low)
            self.places = self._new(places)
        return self.best.x, self._line(self.places)

    def learn(self, points: Points) -> None:
        self.held += points
        self.n_zooms += 1
        if self.n_zooms <= settings.SCAN_ZOOMS:
            self.places = self._new(self._around_dips(), at_least_one=False)
            if len(self.places):
                return
        found = self.held.best(1)
        self._count_scan(np.abs(found.x - self.best.x).max())
        self.best, self.n_zooms = found, 0
        self.done = self.patience <= 0

    def _count_scan(self, move: float) -> None:
        self.n_scanned += 1
        if move > settings.SCAN_JUMP:
            most = settings.SCAN_MAX_PATIENCE_PER_VARIABLE * self.space.dims
            self.patience = min(self.patience + settings.SCAN_PATIENCE_PER_JUMP, most)
        else:
            self.patience -= 1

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
        n_dips = max(settings.SCAN_MIN_DIPS, self.n_scan // settings.SCAN_POINTS_PER_DIP)
        dips = dips[key[dips].argsort(kind="stable")[:n_dips]]
        ends = np.concatenate([[0], t, [1]])
        a, b, c = ends[dips], t[dips], ends[dips + 2]
        if self.n_zooms <= settings.SCAN_HALVINGS:
            return np.concatenate([a + b, b + c]) / 2
        f = np.concatenate([[np.inf], np.where(key.real == 0, key.imag, np.inf), [np.inf]])
        return vertex((a, b, c), (f[dips], f[dips + 1], f[dips + 2]))


class BlockCoordinateSearch(CoordinateSearch):
    """Scans several variables at once from the best point, and then tries their moves together."""

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float, workers: int
    ) -> None:
        super().__init__(space, rng, start, allowance)
        self.block = min(math.ceil(workers / settings.PARALLEL_WORKERS_PER_SCAN), space.dims)
        self.scans: list[CoordinateSearch] = []
        self.sizes: list[int] = []

    def tell(self, points: Points, record: Points) -> None:
        before = self.best
        super().tell(points, record)
        if not self.scans:
            jumped = np.abs(self.best.x - before.x).max() > settings.SCAN_JUMP
            self.leads = bool(jumped and self.best.key[0] <= record.key[0])
            self.best = self.best if self.best.key[0] <= record.key[0] else record

    def propose(self) -> Proposal:
        if not self.scans:
            self.scans = [self._scan(self.n_scanned + k) for k in range(self.block)]
        batches = [scan.propose()[1] for scan in self.scans if not scan.done]
        self.sizes = [len(batch) for batch in batches]
        return self.best.x, np.vstack(batches) if batches else self._combinations()

    def learn(self, points: Points) -> None:
        self.held = points
        parts = np.split(np.arange(len(points)), np.cumsum(self.sizes)[:-1])
        for scan, rows in zip([s for s in self.scans if not s.done], parts, strict=False):
            scan.learn(points[rows])
            scan.done = not scan.n_zooms
        if all(scan.done for scan in self.scans) and not (self.sizes and self._n_moves() > 1):
            for scan in self.scans:
                self._count_scan(np.abs(scan.best.x - self.best.x).max())
            self.best = joined([points, *(scan.best for scan in self.scans)]).best(1)
            self.scans, self.done = [], self.patience <= 0

    def _scan(self, number: int) -> CoordinateSearch:
        scan = CoordinateSearch(self.space, self.rng, self.best, self.allowance)
        scan.order, scan.n_scanned = self.order, number
        return scan

    def _n_moves(self) -> int:
        return sum(bool(scan.best.key[0] < self.best.key[0]) for scan in self.scans)

    def _combinations(self) -> Array:
        """The best two moves, the best three, and so on."""
        found = joined([scan.best for scan in self.scans])
        moves = found.x[found.order()[: self._n_moves()]] - self.best.x
        return self.best.x + moves.cumsum(axis=0)[1:]
