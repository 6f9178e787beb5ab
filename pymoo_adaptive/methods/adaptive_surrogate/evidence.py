"""The evaluations so far, in the forms that the advisers need."""

import numpy as np

from ..points import Points
from ..space import Array, Space
from ..surrogates.distances import Anchors


class Evidence:
    """Built for each batch from the archive, whose best point comes first.

    `x` and `outputs` are of the evaluations that succeeded. The outputs are the objective above
    the best point's and the constraints' margins, each divided by its largest size.
    """

    def __init__(self, archive: Points, space: Space, progress: float) -> None:
        self.space, self.progress = space, progress
        good = archive[~archive.failed]
        self.x, self.best, self.n_ieq = good.x.copy(), good.x[0], good.outputs.n_ieq
        margins = good.outputs.margins(good.constraints)
        outputs = np.column_stack([good.f / 2 - good.f[0] / 2, margins / 2])
        sizes = np.abs(outputs).max(axis=0)
        self.outputs = outputs / np.where(sizes > 0, sizes, 1)
        self.visited, self.failed = Anchors(archive.x), archive.failed
        self.chosen: list[Array] = []

    def inspect(self, x: Array) -> tuple[Array, Array]:
        """The distance to the nearest point evaluated or chosen, and whether failure is likely.

        It is likely unless the nearest success is clearly nearer than the nearest failure.
        """
        squared = self.visited.squared_distances(x)
        nearest = squared.min(axis=1)
        if self.chosen:
            to_chosen = Anchors(np.array(self.chosen)).squared_distances(x)
            nearest = np.minimum(nearest, to_chosen.min(axis=1))
        to_failure = squared[:, self.failed].min(axis=1, initial=np.inf)
        return np.sqrt(nearest), to_failure < 2 * squared[:, ~self.failed].min(axis=1)
