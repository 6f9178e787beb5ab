"""Tell which values hold a penalty."""

from typing import Any

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from . import settings


def _slopes(x: Array, values: Array) -> tuple[Array, Array]:
    """Half the slope from the lowest point to each, and its distance."""
    distances = np.maximum(np.linalg.norm(x - x[values.argmin()], axis=1), 1e-300)
    with np.errstate(over="ignore"):
        return np.minimum((values / 2 - values.min() / 2) / distances, 1e300), distances


def cliff_slope(x: Array, values: Array) -> float:
    """A slope that only a penalty exceeds, or infinity if the values show no cliff.

    The slopes from the lowest point must fall into two groups that lie far apart. A bowl also gives
    that after a lucky step, but then all the gentle ones are short.
    """
    if len(values) <= settings.CLIFF_MIN_POINTS:
        return np.inf
    slopes, distances = _slopes(x, values)
    order = slopes.argsort(kind="stable")[np.count_nonzero(slopes == 0) :]
    slopes, distances = slopes[order], distances[order]
    # Each entry is for one place at which the sorted slopes might be split.
    usual_above = slopes[(np.arange(len(slopes) - 1) + len(slopes)) // 2]
    nearest_above = np.minimum.accumulate(distances[::-1])[::-1][1:]
    splits = slopes[1:] / settings.CLIFF_GAP > slopes[:-1]
    splits &= usual_above / settings.CLIFF_RATIO > slopes[:-1]
    splits &= np.maximum.accumulate(distances)[:-1] > settings.CLIFF_REACH * nearest_above
    splits[: settings.CLIFF_MIN_POINTS - 1] = splits[-1:] = False
    return float(slopes[splits.argmax()] * settings.CLIFF_GAP) if splits.any() else np.inf


def renewed_cliffs(points: Points, cliffs: Any) -> Array:
    """The `cliff_slope` of each objective, or the one found earlier if none shows now."""
    points = points[points.violation == 0]
    found = np.array([cliff_slope(points.x, values) for values in points.F.T])
    return np.where(found < np.inf, found, cliffs)


def terraces(values: Array) -> Array:
    """The number of steps below each value, if those above the first lie on level terraces."""
    ordered, none = np.sort(values / 2), np.zeros(len(values), dtype=int)
    rises = np.diff(ordered)
    shares = rises / (rises.max(initial=0) or 1)
    steps = shares > settings.TERRACE_LEAST_STEP
    level = shares[~steps & (steps.cumsum() > 0)]
    if len(level) < 2 or level.sum() > settings.TERRACE_UNEVENNESS:
        return none
    if steps.sum() > 1 and not shares[~steps].any():  # that is only a rounded objective
        return none
    return ordered[1:][steps].searchsorted(values / 2, "right")


def penalised(points: Points, cliffs: Any, by_terraces: bool) -> Array:
    """Which points lie up a cliff or on an upper terrace, in every objective.

    One objective alone may well be flat in places, or take only a few values.
    """
    found = (points.violation == 0) & (points.x.shape[1] <= settings.PENALTY_MAX_VARIABLES)
    rows, slopes = np.flatnonzero(found), np.broadcast_to(cliffs, points.outputs.n_obj)
    for values, cliff in zip(points.F[rows].T, slopes, strict=True):
        high = terraces(values) > 0 if by_terraces else np.zeros(len(rows), dtype=bool)
        if cliff < np.inf and len(rows):
            high |= _slopes(points.x[rows], values)[0] > cliff
        found[rows] &= high
    return found
