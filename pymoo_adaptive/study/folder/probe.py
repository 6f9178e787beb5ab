"""Ask a problem whether it still gives the values of its stored runs."""

from typing import Any

import numpy as np

from ...adapter.copies import own_copy
from ...core.seeding import seeded
from ...core.space import Array
from ...identity.identity import NEARLY_FREE
from ..execution.meter import Meter
from ..execution.run import RunRecord, RunSettings, one_thread, outcomes, run

_QUICK_RUN = 2.0  # seconds
_N_POINTS = 6
_N_REPEATS = 8  # to measure the noise, where a value differs
_NOISE = 5  # times the range of the repeats; a run's best value is a lucky one
_ROUNDING = 1e-9

StoredRuns = list[tuple[RunSettings, RunRecord]]


def is_nearly_free(stored: StoredRuns) -> bool:
    seconds = sum(record["seconds"] for _, record in stored)
    return bool(seconds < NEARLY_FREE * sum(record["n_eval"] for _, record in stored))


def still_holds(stored: StoredRuns) -> bool | None:
    """Whether the problem gives the stored values, or None if that cannot be told."""
    pairs = [pair for _, record in stored for pair in _pairs(record)]
    if not pairs:
        return _repeats_a_run(*min(stored, key=lambda item: item[1]["seconds"]))
    try:
        with one_thread(), seeded(0):
            problem = own_copy(stored[0][0].problem)
            return all(_gives(problem, x, np.array(row)) for x, row in pairs[:_N_POINTS])
    except (Exception, SystemExit):
        return None


def _pairs(record: RunRecord) -> list[tuple[Any, list[float]]]:
    """Points with their objectives and violation."""
    pairs = [(x, row) for x, row in record.get("sample", ()) if None not in row]
    if record.get("curve") and record["violation"] == 0:
        pairs.append((record["x"], [record["curve"][-1][1], 0.0]))
    return pairs


def _gives(problem: Any, x: Any, stored: Array) -> bool:
    if np.allclose(_values(problem, x, 1), stored, rtol=_ROUNDING, atol=0):
        return True
    repeats = _values(problem, x, _N_REPEATS)
    if not np.isfinite(repeats).all():
        return False
    leeway = _NOISE * np.ptp(repeats, axis=0) + _ROUNDING * np.abs(stored)
    return bool((np.abs(np.median(repeats, axis=0) - stored) <= leeway).all())


def _values(problem: Any, x: Any, times: int) -> Array:
    meter = Meter(problem, times)
    for _ in range(times):
        meter.evaluate(np.array([x]), return_values_of=list("FGH"), return_as_dictionary=True)
    return outcomes(meter.recent())


def _repeats_a_run(task: RunSettings, record: RunRecord) -> bool | None:
    """Release 0.1.0 stored fronts without their points, so only a whole run can be compared."""
    if record["seconds"] > _QUICK_RUN:
        return None
    task = task._replace(measures={})
    if _end_alike(again := run(task), record):
        return True
    return False if _end_alike(again, run(task)) else None


def _end_alike(one: RunRecord, other: RunRecord) -> bool:
    """But for the last digits, in which one processor's arithmetic differs from another's."""
    if "error" in one or "error" in other:
        return False
    a, b = _ending(one), _ending(other)
    return len(a) == len(b) and np.allclose(a, b, _ROUNDING, atol=0, equal_nan=True)


def _ending(record: RunRecord) -> Array:
    """The values of the last front, and the violation."""
    front = record["fronts"][-1][1] if "fronts" in record else []
    return np.append(np.array(front, float), np.array(record["violation"], float))
