"""Where evaluations report their end, from any thread. This fixes the order of a run."""

import math
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.interrupts import guard
from ..storage.journals.format import Row, plain_numbers, plain_outputs, values_in
from ..storage.journals.writer import Journal
from .evaluation import Outcome
from .run import Run

_WAKE = 0.2  # seconds. On Windows, Ctrl-C does not end a wait


@dataclass
class Job:
    """A point that has been asked. `named` is its form in the journal."""

    id: int
    individual: Any
    point: Any
    generation: int
    named: dict[str, Any] | None


class Ledger:
    """Writes each result down as it arrives, however busy the driver is, and then queues it."""

    def __init__(self, run: Run, journal: Journal | None, seconds: float) -> None:
        self._run, self._journal = run, journal
        self._origin = time.monotonic() - seconds
        self._lock, self._open = threading.Lock(), True
        self._ended: queue.SimpleQueue[tuple[Job, Outcome] | BaseException] = queue.SimpleQueue()

    @property
    def clock(self) -> float:
        """The seconds that the run has taken, with those of earlier calls."""
        return time.monotonic() - self._origin

    def record(self, job: Job, outcome: Outcome) -> None:
        with guard, self._lock:
            if not self._open:
                return
            outcome.clock = round(self.clock, 6)
            try:
                if self._journal is not None:
                    self._journal.append(_row_of(job, outcome, self._run, self._journal))
            except Exception as error:
                self._open = False  # nothing may follow half a line
                self._ended.put(error)
            else:
                self._ended.put((job, outcome))

    def abort(self, error: BaseException) -> None:
        """Have the driver raise an error that is not one evaluation's own."""
        self._ended.put(error)

    def take(self) -> tuple[Job, Outcome]:
        while True:
            with suppress(queue.Empty):
                ended = self._ended.get(timeout=_WAKE)
                break
        if isinstance(ended, BaseException):
            raise ended
        return ended

    def close(self) -> None:
        """What is cut short from now on is no failed evaluation."""
        with self._lock:
            self._open = False


def _row_of(job: Job, outcome: Outcome, run: Run, journal: Journal) -> Row:
    layout = journal.layout
    n_obj, first_eq = len(layout.weights), len(layout.weights) + layout.n_ieq
    values = plain_numbers(outcome.values or [math.nan] * (first_eq + layout.n_eq))
    x = job.named if outcome.moved is None else layout.named(run.to_numbers(outcome.moved))
    row = {
        "id": job.id,
        "x": x,
        "F": values[:n_obj],
        "G": values[n_obj:first_eq],
        "H": values[first_eq:],
        "status": outcome.status,
        "generation": job.generation,
        "started": round(outcome.started, 3),
        "seconds": round(outcome.seconds, 6),
        "clock": outcome.clock,
    }
    optional = {
        "outputs": plain_outputs(outcome.outputs),
        "error": outcome.error,
        "asked": x != job.named and job.named,
    }
    return row | {key: value for key, value in optional.items() if value}


def outcome_in(row: Row, run: Run, journal: Journal) -> Outcome:
    moved = run.from_numbers(journal.layout.numbers(row["x"])) if "asked" in row else None
    values = [math.nan if value is None else float(value) for value in values_in(row)]
    outputs = {name: _revived(value) for name, value in row.get("outputs", {}).items()}
    return Outcome(
        values,
        outputs,
        moved,
        row["status"],
        row.get("error"),
        started=row["started"],
        clock=row["clock"],
    )


def _revived(value: Any) -> Any:
    if not isinstance(value, list):
        return math.nan if value is None else value
    array = np.array(value)
    return array.astype(float) if array.dtype == object else array
