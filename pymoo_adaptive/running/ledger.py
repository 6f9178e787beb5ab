"""Where evaluations report their end, from any thread. This fixes the order of a run."""

import math
import queue
import threading
import time
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from ..core.description import Description
from ..core.interrupts import guard
from ..storage.journals.format import (
    OK,
    Row,
    outputs_in,
    plain_output,
    signs_of_infinite,
    values_as_json,
    values_in,
)
from ..storage.journals.writer import Journal
from .asking import Asker, Job
from .draws import Draws
from .evaluation import CHECK_IDS, Outcome
from .run import Run
from .signals import Signals

_WAKE = 0.2  # seconds. On Windows, Ctrl-C does not end a wait


class Resized(NamedTuple):
    """From here on the run has this many workers."""

    workers: int


Event = tuple[Job, Outcome] | Resized


class Ledger:
    """Writes each result down as it arrives, however busy the driver is, and then queues it.

    A problem's callback may change a result, and belongs in the driver's thread. So for such a
    problem the writing waits until the driver takes the result.
    """

    def __init__(
        self, asker: Asker, journal: Journal | None, seconds: float, signals: Signals
    ) -> None:
        self._asker, self._run, self._journal, self._signals = asker, asker.run, journal, signals
        self._origin = time.monotonic() - seconds
        self._lock, self._open = threading.RLock(), True
        self._events: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
        self._checks: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
        self._callback, self._draws = self._run.own_callback(), Draws()
        self._left_out: set[Any] = set()  # the outputs that the journal cannot hold
        self._stopped: set[int] = set()  # the points that a signal has once cut short

    @property
    def clock(self) -> float:
        """The seconds that the run has taken, with those of earlier calls."""
        return self.clock_at(time.monotonic())

    def clock_at(self, moment: float) -> float:
        return moment - self._origin

    def record(self, job: Job, outcome: Outcome) -> None:
        if job.id >= CHECK_IDS:
            self._checks.put((job, outcome))
            return
        outcome.clock, outcome.id = round(self.clock, 6), job.id
        is_suspect = outcome.status != OK and (outcome.by_signal or self._signals.are_recent)
        if is_suspect and job.id not in self._stopped:
            outcome.is_void = True
            self._stopped.add(job.id)
        self._add((job, outcome))

    def resize(self, workers: int) -> None:
        self._add(Resized(workers))

    def note(self, name: str, value: Any) -> None:
        """Put something on the journal's next row."""
        with self._lock:
            if self._journal is not None:
                self._journal.notes[name] = value

    def abort(self, error: BaseException) -> None:
        """Have the driver raise an error that is not one evaluation's own."""
        self._events.put(error)
        self._checks.put(error)

    def take(self) -> Event:
        event = self._completed(_next_in(self._events))
        if not isinstance(event, Resized):
            self._draws.warn_if_repeated(event[1])
        return event

    def take_check(self) -> Outcome:
        job, outcome = _next_in(self._checks)
        return (
            self._callback(job.point, outcome) if self._callback and not outcome.error else outcome
        )

    def untaken(self) -> list[tuple[Job, Outcome]]:
        events = [self._events.get() for _ in range(self._events.qsize())]
        whole = [self._completed(one) for one in events if not isinstance(one, BaseException)]
        return [event for event in whole if not isinstance(event, Resized)]

    def close(self) -> None:
        """What is cut short from now on is no failed evaluation."""
        with self._lock:
            self._open = False

    def _add(self, event: Event) -> None:
        with guard, self._lock:
            if not self._open:
                return
            try:
                if self._callback is None:
                    self._write(event)
            except Exception as error:
                self._open = False  # nothing may follow half a line
                self.abort(error)
            else:
                self._events.put(event)

    def _completed(self, event: Event) -> Event:
        if self._callback is not None:
            if not isinstance(event, Resized) and not (event[1].error or event[1].is_void):
                event = event[0], self._callback(event[0].point, event[1])
            with guard:
                self._write(event)
        return event

    def _write(self, event: Event) -> None:
        if (journal := self._journal) is None:
            return
        if isinstance(event, Resized):
            journal.notes.setdefault("sizes", []).append(event.workers)
        elif not event[1].is_void:
            journal.append(self._row_of(*event, journal.description))

    def _row_of(self, job: Job, outcome: Outcome, description: Description) -> Row:
        values = outcome.values or [math.nan] * description.outputs.width
        x = job.named if outcome.moved is None else self._run.labels_of(outcome.moved)
        declared = description.variables.members[0].dtype
        dtype, outputs = getattr(job.point, "dtype", declared), self._plain(outcome.outputs)
        is_moved = x != job.named or getattr(outcome.moved, "dtype", dtype) != dtype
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
            "outputs": outputs or None,
            "infinite_outputs": signs_of_infinite(outcome.outputs, outputs) or None,
            "error": outcome.error,
            "asked": job.named if is_moved else None,
            "dtype": None if dtype == declared else str(dtype),
            "copy_of": outcome.copy_of,
            "next_id": None if outcome.status == OK else self._asker.next_id,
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


def _next_in(waiting: "queue.SimpleQueue[Any]") -> Any:
    while True:
        with suppress(queue.Empty):
            item = waiting.get(timeout=_WAKE)
            break
    if isinstance(item, BaseException):
        raise item
    return item


def outcome_in(row: Row, run: Run) -> Outcome:
    return Outcome(
        values_in(row),
        outputs_in(row),
        run.point_at(row["x"], "float") if "asked" in row else None,  # as pymoo gives out["X"]
        row["status"],
        row.get("error"),
        started=row["started"],
        clock=row["clock"],
        id=row["id"],
    )
