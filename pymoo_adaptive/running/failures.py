"""Tell a point's own failure from a bug in the objective, and from an outage."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import count, takewhile
from typing import Any

from ..storage.journals.format import ERRORS, OK, SHORT_STREAK, TIMED_OUT
from .asking import Job
from .evaluation import CHECK_IDS, Outcome, as_exception
from .run import Run

_STREAK = 10  # errors in a row, after which the cause is looked for
_LONGEST_STREAK = 80  # the length doubles up to this, each time that the points were at fault
_MANY, _MANY_SHARE = 3, 0.05  # errors that are worth a warning at the end
_DIGITS = re.compile(r"\d+")


class Failures:
    """An error is an exception, a crash or a time-out. NaN is the objective's own answer."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.n_failed = self._n_ended = 0
        self.witness: Job | None = None  # the best point, to see whether the objective still works
        self.has_worked = False  # in this call
        self._best = (float("inf"),) * 2
        self._kinds: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        # The errors of points that were asked after every point that has given an answer.
        self._streak: dict[int, Outcome] = {}
        self._last_answer, self._length, self._is_long = -1, _STREAK, False

    def add(self, job_id: int, outcome: Outcome, point: Callable[[], Any], is_new: bool) -> None:
        self._n_ended += 1
        self.n_failed += outcome.status != OK
        if outcome.status in ERRORS:
            self._kinds[kind := _DIGITS.sub("0", str(outcome.error))] += 1
            self._examples.setdefault(kind, str(outcome.error))
        elif outcome.status == OK and (standing := self._standing(outcome)) < self._best:
            self._best, self.witness = standing, Job(CHECK_IDS + job_id, None, point())
        if not is_new:
            return
        if outcome.status not in ERRORS:
            self.has_worked, self._last_answer = True, max(self._last_answer, job_id)
            if self._streak and job_id > min(self._streak):
                self._streak = {i: error for i, error in self._streak.items() if i > job_id}
                self._is_long = len(self._streak) >= self._length
        elif job_id > self._last_answer:
            self._streak[job_id] = outcome
            # In the order of asking, since quick errors overtake slow answers.
            sides = count(job_id), count(job_id - 1, -1)
            in_a_row = sum(len(list(takewhile(self._streak.__contains__, side))) for side in sides)
            self._is_long |= in_a_row >= self._length

    def is_suspicious(self, at_the_end: bool) -> bool:
        """Whether the witness should be evaluated."""
        is_long = self._is_long or (at_the_end and len(self._streak) >= SHORT_STREAK)
        return is_long and self.witness is not None

    def blame_the_points(self) -> None:
        self._streak, self._is_long = {}, False
        self._length = min(2 * self._length, _LONGEST_STREAK)

    def raise_if_a_bug(self, pending: Iterable[int], at_the_end: bool) -> None:
        """Without a witness, errors from the first point on are taken for a bug."""
        if self.witness or self.has_worked or not (self._is_long or (at_the_end and self._streak)):
            return
        first = min(self._streak)
        is_timed_out = any(error.status == TIMED_OUT for error in self._streak.values())
        if not is_timed_out and all(job_id > first for job_id in pending):
            raise as_exception(
                self._streak[first],
                f"The first {len(self._streak)} evaluations all failed, which points to a bug in "
                "the objective or to something that it needs. If such failures are expected, "
                "return NaN for them. The first one:",
            )

    def outage(self, check: Outcome, has_journal: bool) -> BaseException:
        """The error to stop with, now that the witness has failed too."""
        kept = (
            "They cost no budget: run"
            if has_journal
            else "With journal= they would cost no budget. Run"
        )
        account = (
            f"{len(self._streak)} evaluations in a row failed, and so does a point that succeeded "
            "before. That points to an outage, as of a licence server or a disk, so the run has "
            f"stopped. {kept} the script again once the objective works. The error:"
        )
        if not self.has_worked:  # as for a bug at the start of a run
            return as_exception(check, account)
        error = RuntimeError(f"{account} {check.error}")
        error.__cause__ = as_exception(check, "The point that had succeeded before:")
        return error

    def warn_if_many(self, has_journal: bool) -> None:
        n_errors = self._kinds.total()
        if n_errors >= max(_MANY, _MANY_SHARE * self._n_ended):
            kind, n = self._kinds.most_common(1)[0]
            advice = " Once its cause is mended, retry_failed=True gives their budget back."
            warnings.warn(
                f"{n_errors} of {self._n_ended} evaluations raised, crashed or timed out, and "
                f"count against the budget. The commonest error, {n} times, was: "
                f"{self._examples[kind].rstrip('.')}.{advice * has_journal}",
                stacklevel=5,
            )

    def _standing(self, outcome: Outcome) -> tuple[float, float]:
        F, G, H = self._run.outputs.split(outcome.values).values()
        return sum(g for g in G if g > 0) + sum(map(abs, H)), -self._run.signs[0] * F[0]
