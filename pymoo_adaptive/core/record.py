"""The best that a search has evaluated so far."""

from .points import Points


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
