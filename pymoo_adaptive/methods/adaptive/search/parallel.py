"""SQP in a form that spends more points to wait for fewer batches."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .sqp import SQP


class ParallelSQP(SQP):
    """SQP whose line search is one batch of many steps.

    With workers to spare, that batch also has the differences at the step that it expects to take.
    If that step turns out nearly the best, the iteration needs no second batch.

    Where durations are uneven it `hurries` instead: it sends about twice the points that it needs,
    and goes on with the half that come back first.
    """

    hurries = False  # in the present batch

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
        is_plain = not (self.probing or self.coarse or self.gathered)
        self.hurries = self.is_uneven and is_plain and (self.step is not None or self.level == 0)
        if self.hurries and self.step is None:
            n, x = len(self.real), self.held.x
            turned = np.linalg.qr(self.rng.standard_normal((n, n)))[0]
            spare = self._moved(x, settings.SQP_DIFFERENCES[0][0] * turned)
            return x, np.vstack([self._around(x), spare])
        if self.hurries:
            self.expected, self.trying = (
                0.0,
                np.append(self.trying, self.trying * settings.HURRY_BETWEEN),
            )
        parents, candidates = super().propose()
        if self.expected and self.step is not None and not self.probing:
            ahead = self.space.clip(candidates[self.trying == self.expected][:1])
            candidates = np.vstack([candidates, self._around(ahead)])
        return parents, candidates

    def enough_of(self, size: int) -> int:
        if not self.hurries:
            return size
        return min(len(self.real) + settings.HURRY_SPARE, size) if self.step is None else size // 2

    def _take_differences(self, told: Points) -> None:
        if not self.hurries:
            return super()._take_differences(told)
        lengths = np.linalg.norm(told.x - self.held.x, axis=1)
        is_complete = bool(np.count_nonzero(~told.failed) >= len(self.real))
        self._take_slopes(self._fitted_slopes(told, self.held, lengths), is_complete)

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
        if self.hurries:
            self.trying = self.trying[self.sent]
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
