"""Move a population together, or a few points at a time."""

from dataclasses import dataclass

import numpy as np

from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.parameters import Parameters, choice, count
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array


@dataclass(eq=False, kw_only=True)
class UpdatingParameters(Parameters):
    """The parameters of a method that moves each point once in a generation.

    Parameters
    ----------
    updating : {"deferred", "immediate"}
        Whether all points move together, or one at a time and each sees those before it.
        Immediate updating is sequential, so it gains nothing from parallel evaluation.
    n_offsprings : int, optional
        How many points move together, at most `pop_size`. It overrides `updating`.
    """

    updating: str = choice("deferred", "immediate")
    n_offsprings: int | None = count(None, fixed=True)


class UpdatingMethod(UpdatingParameters, Method):
    """A method that goes through its population in batches. `rows` is the present one."""

    rows: Array

    def start(self, points: Points) -> None:
        super().start(points)
        self._select_rows(0)

    def learn(self, points: Points) -> bool:
        self.accept(points)
        end = int(self.rows[-1]) + 1
        self._select_rows(end % self.pop_size)
        return end == self.pop_size

    def accept(self, points: Points) -> None:
        """Let each candidate replace its parent if it is strictly better."""
        self.population.improve(self.rows, points)

    def _select_rows(self, first: int) -> None:
        size = self.n_offsprings or (1 if self.updating == "immediate" else self.pop_size)
        self.rows = np.arange(first, min(first + size, self.pop_size))
