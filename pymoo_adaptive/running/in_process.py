"""Evaluate in the calling process, or through the user's own `map`. An exception stops the run."""

import math
import time
from collections.abc import Callable
from typing import Any

from ..storage.journals.format import OK
from .asking import Job
from .evaluation import Outcome, Task, as_exception, evaluate
from .ledger import Ledger
from .run import Run

_SLOW = 0.25  # seconds


class InProcess:
    def __init__(self, run: Run, ledger: Ledger) -> None:
        self._run, self._ledger, self._map = run, ledger, run.own_map()
        self.capacity = 1 if self._map is None else math.inf

    def start(self, jobs: list[Job], n_running: int) -> None:
        waiting, errors = {job.id: job for job in jobs}, []

        def report(job_id: int, outcome: Outcome) -> None:
            if (job := waiting.pop(job_id, None)) is None:
                return
            if outcome.status != OK and outcome.seconds > _SLOW:
                # A scheduler's signal may have reached the simulator just before this process.
                time.sleep(_SLOW)
            if outcome.error is None:
                self._ledger.record(job, outcome)
            else:
                errors.append(outcome)

        work, numbered = _Reporting(self._run.task, report), [(job.id, job.point) for job in jobs]
        if self._map is None:
            work(numbered[0])
        else:
            with self._run.detached():
                for job_id, outcome in self._map(work, numbered):
                    report(job_id, outcome)
        if errors:
            raise as_exception(errors[0], None)
        if waiting:
            raise ValueError(
                f"The map gave {len(jobs) - len(waiting)} results for {len(jobs)} points."
            )

    def close(self) -> None:
        """There is nothing to end."""


class _Reporting:
    """In a thread it reports at once, since a map may hold its results until the last is in."""

    def __init__(self, task: Task, report: Callable[[int, Outcome], None] | None = None) -> None:
        self.task, self.report = task, report

    def __call__(self, numbered: tuple[int, Any]) -> tuple[int, Outcome]:
        outcome = evaluate(self.task, *numbered)
        if self.report is not None:
            self.report(numbered[0], outcome)
        return numbered[0], outcome

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reporting, (self.task,)
