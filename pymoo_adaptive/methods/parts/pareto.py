"""Dominance, crowding, and the archive of non-dominated points."""

import heapq
import math

import moocore
import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.record import Record
from pymoo_adaptive.core.space import Array

from .moves import pick


def dominates(a: Points, b: Points) -> Array:
    """Row by row: whether `a` has less violation, or as much and Pareto-better objectives."""
    better = (a.F <= b.F).all(axis=1) & (a.F < b.F).any(axis=1)
    return np.where(a.violation == b.violation, better, a.violation < b.violation)


def pareto_ranks(points: Points) -> Array:
    """The front of each point, from 0. Infeasible points follow, in order of violation."""
    feasible = points.violation == 0
    ranks = np.zeros(len(points), dtype=int)
    n_fronts = 0
    if feasible.any():
        F = points.F[feasible]
        one = F.shape[1] == 1
        fronts = np.unique(F[:, 0], return_inverse=True)[1] if one else moocore.pareto_rank(F)
        ranks[feasible] = fronts - fronts.min()
        n_fronts = ranks.max() + 1
    ranks[~feasible] = n_fronts + np.unique(points.violation[~feasible], return_inverse=True)[1]
    return ranks


def normalised(F: Array) -> Array:
    """Each objective mapped onto [0, 1]. Halving first keeps the range from overflowing."""
    shifted = F / 2 - F.min(axis=0) / 2
    span = shifted.max(axis=0)
    return shifted / np.where(span > 0, span, 1)


def crowding_distances(F: Array) -> Array:
    """The gap between each point's neighbours, summed over the objectives (Deb et al., 2002)."""
    if len(F) <= 2 or not np.isfinite(F).all():
        return np.full(len(F), np.inf)
    distances = np.zeros(len(F))
    for values in _varying(F):
        order = values.argsort(kind="stable")
        distances[order[1:-1]] += values[order[2:]] - values[order[:-2]]
        distances[order[[0, -1]]] = np.inf
    return distances


def _varying(F: Array) -> list[Array]:
    return [values for values in normalised(F).T if values.any()]


def thin_by_crowding(F: Array, size: int) -> Array:
    """The rows left after dropping the most crowded, one at a time, until `size` remain."""
    n = len(F)
    chains = []
    for values in _varying(F):
        order = values.argsort(kind="stable")
        before, after = np.full(n, -1), np.full(n, -1)
        before[order[1:]], after[order[:-1]] = order[:-1], order[1:]
        chains.append((values.tolist(), before.tolist(), after.tolist()))

    def distance(row: int) -> float:
        return sum(
            math.inf if before[row] < 0 or after[row] < 0 else v[after[row]] - v[before[row]]
            for v, before, after in chains
        )

    # Distances only grow, so a stale entry of the heap is simply pushed again. Where there is no
    # room for all extremes, those that are best in an objective go last.
    best = set(F.argmin(axis=0).tolist())
    heap = [(d, row in best, row) for row, d in enumerate(crowding_distances(F).tolist())]
    heapq.heapify(heap)
    while len(heap) > size:
        stored, is_best, row = heapq.heappop(heap)
        if (present := distance(row)) > stored:
            heapq.heappush(heap, (present, is_best, row))
            continue
        for _, before, after in chains:
            if before[row] >= 0:
                after[before[row]] = after[row]
            if after[row] >= 0:
                before[after[row]] = before[row]
    return np.sort([row for *_, row in heap])


def non_dominated(points: Points) -> Array:
    """The rows that nothing dominates. Of points with equal objectives, the first."""
    rows = np.flatnonzero(points.violation == points.violation.min())
    if points.failed[rows[0]]:
        return rows[:1]
    F = points.F[rows]
    if F.shape[1] == 1:
        return rows[[F.argmin()]]
    weak = moocore.is_nondominated(F, keep_weakly=True)
    rows, F = rows[weak], F[weak]
    order = np.lexsort(F.T)
    repeats = (F[order[1:]] == F[order[:-1]]).all(axis=1)
    return np.delete(rows, order[1:][repeats])


def best_by_rank_and_crowding(points: Points, n: int) -> Array:
    """The rows of the best `n`: whole fronts first, then the least crowded of the next one."""
    ranks = pareto_ranks(points)
    last = ranks == np.sort(ranks)[n - 1]
    room = np.zeros(len(points))
    room[last] = crowding_distances(points.F[last])
    return np.sort(np.lexsort((-room, ranks))[:n])


def pick_leaders(rng: np.random.Generator, F: Array, n: int) -> Array:
    """`n` rows of a front, each the less crowded of two random ones."""
    room = crowding_distances(F)
    a, b = pick(rng, len(F), n), pick(rng, len(F), n)
    return np.where(room[a] >= room[b], a, b)


class Archive(Record):
    """Non-dominated points without duplicates, thinned to `size` by crowding distance."""

    def __init__(self, empty: Points, size: int | None) -> None:
        super().__init__(empty)
        self.size = size

    def add(self, points: Points) -> None:
        merged = self.points + points
        self.points = merged[self.kept_rows(merged)]

    def kept_rows(self, points: Points) -> Array:
        rows = non_dominated(points)
        if self.size is not None and len(rows) > self.size:
            rows = rows[self.thin(points.F[rows], self.size)]
        return rows

    def thin(self, F: Array, size: int) -> Array:
        return thin_by_crowding(F, size)
