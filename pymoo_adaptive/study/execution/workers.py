"""Spread runs over local processes or an executor."""

import pickle
import random
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from itertools import islice
from types import SimpleNamespace
from typing import Any

from ...adapter.copies import WholeProblem, uses
from ...running.parcel import packed
from .messages import say
from .run import Cell, RunRecord, RunSettings, failure, run

Finished = Iterator[tuple[Cell, RunRecord]]


def execute(tasks: dict[Cell, RunSettings], n_jobs: int, executor: Any) -> Finished:
    """Each run's record, as soon as it ends."""
    from joblib import effective_n_jobs

    sent = {}
    if executor is not None or effective_n_jobs(n_jobs) > 1:
        sent = _those_that_can_leave(tasks, executor)
        yield from (
            _on_local_cores(sent, n_jobs) if executor is None else _on_executor(sent, executor)
        )
    yield from ((cell, run(task)) for cell, task in tasks.items() if cell not in sent)


def _those_that_can_leave(tasks: dict[Cell, RunSettings], executor: Any) -> dict[Cell, RunSettings]:
    pairs = {cell[:2]: task for cell, task in tasks.items()}
    obstacles = {pair: _obstacle(task, executor) for pair, task in pairs.items()}
    for (problem, algorithm), obstacle in obstacles.items():
        if obstacle:
            say(f"{algorithm!r} on {problem!r} runs in this process, one run at a time: {obstacle}")
    return {cell: task for cell, task in tasks.items() if not obstacles[cell[:2]]}


def _obstacle(task: RunSettings, executor: Any) -> str | None:
    if isinstance(executor, ThreadPoolExecutor):
        # Runs that fill the pool would wait for ever for their own evaluations.
        return "the problem needs the executor itself." if uses(task.problem, executor) else None
    try:
        _packed(task)
    except Exception as error:
        return f"it cannot be sent to a worker ({error})."
    return None


def _packed(task: RunSettings) -> bytes:
    return packed(WholeProblem(task, task.problem, with_dropped=True))


def _on_local_cores(tasks: dict[Cell, RunSettings], n_jobs: int) -> Finished:
    from joblib import Parallel, delayed, effective_n_jobs

    left = dict(tasks)

    def in_parallel(cells: list[Cell]) -> Finished:
        parallel = Parallel(n_jobs, "loky", return_as="generator_unordered", batch_size=1)
        for cell, record in parallel(
            delayed(_run_packed_cell)(cell, _packed(tasks[cell])) for cell in cells
        ):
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


def _on_executor(tasks: dict[Cell, RunSettings], executor: Any) -> Finished:
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    futures = {}
    try:
        for cell, task in tasks.items():
            if isinstance(executor, ThreadPoolExecutor):
                futures[executor.submit(run, task)] = cell
            else:
                futures[executor.submit(_run_packed, _packed(task))] = cell
        for future in as_completed(futures):
            error = future.exception()
            if isinstance(error, BrokenExecutor):
                raise error
            yield futures[future], future.result() if error is None else failure(error)
    finally:
        for future in futures:
            future.cancel()


def _run_packed_cell(cell: Cell, task: bytes) -> tuple[Cell, RunRecord]:
    return cell, _run_packed(task)


def _run_packed(payload: bytes) -> RunRecord:
    with _dask_draws_apart():
        return run(pickle.loads(payload))


@contextmanager
def _dask_draws_apart() -> Iterator[None]:
    """Dask's own threads draw from `random`, which would shift a seeded run's numbers."""
    spare = random.Random()
    stand_in = SimpleNamespace(**{n: getattr(spare, n, vars(random)[n]) for n in random.__all__})
    scopes = [
        vars(module)
        for name, module in sys.modules.copy().items()
        if name.startswith(("dask.", "distributed.")) and module is not None
    ]
    scopes = [scope for scope in scopes if scope.get("random") is random]
    for scope in scopes:
        scope["random"] = stand_in
    try:
        yield
    finally:
        for scope in scopes:
            scope["random"] = random
