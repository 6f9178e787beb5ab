"""One run of one algorithm on one problem, as a record of plain values."""

import copy
import math
import time
import traceback
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.termination import TerminateIfAny

from ...adapter.copies import own_copy
from ...adapter.limits import as_termination
from ...core.interrupts import guard
from ...core.points import Points
from ...core.seeding import seeded
from ...core.space import Array
from .meter import BudgetSpent, Meter
from .strategies import StrategyAlgorithm, is_strategy

RunRecord = dict[str, Any]
Cell = tuple[str, str, int]  # problem, algorithm, seed
N_FRONTS = 50  # snapshots of a front in a run


class RunSettings(NamedTuple):
    problem: Any
    algorithm: Any
    seed: int
    budget: int
    termination: Any
    measures: Mapping[str, Callable[[Any], float]]


def run(task: RunSettings) -> RunRecord:
    """Run the task. An error is recorded rather than raised."""
    wall, cpu = time.perf_counter(), time.thread_time()
    meter = None
    try:
        with one_thread(), seeded(task.seed), guard.watching():
            problem = own_copy(task.problem)
            meter = Meter(problem, task.budget)
            meter.install()
            wall, cpu = time.perf_counter(), time.thread_time()
            record = _optimise(task, problem, meter)
    except (Exception, SystemExit) as error:
        record = failure(error)
    times = {"seconds": time.perf_counter() - wall, "cpu_seconds": time.thread_time() - cpu}
    return record | times | {"n_eval": meter.n_eval if meter else 0}


def failure(error: BaseException) -> RunRecord:
    return {
        "error": f"{type(error).__name__}: {error}",
        "traceback": "".join(traceback.format_exception(error)),
    }


def _optimise(task: RunSettings, problem: Any, meter: Meter) -> RunRecord:
    termination = as_termination(("n_eval", task.budget))
    if task.termination is not None:
        termination = TerminateIfAny(termination, copy.deepcopy(as_termination(task.termination)))
    algorithm = copy.deepcopy(task.algorithm)
    if is_strategy(algorithm):
        algorithm = StrategyAlgorithm(algorithm)
    algorithm.setup(problem, termination=termination, seed=_seed_for(algorithm, task.seed))
    fronts: list[Any] = []

    def note_front() -> None:
        if problem.n_obj > 1 and algorithm.opt is not None:
            meter.batches.clear()
            due = (len(fronts) + 1) * task.budget / N_FRONTS
            if due <= meter.n_eval < task.budget:
                fronts.append(_snapshot(meter, algorithm)[0])

    # A user's own loop runs to its end in one step, and reports from within.
    if hasattr(algorithm, "_report_front"):
        algorithm._report_front = note_front
    try:
        while meter.n_eval < task.budget and algorithm.has_next():
            generation = algorithm.n_iter
            algorithm.next()
            # An algorithm that steps point by point renews its front only with each generation.
            if algorithm.n_iter != generation:
                note_front()
    except (BudgetSpent, Exception):
        # Compiled code may hand the cut back as an error of its own.
        if not meter.has_cut:
            raise
    if problem.n_obj > 1:
        last, violation = _snapshot(meter, algorithm)
        record = {"fronts": [*fronts, last]}
    else:
        meter.finish()
        violation, record = meter.best_key.real, {"curve": meter.curve, "x": _plain(meter.best_x)}
    record["sample"] = [[_plain(x), _plain(outcomes(point)[0])] for x, point in meter.sample]
    return record | {"violation": _finite(violation)} | meter.uncounted(_measure, task, algorithm)


def outcomes(points: Points) -> Array:
    """A row for each point: its objectives, and then its violation."""
    return np.column_stack([points.F, points.violation])


def _seed_for(algorithm: Any, seed: int) -> int:
    """pymoo's CMA-ES hands its seed to pycma, where 0 means the clock."""
    uses_pycma = any(cls.__module__.endswith("nonconvex.cmaes") for cls in type(algorithm).mro())
    return 2**31 - 1 if uses_pycma and seed == 0 else seed


def _measure(task: RunSettings, algorithm: Any) -> RunRecord:
    """A measure that fails has no value, and the run is kept."""
    record: RunRecord = {"measures": dict.fromkeys(task.measures)}
    for name, measure in task.measures.items():
        try:
            record["measures"][name] = _finite(measure(algorithm))
        except Exception as error:
            record["measure_error"] = f"{name}: {failure(error)['error']}"
    return record


def _snapshot(meter: Meter, algorithm: Any) -> tuple[Any, float]:
    front = meter.front(algorithm)
    return (meter.n_eval, front.F[front.violation == 0].tolist()), front.violation[0]


def _finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(name): _plain(item) for name, item in value.items()}
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return _finite(value)
    return value if value is None or isinstance(value, int | str) else repr(value)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401 (loads SciPy's own BLAS, so that it is found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    """Threaded linear algebra rounds differently, so results would depend on where they ran."""
    return _thread_pools().limit(limits=1, user_api="blas")
