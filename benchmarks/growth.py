"""How time and peak memory grow with the variables, the population and the budget."""

import resource
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_adaptive as pa
from pymoo_adaptive.problems import ThesisProblem

from .common import Command, run_parts
from .overhead import NAMES, Spheres, microseconds


def _cost(cls: Any, n_var: int, pop_size: int, budget: int) -> np.ndarray:
    """The best of three CPU times and, from a slower traced run, the peak of allocated memory."""
    options = {"walk_steps": 200} if hasattr(cls, "walk_steps") else {}  # the same work, less of it
    algorithm = cls(pop_size, **options)
    arguments = Spheres(1 + cls.method.several_objectives, n_var), algorithm, ("n_eval", budget)

    def run() -> int:
        return minimize(*arguments, seed=1).algorithm.evaluator.n_eval

    duration = budget * microseconds({cls.__name__: run}, repeats=3).item()
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([duration, peak])


def tenfold(command: Command) -> None:
    rows = {}
    for name in NAMES:
        cls = getattr(pa, name)
        sizes = np.array([4, 5, 100] if cls.method.never_repeats else [20, 20, 2000])
        minimize(Spheres(1 + cls.method.several_objectives, 2), cls(), ("n_eval", 50))  # imports
        usual = _cost(cls, *sizes)
        rows[name] = {
            column: "{:.1f} / {:.1f}".format(*_cost(cls, *sizes * (1 + 9 * step)) / usual)
            for column, step in zip(
                ["Variables", "Population", "Budget"], np.eye(3, dtype=int), strict=True
            )
        }
    command.publish("growth", pd.DataFrame(rows).T)


def _whole_process(name: str, n_var: int, budget: int) -> dict[str, float]:
    problem, marks = ThesisProblem("rastrigin", n_var, shifted=True), [time.process_time()]

    def mark(algorithm: Any) -> None:
        if algorithm.evaluator.n_eval >= budget * len(marks) / 5:
            marks.append(time.process_time())

    minimize(problem, getattr(pa, name)(), ("n_eval", budget), seed=1, callback=mark)
    return {
        "Peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "CPU seconds in each fifth of the run": ", ".join(f"{s:.1f}" for s in np.diff(marks)),
    }


def long_runs(command: Command) -> None:
    rows = {}
    for name, n_var, budget in [
        ("AdaptiveDifferenceSearch", 50, 100_000),
        ("AdaptiveDifferenceSearch", 50, 1_000_000),
        ("HybridSurrogatePSO", 100, 1000),
        ("OUPS", 5, 10_000),
    ]:
        # Forked from a new, small process, since the peak is inherited.
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            rows[f"{name}, D = {n_var}, {budget:,}"] = pool.submit(
                _whole_process, name, n_var, budget
            ).result()
    command.publish("long runs", pd.DataFrame(rows).T)


def large_study(command: Command) -> None:
    arguments = {"sphere": ThesisProblem("sphere", 2)}, {"swarm": pa.ParticleSwarm()}, 5, 10_000
    seconds = {}
    with TemporaryDirectory() as folder:
        pa.compare(*arguments, path=folder)
        for name, action in [
            ("Resume", lambda: pa.compare(*arguments, path=folder).runs),
            ("Load", lambda: pa.Study.load(folder).runs),
        ]:
            start = time.process_time()
            action()
            seconds[name] = time.process_time() - start
    command.publish("large study", pd.DataFrame({"10,000 runs, CPU seconds": seconds}).T)


if __name__ == "__main__":
    run_parts(__doc__, tenfold, long_runs, large_study)
