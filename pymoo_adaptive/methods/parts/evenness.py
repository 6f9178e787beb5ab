"""Thin a front so that it stays near the true one and even along it."""

import moocore
import numpy as np

from pymoo_adaptive.core.space import Array

from .pareto import Archive, normalised

_REFERENCE = 1.1
_TRADE_OFF = 1e-3  # a point that gains less than this for each unit it loses does not set a range


def own_extent(F: Array, trade_off: float = _TRADE_OFF) -> Array:
    """The share of each objective's range that the front spans, leaving aside its stray points."""
    F = normalised(F)
    return F[moocore.is_nondominated(F + trade_off * F.sum(axis=1, keepdims=True))].max(axis=0)


def in_own_range(F: Array) -> Array:
    """The objectives scaled so that this extent is [0, 1]."""
    span = own_extent(F)
    return normalised(F) / np.where(span > 1e-12, span, 1)


def thin_by_hypervolume(F: Array, size: int) -> Array:
    """Drop the point that adds least volume, one at a time (Beume et al., 2007)."""
    rows = np.arange(len(F)) if F.shape[1] > 2 else F[:, 0].argsort(kind="stable")
    reference = np.full(F.shape[1], _REFERENCE)
    F = F[rows]
    while len(rows) > size:
        if F.shape[1] > 2:
            volumes = moocore.hv_contributions(F, ref=reference)
        else:  # sorted, each point adds a rectangle, and the two ends stay
            volumes = np.full(len(F), np.inf)
            volumes[1:-1] = (F[2:, 0] - F[1:-1, 0]) * (F[:-2, 1] - F[1:-1, 1])
        kept = np.arange(len(F)) != volumes.argmin()
        rows, F = rows[kept], F[kept]
    return np.sort(rows)


def thin_by_shifted_distance(F: Array, size: int) -> Array:
    """Drop the point that another one comes nearest to dominating (Li, Yang and Liu, 2014)."""
    distances = sum(np.maximum(values - values[:, None], 0) ** 2 for values in F.T)
    distances = distances + np.diag(np.full(len(F), np.inf))
    kept = np.ones(len(F), dtype=bool)
    for _ in range(len(F) - size):
        rows = np.flatnonzero(kept)
        dropped = rows[distances[rows].min(axis=1).argmin()]
        kept[dropped], distances[:, dropped] = False, np.inf
    return np.flatnonzero(kept)


class EvenArchive(Archive):
    """Thinned by hypervolume or, beyond three objectives where that is slow, by distance."""

    def thin(self, F: Array, size: int) -> Array:
        thin = thin_by_hypervolume if F.shape[1] <= 3 else thin_by_shifted_distance
        order = F[:, 0].argsort(kind="stable")  # before scaling can round two values into one
        return np.sort(order[thin(in_own_range(F[order]), size)])
