"""Spread runs over local processes or an executor."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed
from itertools import islice
from typing import Any

from .run import Record, Task, failure, run
from .store import Cell

Finished = Iterator[tuple[Cell, Record]]


def execute(tasks: dict[Cell, Task], n_jobs: int, executor: Any) -> Finished:
    """Each run's record, as soon as it ends."""
    return _on_local_cores(tasks, n_jobs) if executor is None else _on_executor(tasks, executor)


def _on_local_cores(tasks: dict[Cell, Task], n_jobs: int) -> Finished:
    from joblib import Parallel, delayed, effective_n_jobs

    left = dict(tasks)

    def in_parallel(cells: list[Cell]) -> Finished:
        parallel = Parallel(n_jobs, "loky", return_as="generator_unordered", batch_size=1)
        for cell, record in parallel(delayed(_run_cell)(cell, tasks[cell]) for cell in cells):
            del left[cell]
            yield cell, record

    while left:
        try:
            yield from in_parallel(list(left))
        except BrokenExecutor:
            # A solver took its process down. Alone, each of the runs under way shows which.
            for cell in list(islice(left, effective_n_jobs(n_jobs))):
                try:
                    yield from in_parallel([cell])
                except BrokenExecutor as error:
                    del left[cell]
                    yield cell, failure(error)


def _on_executor(tasks: dict[Cell, Task], executor: Any) -> Finished:
    import cloudpickle

    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    futures = {}
    try:
        for cell, task in tasks.items():
            if isinstance(executor, ThreadPoolExecutor):
                futures[executor.submit(run, task)] = cell
            else:
                # pymoo's operators hold local functions, which a process pool could not pickle.
                futures[executor.submit(_run_pickled, cloudpickle.dumps(task))] = cell
        for future in as_completed(futures):
            error = future.exception()
            if isinstance(error, BrokenExecutor):
                raise error
            yield futures[future], future.result() if error is None else failure(error)
    finally:
        for future in futures:
            future.cancel()


def _run_cell(cell: Cell, task: Task) -> tuple[Cell, Record]:
    return cell, run(task)


def _run_pickled(payload: bytes) -> Record:
    import cloudpickle

    return run(cloudpickle.loads(payload))
