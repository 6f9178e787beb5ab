"""Ask a problem whether it still gives the values of its stored runs."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from ...adapter.copies import own_copy
from ...core.seeding import seeded
from ...core.space import Array
from ...identity.verdict import ENOUGH_REPEATS, Sample, decide
from ..execution.meter import Meter
from ..execution.run import RunRecord, RunSettings, one_thread, outcomes, run

_QUICK_RUN = 2.0  # seconds
_N_POINTS = 6
_NEARLY_FREE = 0.01  # seconds for an evaluation, below which a doubtful problem is asked

StoredRuns = list[tuple[RunSettings, RunRecord]]


def is_nearly_free(stored: StoredRuns) -> bool:
    seconds = sum(record["seconds"] for _, record in stored)
    return bool(seconds < _NEARLY_FREE * sum(record["n_eval"] for _, record in stored))


def still_holds(stored: StoredRuns, doubt: str) -> bool | None:
    """Whether the problem gives the stored values, or None if that cannot be told."""
    with one_thread(), seeded(0):
        if pairs := [pair for _, record in stored for pair in _pairs(record)][:_N_POINTS]:
            problem = cache(lambda: own_copy(stored[0][0].problem))
            samples = [Sample(np.array(row), partial(_values, problem, x)) for x, row in pairs]
            return decide("", doubt, samples, ENOUGH_REPEATS).holds
    # Release 0.1.0 stored fronts without their points, so only a whole run can be compared.
    task, record = min(stored, key=lambda item: item[1]["seconds"])
    again = Sample(_ending(record), lambda: _ending(run(task._replace(measures={}))))
    return decide("", doubt, [again] * (record["seconds"] <= _QUICK_RUN), n_repeats=1).holds


def _pairs(record: RunRecord) -> list[tuple[Any, list[float]]]:
    """Points with their objectives and violation."""
    pairs = [(x, row) for x, row in record.get("sample", ()) if None not in row]
    if record.get("curve") and record["violation"] == 0:
        pairs.append((record["x"], [record["curve"][-1][1], 0.0]))
    return pairs


def _values(problem: Callable[[], Any], x: Any) -> Array:
    meter = Meter(problem(), 1)
    meter.evaluate(np.array([x]), return_values_of=list("FGH"), return_as_dictionary=True)
    return outcomes(meter.recent())[0]


def _ending(record: RunRecord) -> Array:
    """The violation, and a few sums that stand for the last front."""
    front = np.array(record["fronts"][-1][1] if "fronts" in record else [])
    return np.array(
        [record["violation"] or 0, front.size, np.abs(front).sum(), np.square(front).sum()]
    )
