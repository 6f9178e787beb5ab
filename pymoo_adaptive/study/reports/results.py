"""The stored runs of a study, as tables of values."""

import math
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

from ...core.parameters import Number, OneOf
from ...core.space import Array
from ..execution.run import RunRecord
from ..folder.store import Cell, Plan

if TYPE_CHECKING:
    import pandas as pd

NAMES = ["problem", "algorithm", "seed"]
_FACTS = ["violation", "n_eval", "seconds", "cpu_seconds", "error"]
_FAR = 10  # times the extent of the best front, beyond which a reference point blurs differences
_ROUNDED = 1e-4  # how far a published optimum may be off, as a share of it
RUN_COLUMNS = [*NAMES, "value", *_FACTS, "solution"]


class Results:
    """A run's *loss* is its value, turned so that less is better, and infinite if it has none."""

    def __init__(
        self, plan: Plan, records: dict[Cell, RunRecord], reused: dict[Cell, str] | None = None
    ) -> None:
        self._reused = reused or {}
        self._plan = plan
        self._records = {cell: records[cell] for cell in plan.cells() if cell in records}

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each run. `solution` is its best point, or its front's objectives."""
        import pandas as pd

        rows = []
        for cell, record in self._records.items():
            curve = self._curve(cell, last_only=True)
            solution = record.get("x")
            if "fronts" in record:
                front = record["fronts"][-1][1]
                solution = self._in_own_sign(cell[0], front).tolist() if front else []
            row = [*cell, curve[-1][1] if curve else math.nan, *map(record.get, _FACTS), solution]
            rows.append(dict(zip(RUN_COLUMNS, row, strict=True)) | record.get("measures", {}))
        frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=RUN_COLUMNS)
        return frame.astype({"value": float, "violation": float})

    @cached_property
    def reused(self) -> "pd.DataFrame":
        """A row for each run that `compare` took from its folder.

        `doubt` says why the run might no longer hold, and is empty if there is no such reason.
        """
        import pandas as pd

        rows = [(*cell, doubt) for cell, doubt in self._reused.items()]
        return pd.DataFrame(rows, columns=[*NAMES, "doubt"])

    @cached_property
    def curves(self) -> "pd.DataFrame":
        """Each run's `value` by `n_eval`, read at up to 160 points and given where it changed."""
        import pandas as pd

        rows = [(*cell, *point) for cell in self._records for point in self._curve(cell)]
        return pd.DataFrame(rows, columns=[*NAMES, "n_eval", "value"])

    @cached_property
    def reference_points(self) -> dict[str, Array]:
        """The hypervolume's reference point for each problem with several objectives."""
        return {name: self._in_own_sign(name, point) for name, point in self._references.items()}

    @cached_property
    def _references(self) -> dict[str, Array]:
        """The reference points as they are stored, where less is better in every objective."""
        points = {}
        for name, problem in self._plan.problems.items():
            if "reference_point" in problem:
                points[name] = np.array(problem["reference_point"])
            elif name in self._final_points:
                points[name] = _reference_point(self._final_points[name])
        return points

    @cached_property
    def _final_points(self) -> dict[str, Array]:
        """The points of all last fronts, for each problem that has any."""
        finals: dict[str, list[Any]] = {}
        for cell, record in self._records.items():
            if "fronts" in record and (front := record["fronts"][-1][1]):
                finals.setdefault(cell[0], []).extend(front)
        return {name: np.array(points) for name, points in finals.items()}

    def _with_far_references(self) -> list[str]:
        """The problems on which poor fronts have pushed the default reference point far out."""
        names = []
        for name, F in self._final_points.items():
            if "reference_point" not in self._plan.problems[name]:
                best = F[moocore.is_nondominated(F)]
                beyond, extent = self._references[name] - best.max(axis=0), np.ptp(best, axis=0)
                names += [name] * bool(((beyond > _FAR * extent) & (extent > 0)).any())
        return names

    def _sign(self, problem: str) -> int:
        """What turns a value into a loss, of which less is better."""
        return int(self._in_own_sign(problem, 1)[0]) if self._is_single(problem) else -1

    def _is_single(self, problem: str) -> bool:
        return bool(self._plan.problems[problem]["n_obj"] == 1)

    def _in_own_sign(self, problem: str, F: Any) -> Array:
        """Stored objectives, which are all minimised, as the user's function gave them."""
        return -np.array(self._plan.problems[problem].get("weights", [-1.0])) * F + 0.0

    def _curve(self, cell: Cell, last_only: bool = False) -> list[Any]:
        record = self._records[cell]
        if "fronts" not in record:
            sign = self._sign(cell[0])
            return [(n_eval, sign * loss + 0.0) for n_eval, loss in record.get("curve", [])]
        return [
            (n_eval, moocore.hypervolume(front, ref=self._references[cell[0]]))
            for n_eval, front in record["fronts"][-1 if last_only else 0 :]
            if front
        ]

    def _losses_at(self, cell: Cell, n_eval: Array) -> Array:
        counts, values = np.reshape(self._curve(cell), (-1, 2)).T
        return np.append(np.inf, self._sign(cell[0]) * values)[counts.searchsorted(n_eval, "right")]

    def _by_problem(self, argument: str, given: Any) -> dict[str, float]:
        """From one number for all problems, or a mapping with some of them."""
        if given is None:
            return {}
        names = self._plan.problems
        values = dict(given) if hasattr(given, "keys") else dict.fromkeys(names, given)
        for name, value in values.items():
            OneOf(tuple(names)).check(f"a name in {argument}", name)
            values[name] = np.asarray(value).item() if np.size(value) == 1 else value
            if not (argument == "floor" and np.array_equal(value, -math.inf)):
                Number(-math.inf).check(argument, values[name])
        return values

    def _optima(self, optimum: Any) -> dict[str, float]:
        """One number for all is not meant for hypervolumes, if the study has other values too."""
        optima = self._by_problem("optimum", optimum)
        if not hasattr(optimum, "keys") and any(map(self._is_single, optima)):
            optima = {name: value for name, value in optima.items() if self._is_single(name)}
        least = self._losses().groupby("problem")["loss"].min()
        for name, value in optima.items():
            sign, loss = self._sign(name), least.get(name, math.inf)
            if loss < sign * value - max(_ROUNDED * abs(value), 1e-8):
                message = f"A run on {name!r} reached {sign * loss:g}, beyond optimum={value:g}."
                warnings.warn(message, stacklevel=3)
        return optima

    def _losses(self, floor: Any = None) -> "pd.DataFrame":
        """The runs with their `loss`. Violation orders those that have no value."""
        runs = self.runs
        signs = runs["problem"].map(self._sign).astype(float)
        loss = (signs * runs["value"]).fillna(np.inf)
        floors = runs["problem"].map(self._by_problem("floor", floor)).astype(float)
        loss = loss.mask((signs > 0) & (loss < floors), floors)
        return runs.assign(loss=loss, violation=runs["violation"].fillna(np.inf))


def _reference_point(F: Array) -> Array:
    """A tenth of their range beyond all fronts, so that every point of every front counts."""
    worst, span = F.max(axis=0), np.ptp(F, axis=0)
    return worst + 0.1 * np.where(span > 0, span, np.where(worst == 0, 1, np.abs(worst)))


def quartiles(values: Array) -> Array:
    """The three quartiles along the first axis. Unlike NumPy's, they allow for infinity."""
    ordered = np.sort(values, axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    share = (places % 1).reshape(3, *[1] * (values.ndim - 1))
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.isinf(above), np.inf, below + share * (above - below))


def rounding_of_median(values: Array) -> float:
    """How far rounding can have moved a median that lies between two values."""
    middle = np.sort(values)[[(len(values) - 1) // 2, len(values) // 2]]
    is_between = middle[0] < middle[1] < np.inf
    return 4 * float(np.spacing(np.abs(middle).max())) if is_between else 0.0
