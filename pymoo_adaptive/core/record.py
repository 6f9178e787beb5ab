"""The best that a search has evaluated so far."""

import numpy as np

from .points import Points
from .space import Array


class Record:
    """Keeps the best point ever added. Among equals the first one stays."""

    points: Points

    def __init__(self, empty: Points) -> None:
        self.points = empty

    def add(self, points: Points) -> None:
        key = points.key
        row = key.argmin()
        if not len(self.points) or key[row] < self.points.key[0]:
            self.points = points[row : row + 1]

    @property
    def found(self) -> bool:
        """Whether any evaluation has succeeded."""
        return len(self.points) > 0 and not self.points.failed[0]


class BelievedBest(Record):
    """Under noise the least value is mostly luck, so the method says which point is best.

    Until it does, the least value stands in.
    """

    n_tries = 0  # of the believed point

    @property
    def is_believed(self) -> bool:
        return self.n_tries > 0

    def add(self, points: Points) -> None:
        if not self.is_believed:
            return super().add(points)
        if len(tries := _tries_of(self.points.x[0], points)):
            weights = np.append(self.n_tries, np.ones(len(tries)))
            self.points, self.n_tries = (self.points + tries).averaged(weights), int(weights.sum())

    def believe(self, x: Array, evaluated: Points) -> None:
        """Hold the point at `x`, with the mean of the values that it gave among `evaluated`."""
        is_held = self.is_believed and (self.points.x[0] == x).all()
        if not is_held and len(tries := _tries_of(x, evaluated)):
            self.points, self.n_tries = tries.averaged(), len(tries)


def _tries_of(x: Array, points: Points) -> Points:
    return points[(points.x == x).all(axis=1) & ~points.failed]
