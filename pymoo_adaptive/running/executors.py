"""Evaluate on the user's executor."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from .asking import Job
from .evaluation import Outcome
from .ledger import Ledger
from .options import Options, size_of
from .parcel import Parcel, Shipment
from .remote import Order, carry_out
from .run import Run

_POLL = 0.2  # seconds
_GRACE = 10.0  # seconds beyond the time-out, in which another process may start and give up itself
_SMALL = 10_000  # bytes of a problem that is not worth a second journey


@dataclass
class Flight:
    job: Job
    submitted: float
    future: Any = None
    running_since: float = math.inf


class OnExecutor:
    """A worker is sent the problem at first, and again only if it answers that it lacks it."""

    def __init__(self, run: Run, ledger: Ledger, options: Options) -> None:
        self.ledger, self.executor, self.timeout = ledger, options.executor, options.timeout
        self.shipment = Shipment(run)
        self.flights: dict[int, Flight] = {}
        self.lock, self.closed = threading.RLock(), threading.Event()
        self.size = size_of(self.executor) or options.workers or 1
        self._n_sent = self._n_lacking = 0
        self._stuck: list[Any] = []  # the futures of evaluations that have timed out
        self._n_added_threads = 0
        if isinstance(self.executor, ProcessPoolExecutor):
            self.shipment.packed  # noqa: B018  (now, in this thread, and before any evaluation)
        threading.Thread(target=self._keep_watching, daemon=True).start()

    def start(self, jobs: list[Job], n_running: int) -> None:
        for job in jobs:
            # Some executors start a new process for every job.
            are_new = self._n_sent < self.size or self._n_lacking > self.size + self._n_sent / 10
            is_small = len(vars(self.shipment).get("packed", "")) < _SMALL
            self.submit(job, with_problem=are_new or is_small)

    def close(self) -> None:
        with self.lock:
            self.closed.set()
            flights, self.flights = list(self.flights.values()), {}
            if self._n_added_threads:
                self.executor._max_workers -= self._n_added_threads
        for flight in flights:
            with suppress(Exception):  # the cluster may be gone
                flight.future.cancel()

    def submit(self, job: Job, with_problem: bool) -> None:
        flight, self._n_sent = Flight(job, time.time()), self._n_sent + 1
        with self.lock:
            if self.closed.is_set():
                return
            self.flights[job.id] = flight
        flight.future = future = self.send(job, with_problem)
        report = partial(self._report, flight)
        if hasattr(future, "add_done_callback"):
            future.add_done_callback(report)
        else:  # such as a job of submitit
            threading.Thread(target=report, args=(future,), daemon=True).start()

    def send(self, job: Job, with_problem: bool) -> Any:
        when_late = partial(self._leave_thread, job.id)
        order = Order(job.id, job.point, self.timeout, self.shipment, with_problem, when_late)
        return self.executor.submit(carry_out, order)

    def end(self, job_id: int, outcome: Outcome) -> Flight | None:
        """Record how a job ended, unless that has been done."""
        with self.lock:
            flight = self.flights.pop(job_id, None)
        if flight is not None:
            self.ledger.record(flight.job, outcome)
        return flight

    def give_up(self, job_id: int) -> Flight | None:
        assert self.timeout is not None
        return self.end(job_id, Outcome.timed_out(self.timeout, time.time() - self.timeout))

    def handle(self, flight: Flight, error: BaseException) -> None:
        """The executor has failed, and not the objective."""
        self.ledger.abort(error)

    def watch(self) -> None:
        """Time out what another process cannot interrupt, such as compiled code."""
        if self.timeout is None or isinstance(self.executor, ThreadPoolExecutor):
            return
        self._stuck = [future for future in self._stuck if not future.done()]
        with self.lock:
            flights = list(self.flights.values())
        running = [one for one in flights if getattr(one.future, "running", bool)() is True]
        if flights and len(self._stuck) >= self.size:
            raise RuntimeError(
                f"Every worker of the executor is stuck in an evaluation that passed timeout="
                f"{self.timeout:g} and cannot be interrupted. Use workers= without an executor, "
                "which ends such evaluations."
            )
        # A process pool calls a job running as soon as it is next in line.
        for flight in running[: self.size - len(self._stuck)]:
            flight.running_since = min(flight.running_since, time.monotonic())
            if time.monotonic() - flight.running_since > self.timeout + _GRACE:
                self._stuck += [flight.future] if self.give_up(flight.job.id) else []

    def _keep_watching(self) -> None:
        while not self.closed.wait(_POLL):
            self._aborting(self.watch)

    def _report(self, flight: Flight, future: Any) -> None:
        if self.flights.get(flight.job.id) is not flight:
            return
        try:
            answer: Parcel = future.result()
        except BaseException as error:
            return self._aborting(partial(self.handle, flight, error))
        if answer.content is not None:
            self._aborting(partial(self.end, flight.job.id, answer.content))
        else:
            self._n_lacking += 1
            self._aborting(partial(self.submit, flight.job, with_problem=True))

    def _aborting(self, step: Callable[[], Any]) -> None:
        """An error in another thread would otherwise leave the driver waiting for ever."""
        try:
            step()
        except BaseException as error:
            self.ledger.abort(error)

    def _leave_thread(self, job_id: int) -> None:
        """No one can end a thread, so the pool gets another for the rest of the run."""
        with self.lock:
            if job_id in self.flights and isinstance(self.executor, ThreadPoolExecutor):
                self._n_added_threads += 1
                self.executor._max_workers += 1
                self.executor.submit(int)  # which starts the thread
        self.give_up(job_id)
