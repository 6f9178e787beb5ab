"""The evaluations so far, in the forms that the infill strategies need."""

from typing import Any

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.least_distance import nearest_feasible
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings
from .walls import Walls


class Evidence:
    """Built for each batch from the archive, whose best point comes first.

    `x` and `outputs` are of the evaluations that succeeded. The outputs are the objective above
    the best point's and the constraints' margins, each divided by its largest size. `chosen`
    begins with the points that are pending.
    """

    def __init__(
        self,
        archive: Points,
        space: Space,
        progress: float,
        pending: Any = (),
        walls: Walls | None = None,
    ) -> None:
        self.space, self.progress, self.walls = space, progress, walls
        good = archive[~archive.failed]
        self.x, self.best, self.n_ieq = good.x.copy(), good.x[0], good.outputs.n_ieq
        margins = good.outputs.margins(good.constraints)
        outputs = np.column_stack([good.f / 2 - good.f[0] / 2, margins / 2])
        sizes = np.abs(outputs).max(axis=0)
        self.outputs = outputs / np.where(sizes > 0, sizes, 1)
        self.visited, self.failed = Anchors(archive.x), archive.failed
        self.failures = archive.x[archive.failed]
        self.edge = None if walls else _edge_of_failures(archive.x - self.best, archive.failed)
        self.chosen: list[Array] = list(pending)
        self.n_pending = len(self.chosen)

    def inspect(self, x: Array) -> tuple[Array, Array]:
        """The distance to the nearest point evaluated or chosen, and whether failure is likely.

        It is likely where the nearest evaluation failed, and beyond the `walls` or the `edge`.
        """
        squared = self.visited.squared_distances(x)
        nearest = squared.min(axis=1)
        if self.chosen:
            to_chosen = Anchors(np.array(self.chosen)).squared_distances(x)
            nearest = np.minimum(nearest, to_chosen.min(axis=1))
        risky = self.failed[squared.argmin(axis=1)]
        if self.walls:
            risky |= self.walls.excess(x).max(axis=1) > 0
        if self.edge is not None:
            risky |= (x - self.best) @ self.edge[:-1] + self.edge[-1] > settings.EDGE_TOLERANCE
        return np.sqrt(nearest), risky


def are_scattered(archive: Points) -> bool:
    """Whether a failure's neighbours fail as often as a success's, and no edge divides them."""
    if archive.failed.sum() >= settings.SCATTER_MIN_FAILURES:
        distances = np.linalg.norm(archive.x - archive.x[0], axis=1)
        archive = archive[distances.argsort(kind="stable")[: settings.SCATTER_POINTS]]
    failed = archive.failed
    if min(failed.sum(), (~failed).sum()) < settings.SCATTER_MIN_FAILURES:
        return False
    if _edge_of_failures(archive.x - archive.x[0], failed) is not None:
        return False
    squared = Anchors(archive.x).squared_distances(archive.x)
    np.fill_diagonal(squared, np.inf)
    rates = failed[np.argpartition(squared, 3, axis=1)[:, :3]].mean(axis=1)
    return bool(rates[failed].mean() - rates[~failed].mean() < settings.SCATTER_CONTRAST)


def _edge_of_failures(offsets: Array, failed: Array) -> Array | None:
    """A plane `(w, b)` such that `w @ offset + b <= 0` keeps clear of the failures nearby.

    It separates them from the successes by the widest margin, a quarter of the way across. Failures
    that strike at random cannot be separated, and give none.
    """
    distances, dims = np.linalg.norm(offsets, axis=1), offsets.shape[1]
    order = distances.argsort(kind="stable")
    for per_variable in settings.EDGE_NEIGHBOURHOODS:
        near = order[: per_variable * (dims + 1)]
        scale = distances[near].max()
        if failed[near].sum() < settings.EDGE_MIN_FAILURES or not scale > 0:
            return None
        # The large last column leaves `b` almost free.
        rows = np.column_stack([offsets[near] / scale, np.full(len(near), 10.0)])
        found = nearest_feasible(np.where(failed[near, None], -rows, rows), -np.ones(len(near)))
        if found is not None:
            return np.append(found[0][:-1] / scale, 10 * found[0][-1] + settings.EDGE_SHIFT)
    return None
