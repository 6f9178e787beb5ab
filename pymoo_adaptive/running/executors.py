"""Evaluate on the user's executor or Dask client."""

import contextvars
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from ..storage.journals.format import CRASHED
from .evaluation import Outcome, Task, evaluate
from .ledger import Job, Ledger
from .options import is_dask
from .parcel import Parcel, packed_task, unpacked_task
from .run import Run


class OnExecutor:
    def __init__(
        self, run: Run, ledger: Ledger, size: int, timeout: float | None, executor: Any
    ) -> None:
        self.capacity, self._ledger, self._timeout = size, ledger, timeout
        self._task = _SentTask(run)
        self._futures: dict[int, Any] = {}
        self._submit = (
            partial(executor.submit, pure=False) if is_dask(executor) else executor.submit
        )
        if is_dask(executor) or isinstance(executor, ProcessPoolExecutor):
            self._task.packed  # noqa: B018  (now, in this thread, and before any evaluation)

    def start(self, jobs: list[Job], n_running: int) -> None:
        for job in jobs:
            arguments = self._task, job.id, Parcel(job.point), self._timeout
            future = self._futures[job.id] = self._submit(_evaluate_there, *arguments)
            future.add_done_callback(partial(self._report, job, time.time()))

    def close(self) -> None:
        for future in list(self._futures.values()):
            with suppress(Exception):  # the cluster may be gone
                future.cancel()

    def _report(self, job: Job, submitted: float, future: Any) -> None:
        try:
            self._ledger.record(job, future.result().content)
        except BaseException as error:
            if type(error).__name__ == "KilledWorker":  # Dask has tried other workers too
                self._ledger.record(job, Outcome.lost(CRASHED, str(error), submitted))
            else:
                self._ledger.abort(error)
        self._futures.pop(job.id, None)


class _SentTask:
    """The task itself in this process. It is pickled once, and each other process loads it once."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def packed(self) -> bytes:
        return packed_task(self._run)

    def __call__(self, point: Any) -> Outcome:
        return self._run.task(point)

    def __reduce__(self) -> tuple[Any, ...]:
        return _ArrivedTask, (self.packed,)


@dataclass
class _ArrivedTask:
    packed: bytes = field(repr=False)


def _evaluate_there(sent: Any, job_id: int, point: Parcel, timeout: float | None) -> Parcel:
    """The time-out is kept here, so that waiting in a queue is free and the slot comes back."""
    task: Task = unpacked_task(sent.packed) if isinstance(sent, _ArrivedTask) else sent
    if timeout is None:
        return Parcel(evaluate(task, job_id, point.content))
    result: Future[Outcome] = Future()

    def work() -> None:
        try:
            result.set_result(evaluate(task, job_id, point.content))
        except BaseException as error:
            result.set_exception(error)

    started = time.time()
    threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True).start()
    wait([result], timeout)
    return Parcel(result.result() if result.done() else Outcome.timed_out(timeout, started))
