"""What `compare` returns, and its plots."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.parameters import OneOf
from ..core.space import Array
from .execution.meter import checkpoints_of
from .folder.store import Store
from .reports.analysis import Analysis
from .reports.plots import curves, finals, layout, ranking
from .reports.plots.scale import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Study(Analysis):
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

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Study":
        """Open the folder of a finished or unfinished study, without the objects that made it."""
        store = Store(Path(path).expanduser())
        plan = store.read_plan()
        return cls(plan, store.read_runs(plan))

    def plot_convergence(
        self,
        problem: str | None = None,
        ax: "Axes | None" = None,
        *,
        optimum: Any = None,
        floor: Any = None,
    ) -> Any:
        """Plot the median value, with a band between its quartiles, against evaluations.

        Parameters
        ----------
        problem : str, optional
            By default there is a panel for each.
        ax : matplotlib.axes.Axes, optional
            Where to draw one problem.
        optimum : float or mapping, optional
            The best possible value, or one for each problem. The plot then shows the gap to it.
        floor : float or mapping, optional
            Gaps or minimised values below this, such as 1e-8, are drawn on a dotted line at it.

        Returns
        -------
        The axes or, for several problems, an array with one for each.
        """
        n_eval, panels = checkpoints_of(self._plan.budget), self._panels(problem, ax)
        optima = self._optima(optimum)
        for name, panel in panels.items():
            losses: dict[str, list[Array]] = {}
            for cell in (cell for cell in self._records if cell[0] == name):
                losses.setdefault(cell[1], []).append(self._losses_at(cell, n_eval))
            scale = self._scale(name, optima.get(name), floor)
            curves.draw_convergence(panel, n_eval, losses, scale, list(self._plan.algorithms))
        layout.one_legend(list(panels.values()), list(self._plan.algorithms))
        return _one_or_all(list(panels.values()))

    def plot_final_values(
        self,
        problem: str | None = None,
        ax: "Axes | None" = None,
        *,
        optimum: Any = None,
        floor: Any = None,
    ) -> Any:
        """Plot each run's final value as a dot, over a box that spans the quartiles.

        It takes the arguments of `plot_convergence`, and returns the same.
        """
        runs, panels = self._losses(), self._panels(problem, ax)
        optima = self._optima(optimum)
        for name, panel in panels.items():
            groups = runs[runs["problem"] == name].groupby("algorithm")["loss"]
            losses = {algorithm: rows.to_numpy() for algorithm, rows in groups}
            scale = self._scale(name, optima.get(name), floor)
            finals.draw_values(panel, losses, scale, list(self._plan.algorithms))
        return _one_or_all(list(panels.values()))

    def plot_fronts(self, problem: str | None = None) -> Any:
        """Plot the algorithms' fronts side by side, each from its run of median hypervolume.

        The best points of all runs lie behind each in grey. With three or more objectives a point
        is a line across them.

        Parameters
        ----------
        problem : str, optional
            By default every problem with several objectives.

        Returns
        -------
        An array of axes, with a row for each problem and a column for each algorithm.
        """
        names = [name for name in self._plan.problems if not self._is_single(name)]
        if not names:
            raise ValueError("There are no fronts to draw: every problem has one objective.")
        if problem is not None:
            OneOf(tuple(names)).check("problem", problem)
            names = [problem]
        runs, algorithms = self._losses().sort_values("loss"), list(self._plan.algorithms)
        grid = layout.table_of_panels(len(names), len(algorithms))
        for name, row in zip(names, grid, strict=True):
            groups = runs[runs["problem"] == name].groupby("algorithm")["solution"]
            fronts = {algorithm: list(solutions) for algorithm, solutions in groups}
            signs = self._in_own_sign(name, np.ones(self._plan.problems[name]["n_obj"]))
            finals.draw_fronts(row, name, fronts, signs, algorithms)
        return grid

    def plot_targets(
        self, optimum: Any = None, gaps: Any = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Plot `targets_reached`, and return the axes."""
        shares = self.targets_reached(optimum, gaps)
        return curves.draw_targets(shares, list(self._plan.algorithms), ax)

    def plot_ranks(self, floor: Any = None, ax: "Axes | None" = None) -> "Axes":
        """Plot `ranks`, and return the axes."""
        return ranking.draw_ranks(self.ranks(floor), list(self._plan.algorithms), ax)

    def plot_critical_difference(
        self,
        alpha: float = 0.05,
        over: str = "problems",
        floor: Any = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Plot the mean ranks, with a bar across each group that `tests` cannot tell apart.

        It takes the arguments of `tests`, with `over` as "problems" or "runs", and returns the
        axes. The bars follow those tests rather than Nemenyi's single critical difference.

        References
        ----------
        J. Demšar, "Statistical comparisons of classifiers over multiple data sets", Journal of
        Machine Learning Research 7, 2006.
        """
        OneOf(("problems", "runs")).check("over", over)
        tests = self.tests(alpha, over, floor)
        ranks = self._blocks(over, floor)[1].mean().dropna().sort_values(kind="stable")
        if len(ranks) < 2:
            raise ValueError("There is nothing to rank: that takes runs of two algorithms.")
        return ranking.draw_critical_difference(ranks, tests, list(self._plan.algorithms), ax)

    def __repr__(self) -> str:
        return self.table()

    def _panels(self, problem: str | None, ax: "Axes | None") -> "dict[str, Axes]":
        names = list(self._plan.problems)
        if problem is not None or (ax is not None and len(names) > 1):
            OneOf(tuple(names)).check("problem", problem)
            names = [str(problem)]
        panels = layout.grid_of_panels(len(names)) if ax is None else [ax]
        for name, panel in zip(names, panels, strict=True):
            panel.set_title(layout.literal(name))
        return dict(zip(names, panels, strict=True))

    def _scale(self, problem: str, optimum: float | None, floor: Any) -> Scale:
        return Scale(
            "best value" if self._is_single(problem) else "hypervolume",
            self._sign(problem),
            optimum,
            self._by_problem("floor", floor).get(problem),
        )


def _one_or_all(panels: "list[Axes]") -> Any:
    return panels[0] if len(panels) == 1 else np.array(panels)
