"""What the driver and the journal cost: for each evaluation, to read, and to resume."""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pymoo.algorithms.soo.nonconvex.ga import GA

from pymoo_adaptive import (
    AdaptiveDifferenceSearch,
    AdaptiveSearch,
    as_problem,
    minimize,
    read_journal,
)

from .common import Command, run_parts

PROBLEM = as_problem(lambda x: float(x @ x), [(-5, 4)] * 10)


def seconds_for(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def solve(kind: Any, budget: int, **settings: Any) -> float:
    return seconds_for(lambda: minimize(PROBLEM, kind(), ("n_eval", budget), seed=1, **settings))


def overhead(command: Command) -> None:
    """Milliseconds for each evaluation of a free objective, with the start of the workers."""
    budget, repeats, table = 3000, 5 if command.full else 2, {}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as threads:
        ways = {"Journal": {}, "Journal, 2 threads": {"executor": threads}}
        ways["Journal, 2 processes"] = {"workers": 2}
        for kind in (AdaptiveSearch, AdaptiveDifferenceSearch, GA):
            plain = min(solve(kind, budget) for _ in range(repeats))
            row = {"Plain run": plain}
            for name, settings in ways.items():
                paths = [Path(folder, f"{kind.__name__} {name} {n}") for n in range(repeats)]
                row[name] = min(solve(kind, budget, journal=p, **settings) for p in paths) - plain
            table[kind.__name__] = {name: round(1000 * s / budget, 2) for name, s in row.items()}
    command.publish("driver overhead", pd.DataFrame(table).T.rename_axis("ms"))


def length(command: Command) -> None:
    """Seconds to read a journal, and to resume a run from it."""
    table = {}
    with tempfile.TemporaryDirectory() as folder:
        for n_rows in (1000, 10_000, 100_000):
            path = Path(folder, str(n_rows))
            solve(AdaptiveSearch, n_rows, journal=path)
            resuming = solve(AdaptiveSearch, n_rows, journal=path)
            table[f"{n_rows:,}"] = {
                "Reading, s": min(seconds_for(partial(read_journal, path)) for _ in range(3)),
                "Resuming, s": resuming,
                "Resuming, ms for each row": 1000 * resuming / n_rows,
            }
    command.publish("journal length", pd.DataFrame(table).T.rename_axis("Rows"))


if __name__ == "__main__":
    run_parts(__doc__, overhead, length)
