"""Differential evolution, rand/1/bin (Kumagai, section 3.4)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.random import Generator

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, number
from pymoo_adaptive.core.space import Array

from ..parts.moves import crossover_mask, pick
from ..parts.updating import UpdatingMethod, UpdatingParameters


def differential_trials(rng: Generator, points: Array, rows: Array, F: float, CR: float) -> Array:
    """Those points, each crossed with another plus `F` times the difference of two more."""
    base, a, b = points[_three_others(rng, len(points), rows)]
    return np.where(crossover_mask(rng, base.shape, CR), base + F * (a - b), points[rows])


def _three_others(rng: Generator, m: int, rows: Array) -> Array:
    """For each row, three different rows. Each draw skips those drawn before it."""
    first, second, third = (pick(rng, m - k, len(rows)) for k in (1, 2, 3))
    third += third >= second
    second += second >= first
    third += third >= first
    return (rows + 1 + np.array([first, second, third])) % m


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
        return points[self.rows], differential_trials(self.rng, points, self.rows, self.F, self.CR)
