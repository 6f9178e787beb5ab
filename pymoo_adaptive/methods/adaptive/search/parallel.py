"""The parts of `AdaptiveSearch` in forms that spend more points to wait for fewer batches."""

import math

import numpy as np

from pymoo_adaptive.core.feedback import Schedule
from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .cmaes import CMAES
from .coordinate import CoordinateSearch
from .sqp import SQP


class ParallelSQP(SQP):
    """SQP whose line search is one batch of many steps.

    With workers to spare, that batch also has the differences at the step that it expects to take.
    If that step turns out nearly the best, the iteration needs no second batch.
    """

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        start: Points,
        allowance: float,
        limit: float,
        workers: int,
    ) -> None:
        super().__init__(space, rng, start, allowance, limit)
        affordable = workers * settings.PARALLEL_LINE_SHARE
        self.n_trials = int(np.clip(affordable, *settings.PARALLEL_LINE_SIZES))
        self.looks_ahead = workers >= settings.AHEAD_WORKERS_PER_VARIABLE * len(self.real)
        self.expected = 0.0  # the multiple of the step at which the differences are taken early
        self.last_taken = 0.0

    def window(self) -> int | None:
        if self.held.violation[0]:
            return None
        return settings.PARALLEL_WINDOW_ITERATIONS * (len(self.real) + self.n_trials)

    def propose(self) -> Proposal:
        x, candidates = super().propose()
        if self.expected and self.step is not None and not self.probing:
            ahead = self.space.clip(candidates[self.trying == self.expected][:1])
            candidates = np.vstack([candidates, self._around(ahead)])
        return x, candidates

    def _plan_line(self) -> None:
        super()._plan_line()
        if self.step is not None:
            whole = self.trying[1]
            self.trying = whole * np.geomspace(*settings.PARALLEL_LINE_RANGE, self.n_trials)
            self.trying[np.abs(self.trying - whole).argmin()] = whole
            self.has_vertex = True
            usual = settings.AHEAD_RANGE[0] < self.last_taken < settings.AHEAD_RANGE[1]
            self.expected = whole if self.looks_ahead and usual else 0.0

    def _take_line(self, points: Points) -> None:
        n, expected, start = len(self.trying), self.expected, self.held
        self.expected = 0.0
        if expected:
            row = int((self.trying == expected).argmax())
            gains = self._merit(start) - self._merit(points[:n])
            best = self.trying[gains.argmax()]
            if gains[row] > 0 and gains[row] >= settings.AHEAD_GAIN * gains.max():
                level, self.last_taken = self.level, float(best / expected)
                self._move_to(points[[row]])
                if self.level == level and not self.done:
                    self._take_differences(points[n:])
                return
        step = self.step
        assert step is not None
        super()._take_line(points[:n])
        if self.move is not None:
            self.last_taken = float(np.abs(self.move).max() / np.abs(step).max())

    def _next_trials(self, t: Array, k: int) -> Array:
        if k == 0:
            return t[1] * np.geomspace(*settings.PARALLEL_SHORTER_RANGE, self.n_trials)
        return t[k] * np.geomspace(*settings.PARALLEL_LONGER_RANGE, self.n_trials)

    def _is_patient(self, n_tried: int) -> bool:
        return n_tried < settings.PARALLEL_LINE_BATCHES * self.n_trials


class BlockCoordinateSearch(CoordinateSearch):
    """Scans several variables at once from the best point, and then tries their moves together."""

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float, workers: int
    ) -> None:
        super().__init__(space, rng, start, allowance)
        self.block = min(math.ceil(workers / settings.PARALLEL_WORKERS_PER_SCAN), space.dims)
        self.scans: list[CoordinateSearch] = []
        self.sizes: list[int] = []
        self.leads = False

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


class AsynchronousCMAES(CMAES):
    """CMA-ES that gives any number of points at any time, and learns once it has `size` results.

    `out` has the draw of each of `tickets`. A result that is late counts for the next generation.
    """

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        held: Points,
        allowance: float,
        limit: float,
        schedule: Schedule,
        least_size: int,
    ) -> None:
        super().__init__(space, rng, held, allowance, limit, schedule)
        self.size = max(self.size, least_size)
        self.tickets: list[int] = []
        self.out = np.empty((0, space.dims))
        self.drawn = self.out.copy()
        self.back: list[Points] = []

    def send(self, tickets: range) -> Array:
        drawn = self.gaussian.sample(self.rng, len(tickets))
        self.tickets += tickets
        self.out = np.concatenate([self.out, drawn])
        return drawn

    def take(self, points: Points, tickets: list[int], record: Points) -> None:
        places = {ticket: row for row, ticket in enumerate(self.tickets)}
        own = [k for k, ticket in enumerate(tickets) if ticket in places]
        if not own:
            return
        rows = [places[tickets[k]] for k in own]
        self.drawn = np.concatenate([self.drawn, self.out[rows]])
        self.back.append(points if len(own) == len(points) else points[own])
        self.out = np.delete(self.out, rows, axis=0)
        for row in sorted(rows, reverse=True):
            del self.tickets[row]
        if len(self.drawn) >= self.size and not self.done:
            self.tell(joined(self.back), record)
            self.drawn, self.back = self.drawn[:0], []
