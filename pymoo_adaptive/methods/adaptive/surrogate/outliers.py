"""Tell values that no smooth objective would give, such as a penalty for a run that diverged."""

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings


def outliers(x: Array, values: Array) -> Array:
    """Which values lie far above what their neighbours' lead one to expect.

    A value may rise with the square of the distance from the best point. One that is several
    times higher still is suspect, and if enough are, they are outliers with all that match them.
    """
    n, k = len(x), settings.OUTLIER_NEIGHBOURS
    found = np.zeros(n, dtype=bool)
    if n <= 2 * k:
        return found
    gaps = values / 2 - values.min() / 2
    rows = np.flatnonzero(gaps > np.sort(gaps)[n // 2])
    rows = rows[np.argsort(-gaps[rows], kind="stable")[: settings.OUTLIER_MOST_CHECKED]]
    if not len(rows):
        return found
    squared = Anchors(x).squared_distances(x[rows])
    squared[np.arange(len(rows)), rows] = np.inf
    near = np.argpartition(squared, k, axis=1)[:, :k]
    reach = ((x - x[gaps.argmin()]) ** 2).sum(axis=1) + 1e-30
    with np.errstate(over="ignore", invalid="ignore"):
        expected = gaps[near] * np.maximum(reach[rows, None] / reach[near], 1)
        expected = np.sort(np.where(gaps[near] > 0, expected, np.inf), axis=1)[:, k // 2]
        ratios = gaps[rows] / expected
    repeated = (gaps[rows] == gaps.max()) & (np.count_nonzero(gaps == gaps.max()) > 1)
    suspects = rows[ratios > np.where(repeated, settings.PENALTY_RATIO, settings.OUTLIER_RATIO)]
    if len(suspects) >= max(2, settings.OUTLIER_LEAST_SHARE * min(n, 200)):
        found[suspects] = True
        found |= np.isin(gaps, gaps[suspects])
        high = suspects[gaps[suspects] >= settings.OUTLIER_LEVEL * gaps.max()]
        if len(high) > 1:
            found |= gaps >= gaps[high].min()
    return found


def as_failures(points: Points, rows: Array) -> Points:
    """A copy in which those rows have failed."""
    marked = points[:]
    marked.table[rows, : 1 + points.outputs.n_obj] = np.inf
    return marked


def without_outliers(archive: Points) -> Points:
    """The points, with each outlier in any objective as a failed evaluation."""
    rows = np.flatnonzero(~archive.failed)
    x, F = archive.x[rows], archive.F[rows]
    return as_failures(archive, rows[np.any([outliers(x, values) for values in F.T], axis=0)])
