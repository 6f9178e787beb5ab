"""Differential grouping finds variables whose effects add up (Omidvar, Li, Mei and Yao, 2014)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .part import Part


class DifferentialGrouping(Part):
    """Grows one group at a time. A variable joins if its effect changes when `newest` move too.

    The moves are long, so that a flat spot does not hide an interaction. Noise or a failure
    counts as one. Where all variables interact, two batches show it.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        lengths = rng.uniform(*settings.GROUPING_MOVES, space.dims)
        # Half the range takes an integer to another whole value, even if it has only two.
        lengths = np.where(space.integer[space.free], 0.5, lengths)
        self.far = space.snap(start.x + lengths * np.where(start.x > 0.5, -1, 1))
        self.alone: Array | None = None  # the value with each variable moved
        self.labels = np.full(space.dims, -1)
        self._open_group()

    @property
    def groups(self) -> list[Array]:
        """The groups found, easiest first. The lone variables together form one."""
        labels, sizes = self._labels_and_sizes()
        labels[sizes == 1] = -1
        hardness = self.hardness
        groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
        return sorted(groups, key=lambda group: hardness[group].sum())

    @property
    def hardness(self) -> Array:
        """Each variable's claim on the budget: more in a larger group, none without an effect."""
        sizes = self._labels_and_sizes()[1]
        return np.sqrt(sizes) * ((sizes > 1) | (self.alone != self.held.f[0]))

    def propose(self) -> Proposal:
        moved = np.eye(self.space.dims, dtype=bool)
        if self.alone is not None:
            moved = np.vstack([self.newest, moved[self.labels < 0] | self.newest])
        return self.held.x, np.where(moved, self.far, self.held.x)

    def learn(self, points: Points) -> None:
        if self.alone is None:
            self.alone = points.f.copy()
            return
        rest = np.flatnonzero(self.labels < 0)
        joining = rest[~_add_up(self.held.f[0], self.alone[rest], points.f[0], points.f[1:])]
        if len(joining):
            self._add(joining, self.labels.max())
        else:
            self._open_group()

    def _labels_and_sizes(self) -> tuple[Array, Array]:
        """Of each variable's group. Untested variables go with the last."""
        labels = np.where(self.labels < 0, self.labels.max(), self.labels)
        return labels, np.bincount(labels)[labels]

    def _open_group(self) -> None:
        self._add(np.flatnonzero(self.labels < 0)[:1], self.labels.max() + 1)

    def _add(self, variables: Array, label: int) -> None:
        self.labels[variables] = label
        self.newest = np.isin(np.arange(self.space.dims), variables)
        self.done = bool((self.labels >= 0).all())


class GroupCheck(Part):
    """Tries the groups in random directions, near and far, in one batch.

    `DifferentialGrouping` moves each variable one way only, and so misses a wall of penalties or
    failures on the other side. Such a wall is a constraint, which ties the groups together.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, groups: list[Array]
    ) -> None:
        super().__init__(space, rng, start, 3 * settings.GROUP_CHECKS, limit=0)
        self.groups, self.passed = groups, False

    def propose(self) -> Proposal:
        x, shape = self.held.x, (settings.GROUP_CHECKS, self.space.dims)
        lengths = np.geomspace(*settings.GROUP_CHECK_STEPS, settings.GROUP_CHECKS)
        steps = lengths[:, None] * self.rng.standard_normal(shape)
        moved = self.space.snap(x + steps)
        in_half = np.zeros(shape, dtype=bool)
        for row in in_half:
            for number in self.rng.permutation(len(self.groups))[::2]:
                row[self.groups[number]] = True
        return x, np.vstack([np.where(in_half, moved, x), np.where(in_half, x, moved), moved])

    def learn(self, points: Points) -> None:
        self.passed = bool(_add_up(self.held.f[0], *points.f.reshape(3, -1)).all())


def _add_up(base: Array, one: Array, other: Array, both: Array) -> Array:
    """Whether two moves from `base` together have the sum of their effects. No if any failed."""
    with np.errstate(all="ignore"):
        error = settings.GROUPING_ROUNDING * (abs(base) + abs(one) + abs(other) + abs(both))
        error += settings.GROUPING_NEGLIGIBLE * np.minimum(abs(one - base), abs(other - base))
        return abs((both - other) - (one - base)) - error <= 0
