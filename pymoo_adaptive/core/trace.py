"""A few numbers for each generation of a run."""

from typing import TYPE_CHECKING

from .feedback import SearchState

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["generation", "n_eval", "best", "perturbation", "spread", "target", "parameter", "width"]


class TraceTable:
    """The rows of a trace, which each front end fills in its own way."""

    def __init__(self) -> None:
        self.rows: list[tuple[float, ...]] = []

    def _append(self, generation: int, n_eval: float, best: float, state: SearchState) -> None:
        self.rows.append((generation, n_eval, best, *state, state.width))

    @property
    def frame(self) -> "pd.DataFrame":
        """A row for each generation: the best value, the search state, target and parameter."""
        import pandas as pd

        return pd.DataFrame(self.rows, columns=COLUMNS)
