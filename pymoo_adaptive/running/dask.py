"""Evaluate on a Dask cluster, whose workers come and go."""

import uuid
from collections import deque
from contextlib import suppress
from functools import partial
from typing import Any

import distributed

from ..storage.journals.format import CRASHED
from .asking import Job
from .evaluation import Outcome
from .executors import Flight, OnExecutor
from .ledger import Ledger
from .options import Options, demand_of
from .parcel import Parcel, arrived
from .remote import evaluate_within
from .run import Run


class _Problem(distributed.WorkerPlugin):
    """The scheduler keeps it, and gives it to every worker that there is or that joins."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed


class OnDask(OnExecutor):
    """Dask fails every task on a worker that dies, so each of those is tried again by itself."""

    def __init__(self, run: Run, ledger: Ledger, options: Options) -> None:
        self._client, self._demand = options.dask_client, options.workers
        self._follows = options.follows_cluster
        self._suspects: deque[Job] = deque()  # the first is on trial, if `_on_trial`
        self._held: list[Job] = []
        self._on_trial = self._needs_quiet = False
        super().__init__(run, ledger, options)
        try:
            self._client.register_plugin(_Problem(self.shipment.packed), name=self.shipment.name)
            if self.timeout is not None:
                self._client.subscribe_topic(
                    self.shipment.name, lambda event: self.give_up(event[1])
                )
        except BaseException:
            self.close()
            raise

    def start(self, jobs: list[Job], n_running: int) -> None:
        with self.lock:
            self._held += jobs
        self._go_on()

    def close(self) -> None:
        super().close()
        with suppress(Exception):  # the cluster may be gone
            if self._client.status == "running":
                self._client.unregister_worker_plugin(self.shipment.name)
                if self.timeout is not None:
                    self._client.unsubscribe_topic(self.shipment.name)

    def send(self, job: Job, with_problem: bool) -> Any:
        arguments = self.shipment.name, job.id, Parcel(job.point), self.timeout
        key = {"key": f"evaluate-{uuid.uuid4().hex}"} if self.executor is self._client else {}
        return self.executor.submit(_carry_out, *arguments, **key)

    def end(self, job_id: int, outcome: Outcome) -> Flight | None:
        flight = super().end(job_id, outcome)
        with self.lock:
            if self._on_trial and self._suspects[0].id == job_id:
                self._suspects.popleft()
                self._on_trial = False
        return flight

    def handle(self, flight: Flight, error: BaseException) -> None:
        job = flight.job
        if not isinstance(error, distributed.KilledWorker):
            super().handle(flight, error)
        elif self._on_trial and self._suspects[0] is job:
            self.end(job.id, Outcome.lost(CRASHED, str(error), flight.submitted))
        else:
            # Workers of one thread run nothing beside a suspect, so the others can go on.
            shares = error.last_worker.nthreads > 1
            with self.lock:
                self._needs_quiet = shares or (self._needs_quiet and bool(self._suspects))
                self._suspects.append(self.flights.pop(job.id).job)

    def watch(self) -> None:
        self._go_on()
        if self._follows and (demand := demand_of(self._client)) != self._demand:
            self._demand = demand
            self.ledger.resize(demand)

    def _go_on(self) -> None:
        with self.lock:
            jobs, is_quiet = [], not (self._needs_quiet and self.flights)
            if self._suspects and not self._on_trial and is_quiet:
                jobs, self._on_trial = [self._suspects[0]], True
            if not (self._suspects and self._needs_quiet):
                jobs, self._held = jobs + self._held, []
            for job in jobs:
                self.submit(job, with_problem=False)


def _carry_out(name: str, job_id: int, point: Parcel, timeout: float | None) -> Parcel:
    worker = distributed.get_worker()
    task = arrived(name, worker.plugins[name].packed)
    assert task is not None
    when_late = partial(_leave_thread, worker, name, job_id, worker.get_current_task())
    return Parcel(evaluate_within(timeout, when_late, task, job_id, point.content))


def _leave_thread(worker: Any, topic: str, job_id: int, key: str) -> None:
    """Do for a hung thread what `distributed.secede` would, so that its slot comes back."""
    from distributed.worker_state_machine import SecedeEvent

    worker.executor._max_workers += 1
    event = SecedeEvent(key=key, compute_duration=0, stimulus_id=f"timeout-{key}")
    worker.loop.add_callback(worker.handle_stimulus, event)
    worker.log_event(topic, job_id)
