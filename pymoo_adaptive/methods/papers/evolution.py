"""Differential evolution, rand/1/bin (Kumagai, section 3.4)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, number
from pymoo_adaptive.core.space import Array

from ..parts.moves import crossover_mask, pick
from ..parts.updating import UpdatingMethod, UpdatingParameters


@dataclass(eq=False)
class DifferentialEvolutionParameters(UpdatingParameters):
    """Differential evolution, rand/1/bin, with the thesis's settings.

    Use it as a baseline. Raise `CR` towards 0.9 where the variables interact.

    Parameters
    ----------
    pop_size : int
        The number of points.
    F : float
        The weight of the difference.
    CR : float
        The probability that a coordinate comes from the mutant.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.4.
    """

    pop_size: int = count(20, low=4, fixed=True)
    _: KW_ONLY
    F: float = number(0.4, high=2)
    CR: float = number(0.4, high=1)


class DifferentialEvolutionMethod(DifferentialEvolutionParameters, UpdatingMethod):
    def propose(self) -> Proposal:
        points = self.population.x
        x = points[self.rows]
        base, a, b = points[self._three_others()]
        mutant = base + self.F * (a - b)
        return x, np.where(crossover_mask(self.rng, x.shape, self.CR), mutant, x)

    def _three_others(self) -> Array:
        """For each row, three different rows. Each draw skips those drawn before it."""
        m, n = self.pop_size, len(self.rows)
        first, second, third = (pick(self.rng, m - k, n) for k in (1, 2, 3))
        third += third >= second
        second += second >= first
        third += third >= first
        return (self.rows + 1 + np.array([first, second, third])) % m
