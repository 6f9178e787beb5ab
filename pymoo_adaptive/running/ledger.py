"""Where evaluations report their end, from any thread. This fixes the order of a run."""

import math
import queue
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.description import Description
from ..core.interrupts import guard
from ..storage.journals.format import Row, plain_output, values_as_json, values_in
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
        self._left_out: set[Any] = set()  # the outputs that the journal cannot hold
        self._ended: queue.SimpleQueue[tuple[Job, Outcome] | BaseException] = queue.SimpleQueue()

    @property
    def clock(self) -> float:
        """The seconds that the run has taken, with those of earlier calls."""
        return time.monotonic() - self._origin

    def record(self, job: Job, outcome: Outcome) -> None:
        with guard, self._lock:
            if not self._open:
                return
            outcome.clock, outcome.id = round(self.clock, 6), job.id
            try:
                if self._journal is not None:
                    self._journal.append(self._row_of(job, outcome, self._journal.description))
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

    def untaken(self) -> list[tuple[Job, Outcome]]:
        ended = [self._ended.get() for _ in range(self._ended.qsize())]
        return [result for result in ended if not isinstance(result, BaseException)]

    def close(self) -> None:
        """What is cut short from now on is no failed evaluation."""
        with self._lock:
            self._open = False

    def _row_of(self, job: Job, outcome: Outcome, description: Description) -> Row:
        values = outcome.values or [math.nan] * description.outputs.width
        x = job.named if outcome.moved is None else self._run.labels_of(outcome.moved)
        row = {
            "id": job.id,
            "x": x,
            **values_as_json(values, description.outputs),
            "status": outcome.status,
            "generation": job.generation,
            "started": round(outcome.started, 3),
            "seconds": round(outcome.seconds, 6),
            "clock": outcome.clock,
        }
        optional = {
            "outputs": self._plain(outcome.outputs) or None,
            "error": outcome.error,
            "asked": job.named if x != job.named else None,
            "copy_of": outcome.copy_of,
        }
        return row | {key: value for key, value in optional.items() if value is not None}

    def _plain(self, outputs: dict[Any, Any]) -> dict[str, Any]:
        plain = {}
        for name, value in outputs.items():
            try:
                plain[str(name)] = plain_output(value)
            except ValueError as limit:
                if value is not None and name not in self._left_out:
                    self._left_out.add(name)
                    warnings.warn(
                        f"The output {name!r} is left out of the journal, which keeps {limit}. A "
                        "resumed run will lack it: save it in a file named by point_id().",
                        stacklevel=2,
                    )
        return plain


def outcome_in(row: Row, run: Run) -> Outcome:
    return Outcome(
        values_in(row),
        {name: _revived(value) for name, value in row.get("outputs", {}).items()},
        run.point_at(row["x"]) if "asked" in row else None,
        row["status"],
        row.get("error"),
        started=row["started"],
        clock=row["clock"],
        id=row["id"],
    )


def _revived(value: Any) -> Any:
    if not isinstance(value, list):
        return math.nan if value is None else value
    array = np.array(value)
    return array.astype(float) if array.dtype == object else array
