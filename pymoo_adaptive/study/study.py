"""The results of a comparison, and their analysis."""

import math
import os
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

from ..core.parameters import Number, OneOf
from ..core.space import Array, as_numbers
from . import plots, tables
from .meter import checkpoints_of
from .run import Record
from .statistics import Significance, significance
from .store import Cell, Plan, Store
from .targets import DEFAULT_GAPS, share_reached

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_NAMES = ["problem", "algorithm", "seed"]
_FACTS = ["violation", "n_eval", "seconds", "cpu_seconds", "error"]
RUN_COLUMNS = [*_NAMES, "value", *_FACTS, "solution"]


class Study:
    """The runs of `compare`, with tables, tests and plots.

    Get one from `compare`, or from `Study.load`. A run's `value` is its best feasible objective
    or, for several objectives, the hypervolume of its feasible front, where more is better. A run
    that failed or found nothing feasible has none, and counts as worse than every run that has.
    Objectives have the sign that the user's function gave them, also where they are maximised.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import Firefly, ParticleSwarm, compare
    >>> algorithms = {"swarm": ParticleSwarm(), "firefly": Firefly()}
    >>> study = compare({"sphere": get_problem("sphere")}, algorithms, 3000, 3, progress=False)
    >>> study.ranks().to_dict()
    {'swarm': 1.0, 'firefly': 2.0}
    """

    def __init__(
        self, plan: Plan, records: dict[Cell, Record], reused: dict[Cell, str] | None = None
    ) -> None:
        self._reused = reused or {}
        self._plan = plan
        self._records = {cell: records[cell] for cell in plan.cells() if cell in records}

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Open the folder of a finished or unfinished study, without the objects that made it."""
        store = Store(Path(path).expanduser())
        plan = store.read_plan()
        return cls(plan, store.read_runs(plan))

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
        return pd.DataFrame(rows, columns=[*_NAMES, "doubt"])

    @cached_property
    def curves(self) -> "pd.DataFrame":
        """Each run's `value` by `n_eval`, read at up to 160 points and given where it changed."""
        import pandas as pd

        rows = [(*cell, *point) for cell in self._records for point in self._curve(cell)]
        return pd.DataFrame(rows, columns=[*_NAMES, "n_eval", "value"])

    @cached_property
    def reference_points(self) -> dict[str, Array]:
        """The hypervolume's reference point for each problem with several objectives."""
        return {name: self._in_own_sign(name, point) for name, point in self._references.items()}

    @cached_property
    def _references(self) -> dict[str, Array]:
        """The reference points as they are stored, where less is better in every objective."""
        finals: dict[str, list[Any]] = {name: [] for name in self._plan.problems}
        for cell, record in self._records.items():
            if "fronts" in record and (front := record["fronts"][-1][1]):
                finals[cell[0]].append(np.array(front))
        points = {}
        for name, problem in self._plan.problems.items():
            if "reference_point" in problem:
                points[name] = np.array(problem["reference_point"])
            elif finals[name]:
                points[name] = _reference_point(finals[name])
        return points

    def summary(self) -> "pd.DataFrame":
        """The median and quartiles of each problem and algorithm, and counts of its runs."""
        import pandas as pd

        rows = []
        for (problem, algorithm), runs in self._losses().groupby(_NAMES[:2], sort=False):
            low, median, high = np.sort(
                self._sign(problem) * _quartiles(runs["loss"].to_numpy()) + 0.0
            )
            counts = len(runs), runs["value"].notna().sum(), runs["error"].notna().sum()
            rows.append((problem, algorithm, median, low, high, *map(int, counts)))
        columns = ["median", "lower_quartile", "upper_quartile", "runs", "feasible", "failed"]
        return pd.DataFrame(rows, columns=[*_NAMES[:2], *columns])

    def table(self, format: str = "text", digits: int = 4) -> str:
        """The median of each cell, with the interquartile range in brackets.

        Where not all runs have a value, the count follows, as in "7/10 feasible". An unfinished
        study shows "3/10 runs".

        Parameters
        ----------
        format : {"text", "markdown", "latex", "csv"}
            Names are escaped for each. The CSV is `summary()`, with every digit.
        digits : int
            The significant digits of a median.
        """
        writers = {"text": tables.as_text, "markdown": tables.as_markdown, "latex": tables.as_latex}
        OneOf((*writers, "csv")).check("format", format)
        Number(1, whole=True).check("digits", digits)
        summary = self.summary()
        if format == "csv":
            return tables.as_csv([list(summary), *summary.to_numpy().tolist()])
        n_seeds = len(self._plan.seeds)
        cells = {(r.problem, r.algorithm): _cell(r, digits, n_seeds) for r in summary.itertuples()}
        names = list(self._plan.algorithms)
        rows = [[p, *(cells.get((p, a), "") for a in names)] for p in self._plan.problems]
        return writers[format]([["problem", *names], *rows])

    def ranks(self, floor: float | None = None) -> "pd.Series":
        """Each algorithm's rank by median, averaged over the problems. 1 is best, and ties share.

        Parameters
        ----------
        floor : float, optional
            Values of one objective below this count as equal, such as 1e-8 for errors. It does
            not apply to an objective that is maximised.
        """
        return self._blocks("problems", floor)[1].mean().sort_values(kind="stable").rename("rank")

    def tests(
        self, alpha: float = 0.05, over: str = "problems", floor: float | None = None
    ) -> Significance:
        """Friedman's test, then Wilcoxon's signed-rank test on each pair with Holm's correction.

        Parameters
        ----------
        alpha : float
            The significance level.
        over : {"problems", "runs"}
            What is paired: each problem's medians, or the runs with the same problem and seed.
            The latter suits few problems, and speaks only of those.
        floor : float, optional
            As in `ranks`.
        """
        Number(high=1, positive=True).check("alpha", alpha)
        OneOf(("problems", "runs")).check("over", over)
        return significance(*self._blocks(over, floor), alpha)

    def targets_reached(self, optimum: Any = None, gaps: Any = None) -> "pd.DataFrame":
        """The share of targets that each algorithm has reached, by the number of evaluations.

        Parameters
        ----------
        optimum : float or mapping, optional
            The best possible value, or one for each problem. By default the best in the study.
        gaps : sequence of float, optional
            How near to it the targets lie. By default 51, from 100 down to 1e-8.
        """
        import pandas as pd

        gaps = DEFAULT_GAPS if gaps is None else as_numbers("gaps", gaps)
        best = self._losses().groupby("problem")["loss"].min().replace(np.inf, 0).to_dict()
        if optimum is not None:
            given = optimum if hasattr(optimum, "keys") else dict.fromkeys(best, optimum)
            for name in given.keys():  # noqa: SIM118 (iterating a Series gives its values)
                OneOf(tuple(self._plan.problems)).check("a name in optimum", name)
            best |= {name: self._sign(name) * given[name] for name in best if name in given}
        n_eval = checkpoints_of(self._plan.budget)
        shares: dict[str, list[Array]] = {}
        for cell in self._records:
            errors = self._losses_at(cell, n_eval) - best[cell[0]]
            shares.setdefault(cell[1], []).append(share_reached(errors, gaps))
        means = {name: np.mean(rows, axis=0) for name, rows in shares.items()}
        return pd.DataFrame(means, index=pd.Index(n_eval, name="n_eval"))

    def plot_convergence(self, problem: str | None = None, ax: "Axes | None" = None) -> Any:
        """Plot the median value and its quartiles against evaluations.

        Returns the axes or, without a `problem` in a study of several, an array with one for each.
        """
        names = list(self._plan.problems)
        if problem is not None or (ax is not None and len(names) > 1):
            OneOf(tuple(names)).check("problem", problem)
            names = [str(problem)]
        panels = plots.new_panels(len(names)) if ax is None else [ax]
        n_eval = checkpoints_of(self._plan.budget)
        for name, panel in zip(names, panels, strict=True):
            curves: dict[str, list[Array]] = {}
            for cell in (cell for cell in self._records if cell[0] == name):
                curves.setdefault(cell[1], []).append(self._losses_at(cell, n_eval))
            sign = self._sign(name)
            quartiles = {a: sign * _quartiles(np.array(rows)) for a, rows in curves.items()}
            label = "best value" if self._is_single(name) else "hypervolume"
            plots.draw_convergence(panel, name, label, n_eval, quartiles, self._colours())
        return panels[0] if len(names) == 1 else panels

    def plot_targets(
        self, optimum: Any = None, gaps: Any = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Plot `targets_reached`, and return the axes."""
        return plots.draw_targets(self.targets_reached(optimum, gaps), self._colours(), ax)

    def plot_ranks(self, floor: float | None = None, ax: "Axes | None" = None) -> "Axes":
        """Plot `ranks`, and return the axes."""
        return plots.draw_ranks(self.ranks(floor), self._colours(), ax)

    def __repr__(self) -> str:
        return self.table()

    def _colours(self) -> dict[str, str]:
        """One colour for each algorithm, in every plot."""
        return {name: f"C{number}" for number, name in enumerate(self._plan.algorithms)}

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

    def _losses(self, floor: float | None = None) -> "pd.DataFrame":
        signs = self.runs["problem"].map(self._sign)
        loss = (signs * self.runs["value"]).fillna(np.inf)
        return self.runs.assign(
            loss=loss if floor is None else loss.mask((signs > 0) & (loss < floor), floor)
        )

    def _blocks(self, over: str, floor: float | None) -> tuple["pd.DataFrame", "pd.DataFrame"]:
        """Median losses and their ranks, for the problems or runs that all algorithms have done."""
        runs = self._losses(floor).assign(violation=self.runs["violation"].fillna(np.inf))
        block = ["problem"] if over == "problems" else ["problem", "seed"]
        groups = runs.groupby([*block, "algorithm"], sort=False)
        losses, violations = (
            groups[column].agg(lambda values: _quartiles(values.to_numpy())[1]).unstack().dropna()
            for column in ("loss", "violation")
        )
        if left_out := set(runs["problem"]) - set(losses.index.get_level_values("problem")):
            message = f"Not every algorithm has run on {sorted(left_out)}, so those are left out."
            warnings.warn(message, stacklevel=3)
        # Violation only breaks the ties among results that have no value.
        order = losses.rank(axis=1, method="min") + violations.rank(axis=1) / (losses.shape[1] + 1)
        names = [name for name in self._plan.algorithms if name in losses]
        return losses[names], order.rank(axis=1)[names]


def _reference_point(fronts: list[Array]) -> Array:
    """10% beyond the best front and each front's nearest point, so that none scores 0."""

    def span(F: Array) -> Array:
        return np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)

    best = moocore.filter_dominated(np.concatenate(fronts))
    corner, unit = best.max(axis=0), span(best)
    covered = np.vstack([best, *(F[((F - corner) / unit).max(axis=1).argmin()] for F in fronts)])
    return covered.max(axis=0) + 0.1 * span(covered)


def _quartiles(values: Array) -> Array:
    """The three quartiles along the first axis. Unlike NumPy's, they allow for infinity."""
    ordered = np.sort(values, axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    share = (places % 1).reshape(3, *[1] * (values.ndim - 1))
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.isinf(above), np.inf, below + share * (above - below))


def _cell(row: Any, digits: int, n_seeds: int) -> str:
    text = "none"
    if math.isfinite(row.median):
        text = f"{row.median:.{digits}g} ({row.upper_quartile - row.lower_quartile:.2g})"
    if row.runs < n_seeds:
        text += f", {row.runs}/{n_seeds} runs"
    if row.feasible + row.failed < row.runs:
        text += f", {row.feasible}/{row.runs} feasible"
    return text + (f", {row.failed} failed" if row.failed else "")
