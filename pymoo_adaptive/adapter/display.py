"""What `verbose=True` and `progress=True` show."""

import math
from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.display import Display
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.output import Output, pareto_front_if_possible

from ..running.progress import Progress


class _StateColumns(Output):
    """Adds the search state and, under feedback, its target and the steered parameter."""

    def initialize(self, algorithm: Any) -> None:
        super().initialize(algorithm)
        search = algorithm._running()
        steered = search.feedback.parameter if search.feedback else search.method.steered
        names = ["state", "target", steered] if steered else ["state"]
        self.state_columns = [Column(name, width=max(10, len(name))) for name in names]
        self.columns += self.state_columns

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        state = algorithm.search_state
        values = state.width, state.target, state.parameter
        for column, value in zip(self.state_columns, values, strict=False):
            column.set(None if math.isnan(value) else value)


class _ValueColumns(Output):
    """pymoo's columns for one objective, read from arrays since individuals are slow to build."""

    def initialize(self, algorithm: Any) -> None:
        front = pareto_front_if_possible(algorithm.problem)
        self.optimum = math.nan if front is None else float(front.flat[0])
        names = ["cv_min", "cv_avg"] if algorithm.problem.has_constraints() else []
        names += ["f_avg", "f_min"] if front is None else ["f_avg", "f_min", "f_gap"]
        self.value_columns = [Column(name) for name in names]
        self.columns += self.value_columns

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        search = algorithm._running()
        best, population = search.best.points, search.population
        violation = float(best.violation[0])
        f_min = math.nan if violation else float(best.f[0])
        values = {
            "cv_min": violation,
            "cv_avg": _mean(population.violation[~population.failed].tolist()),
            "f_avg": _mean(population.f[population.violation == 0].tolist()),
            "f_min": f_min,
            "f_gap": f_min - self.optimum,
        }
        for column in self.value_columns:
            column.set(values[column.name] if math.isfinite(values[column.name]) else None)


def _mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else math.nan


class SearchOutput(_StateColumns, _ValueColumns):
    """The table for one objective."""


class FrontOutput(_StateColumns, MultiObjectiveOutput):
    """The table for several objectives."""


class PacedDisplay(Display):
    """Moves the progress bar by the budget, since a tolerance's own progress jumps about."""

    def __init__(self, output: Any, progress: bool, verbose: bool) -> None:
        super().__init__(output, verbose=verbose)
        self.progress: Any = Progress() if progress else None

    def update(self, algorithm: Any, **kwargs: Any) -> None:
        bar, self.progress = self.progress, None
        try:
            super().update(algorithm, **kwargs)
        finally:
            self.progress = bar
        if bar:
            bar.set(min(algorithm._running().progress, 0.99) if algorithm.has_next() else 1.0)

    def __getstate__(self) -> dict[str, Any]:
        # The bar is a running generator, which cannot be copied.
        return {**vars(self), "progress": None}
