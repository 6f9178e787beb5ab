"""Summaries, ranks and tests of a study's runs."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.parameters import Number, OneOf
from ...core.space import Array, as_numbers
from ..execution.meter import checkpoints_of
from . import report, statistics, tables
from .results import NAMES, Results, quartiles, rounding_of_median
from .statistics import Significance
from .targets import DEFAULT_GAPS, share_reached

if TYPE_CHECKING:
    import pandas as pd


class Analysis(Results):
    def summary(self) -> "pd.DataFrame":
        """The median and quartiles of each problem and algorithm, and counts of its runs."""
        import pandas as pd

        rows = []
        for (problem, algorithm), runs in self._losses().groupby(NAMES[:2], sort=False):
            low, median, high = np.sort(
                self._sign(problem) * quartiles(runs["loss"].to_numpy()) + 0.0
            )
            counts = len(runs), runs["value"].notna().sum(), runs["error"].notna().sum()
            rows.append((problem, algorithm, median, low, high, *map(int, counts)))
        columns = ["median", "lower_quartile", "upper_quartile", "runs", "feasible", "failed"]
        return pd.DataFrame(rows, columns=[*NAMES[:2], *columns])

    def table(
        self, format: str = "text", digits: int = 4, *, alpha: float = 0.05, floor: Any = None
    ) -> str:
        """A table for a paper: medians and interquartile ranges, marks, and a row of mean ranks.

        Each problem's best median is bold, or has a star. A dagger marks the results that are
        significantly worse by `tests(over="seeds")`. Lines below the table say all this. Where not
        all runs have a value, the count follows, as in "7/10 feasible". An unfinished study shows
        "3/10 runs".

        Parameters
        ----------
        format : {"text", "markdown", "latex", "csv"}
            Names are escaped for each. The CSV is `summary()` with every digit, and the columns
            `better`, `rank`, `best` and `significantly_worse`.
        digits : int
            The significant digits of each number.
        alpha : float
            The significance level.
        floor : float or mapping, optional
            As in `ranks`. It affects the marks and ranks, and not the numbers shown.
        """
        tables.check_format(format, digits)
        tests = self.tests(alpha, "seeds", floor)
        summary = self.summary()
        summary["better"] = ["lower" if self._sign(p) > 0 else "higher" for p in summary["problem"]]
        summary = report.marked(summary, self._blocks("problems", floor)[1], tests.pairs)
        if format == "csv":
            return tables.as_csv([list(summary), *summary.to_numpy().tolist()])
        rows = report.rows_of(summary, self._plan, digits)
        notes = report.notes_of(summary, self._plan, "*" if format == "text" else "Bold", tests)
        notes += report.cautions(summary, digits, self._with_far_references())
        return tables.WRITERS[format](rows, notes)

    def ranks(self, floor: Any = None) -> "pd.Series":
        """Each algorithm's rank by median, averaged over the problems. 1 is best, and ties share.

        Parameters
        ----------
        floor : float or mapping, optional
            Values of one objective below this count as equal, such as 1e-8 for errors. A mapping
            gives each problem its own. It does not apply to an objective that is maximised.
        """
        _, ranks = self._whole_blocks("problems", floor)
        return ranks.mean().sort_values(kind="stable").rename("rank")

    def tests(self, alpha: float = 0.05, over: str = "problems", floor: Any = None) -> Significance:
        """Test each pair of algorithms, with Holm's correction. No problem's units matter.

        Parameters
        ----------
        alpha : float
            The significance level.
        over : {"problems", "runs", "seeds"}
            With "problems" or "runs" there is one verdict for the whole study, by Friedman's test
            and then Wilcoxon's signed-rank test. The first pairs each problem's medians, and needs
            at least six problems. The second pairs the runs with the same problem and seed, and
            speaks only of these problems. With "seeds" each problem has a verdict of its own, by
            the Mann-Whitney test.
        floor : float or mapping, optional
            As in `ranks`.
        """
        Number(high=1, positive=True).check("alpha", alpha)
        OneOf(("problems", "runs", "seeds")).check("over", over)
        runs = self._losses(floor)
        if over == "seeds":
            result = statistics.on_each_problem(runs, alpha)
        else:
            losses, ranks = self._whole_blocks(over, floor)
            weigh = (
                statistics.weigh_by_overlap(runs)
                if over == "problems"
                else statistics.weigh_within_problems(losses)
            )
            result = statistics.across_problems(ranks, weigh, alpha)
        if np.isinf(runs["loss"]).any():
            result.notes.append("A run without a feasible point ranks behind all others.")
        return result

    def targets_reached(self, optimum: Any = None, gaps: Any = None) -> "pd.DataFrame":
        """The share of targets that each algorithm has reached, by the number of evaluations.

        Parameters
        ----------
        optimum : float or mapping, optional
            The best possible value, or one for each problem. By default the best in the study.
        gaps : sequence of float, optional
            How near to it the targets lie, in the problems' own units. By default 51, from 100 down
            to 1e-8.
        """
        import pandas as pd

        gaps = DEFAULT_GAPS if gaps is None else as_numbers("gaps", gaps)
        best = self._losses().groupby("problem")["loss"].min().replace(np.inf, 0).to_dict()
        for name, value in self._optima(optimum).items():
            best[name] = self._sign(name) * value
        n_eval = checkpoints_of(self._plan.budget)
        shares: dict[str, list[Array]] = {}
        for cell in self._records:
            errors = self._losses_at(cell, n_eval) - best[cell[0]]
            shares.setdefault(cell[1], []).append(share_reached(errors, gaps))
        means = {name: np.mean(rows, axis=0) for name, rows in shares.items()}
        return pd.DataFrame(means, index=pd.Index(n_eval, name="n_eval"))

    def _blocks(self, over: str, floor: Any) -> tuple["pd.DataFrame", "pd.DataFrame"]:
        """Median losses and their ranks, for the problems or runs that all algorithms have done."""
        block = ["problem"] if over == "problems" else ["problem", "seed"]
        groups = self._losses(floor).groupby([*block, "algorithm"], sort=False)
        losses, violations = (
            groups[column].agg(lambda values: quartiles(values.to_numpy())[1]).unstack().dropna()
            for column in ("loss", "violation")
        )
        slack: Any = 0
        if over == "problems":
            slack = groups["loss"].agg(rounding_of_median).unstack().reindex_like(losses)
        lowest, highest = (losses - slack).to_numpy(), (losses + slack).to_numpy()
        n_ahead = (highest[:, None] < lowest[:, :, None]).sum(axis=2)
        # Violation only breaks the ties among results that have no value.
        order = n_ahead + violations.rank(axis=1) / (losses.shape[1] + 1)
        names = [name for name in self._plan.algorithms if name in losses]
        return losses[names], order.rank(axis=1)[names]

    def _whole_blocks(self, over: str, floor: Any) -> tuple["pd.DataFrame", "pd.DataFrame"]:
        """The same, with a warning if they lack a problem."""
        losses, ranks = self._blocks(over, floor)
        if left_out := set(self.runs["problem"]) - set(losses.index.get_level_values("problem")):
            message = f"Not every algorithm has run on {sorted(left_out)}, so those are left out."
            warnings.warn(message, stacklevel=3)
        return losses, ranks
