"""The measures that the papers report."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.indicator import Indicator

from .core.parameters import Number
from .core.space import Array, as_numbers


class CoverRate(Indicator):
    """The share of equal bins of each objective's range that hold a point, averaged.

    Use it to see how evenly a front is filled. It says nothing about convergence unless the
    range comes from the true front. Higher is better.

    Parameters
    ----------
    pf : array, optional
        A front that gives the ranges; points outside a range fill none of its bins. By default
        the ranges are those of the points themselves.
    n_bins : int
        The number of bins for each objective.

    References
    ----------
    R. Murosawa, M. Yoo and T. Yokoyama, "Avoiding Premature Convergence by Integrating Improved
    Fitness Predator Optimizer and Multi-objective Particle Swarm Optimization".

    Examples
    --------
    >>> CoverRate(n_bins=4)(np.array([[0.0, 1.0], [0.1, 0.6], [1.0, 0.0]]))
    0.625
    """

    def __init__(self, pf: Any = None, n_bins: int = 100) -> None:
        super().__init__()
        Number(1, whole=True).check("n_bins", n_bins)
        self.pf = None if pf is None else np.atleast_2d(as_numbers("pf", pf))
        self.n_bins = n_bins

    def _do(self, F: Array, *args: Any, **kwargs: Any) -> float:
        F = F[np.isfinite(F).all(axis=1)]
        if not len(F):
            return 0.0
        filled = []
        for values, ends in zip(F.T, (F if self.pf is None else self.pf).T, strict=True):
            low, high = ends.min(), ends.max()
            shares = (values[(low <= values) & (values <= high)] - low) / ((high - low) or 1)
            filled.append(
                len(np.unique(np.minimum(np.floor(shares * self.n_bins), self.n_bins - 1)))
            )
        return float(np.mean(filled)) / self.n_bins


def swarm_cost(pop_size: int, generations: Sequence[int], succeeded: Sequence[bool]) -> float:
    """The predator paper's cost: particles times mean generations, over the success rate.

    Use it to compare swarms that stop by themselves. It rewards stopping early as well as
    finding the optimum, so compare quality at an equal budget too.

    Parameters
    ----------
    pop_size : int
        The number of particles at the start.
    generations : sequence of int
        How long each run lasted. Only the successful runs enter the mean.
    succeeded : sequence of bool
        Whether each run reached the goal.

    Returns
    -------
    float
        Infinite if no run succeeded.

    References
    ----------
    N. Inukai, Y. Uwate and Y. Nishio, "Investigation of Particle Swarm Optimization with Two
    Strategic Predators", eq. 3.

    Examples
    --------
    >>> swarm_cost(30, [100, 300, 999, 999], [True, True, False, False])
    12000.0
    """
    lengths = [length for length, success in zip(generations, succeeded, strict=True) if success]
    if not lengths:
        return math.inf
    return float(pop_size * np.mean(lengths) / (len(lengths) / len(generations)))
