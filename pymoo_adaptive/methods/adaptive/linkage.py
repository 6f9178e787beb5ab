"""Find the groups of variables whose effects add up, after Omidvar, Li, Mei and Yao (2014)."""

import numpy as np

from ..base import Proposal
from ..points import Points
from ..space import Array, Space
from .part import Part

_ROUNDING = 1e-13  # of the values
_NEGLIGIBLE = 1e-7  # of the smaller effect


class Linkage(Part):
    """Grows one group at a time. A variable joins if its effect changes when `newest` move too.

    The moves are long, so that a flat spot does not hide an interaction. Noise or a failure
    counts as one. Where all variables interact, two batches show it.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        # Half the range takes an integer to another whole value, even if it has only two.
        lengths = np.where(space.integer[space.free], 0.5, rng.uniform(0.2, 0.5, space.dims))
        self.far = space.snap(start.x + lengths * np.where(start.x > 0.5, -1, 1))
        self.alone: Array | None = None  # the value with each variable moved
        self.labels = np.full(space.dims, -1)
        self._open_group()

    @property
    def groups(self) -> list[Array]:
        """The groups found. Untested variables go with the last, and lone ones form one more."""
        labels = 1 + np.where(self.labels < 0, self.labels.max(), self.labels)
        labels[np.bincount(labels)[labels] == 1] = 0
        return [np.flatnonzero(labels == label) for label in np.unique(labels)]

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
        base, alone, newest, both = self.held.f[0], self.alone[rest], points.f[0], points.f[1:]
        with np.errstate(all="ignore"):
            error = _ROUNDING * (abs(base) + abs(alone) + abs(newest) + abs(both))
            error += _NEGLIGIBLE * np.minimum(abs(alone - base), abs(newest - base))
            joining = rest[~(abs((both - newest) - (alone - base)) - error <= 0)]
        if len(joining):
            self._add(joining, self.labels.max())
        else:
            self._open_group()

    def _open_group(self) -> None:
        self._add(np.flatnonzero(self.labels < 0)[:1], self.labels.max() + 1)

    def _add(self, variables: Array, label: int) -> None:
        self.labels[variables] = label
        self.newest = np.isin(np.arange(self.space.dims), variables)
        self.done = bool((self.labels >= 0).all())
