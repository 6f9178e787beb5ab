"""Distances between two sets of points."""

import numpy as np

from pymoo_adaptive.core.space import Array


class Anchors:
    """Fixed points whose distances to others are needed often, as one matrix product."""

    def __init__(self, x: Array) -> None:
        # Measuring from the first point keeps the distances near it accurate.
        self.origin = x[0].copy()
        self.x = x - self.origin
        # |a - x|^2 is the row [x, |x|^2, 1] times the column [-2 a, 1, |a|^2].
        squares = np.einsum("ij,ij->i", self.x, self.x)
        self.columns = np.vstack([-2 * self.x.T, np.ones(len(x)), squares])
        self.ones = np.ones(x.shape[1])

    def squared_distances(self, x: Array) -> Array:
        """A row for each of `x`, and a column for each anchor."""
        x = x - self.origin
        rows = np.empty((len(x), len(self.columns)))
        rows[:, :-2], rows[:, -2], rows[:, -1] = x, (x * x) @ self.ones, 1
        squared = rows @ self.columns
        return np.abs(squared, out=squared)  # rounding can leave a zero slightly negative
