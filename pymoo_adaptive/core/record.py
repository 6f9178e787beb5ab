"""The best that a search has evaluated so far."""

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

    is_believed = False

    def add(self, points: Points) -> None:
        if not self.is_believed:
            super().add(points)

    def believe(self, x: Array, evaluated: Points) -> None:
        """Hold the point at `x`, with the mean of the values that it gave among `evaluated`."""
        tries = evaluated[(evaluated.x == x).all(axis=1) & ~evaluated.failed]
        if len(tries):
            self.points, self.is_believed = tries.averaged(), True
