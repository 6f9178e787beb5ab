"""Cross a plateau: a constant penalty, a failing region, or a level of a count of violations."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Space

from . import settings
from .part import Part


def step_height(sample: Points) -> float:
    """The least step between the levels on which a sample lies: infinite for one, 0 for none."""
    if len(sample) > 1 and (sample.key == sample.key[0]).all():
        return np.inf
    values = np.sort(sample.f)
    if sample.constraints.size or not 0 < values[0] < values[-1] < np.inf:
        return 0.0
    steps = np.diff(values)
    is_tie = steps < settings.PLATEAU_TOLERANCE * values[0]
    if is_tie.all() or is_tie.mean() < 0.5:
        return 0.0
    height = float(steps[~is_tie].min())
    # What varies within a level says nothing about the way down, if it is tiny beside a step.
    return height if steps[is_tie].sum() < settings.PLATEAU_TOLERANCE * height < values[0] else 0.0


class PlateauWalk(Part):
    """Spreads points over the lowest level seen, until the best value is less than one step.

    While only one level is known, no point is a better guess than another.
    """

    leads = True

    def __init__(
        self, space: Space, rng: np.random.Generator, sample: Points, limit: float, workers: int
    ) -> None:
        super().__init__(space, rng, sample, limit, limit)
        self.height, self.workers = step_height(sample), workers
        self.learn(sample[:0])
        self.done = self.done or not self.height

    def propose(self) -> Proposal:
        size, x, rng = max(self.workers, self.space.dims), self.held.x, self.rng
        if self.height == np.inf:
            size = max(self.workers, min(self.spent // 4, settings.GENERATION_SIZE), 1)
            return None, rng.random((size, self.space.dims))
        start, a, b = x[rng.integers(len(x), size=(3, size))]
        widths = 0.3 ** rng.uniform(1, 4, (size, 1))
        moved = start + rng.uniform(0.3, 1, (size, 1)) * (a - b) + rng.normal(0, widths, a.shape)
        return start, 1 - np.abs(1 - moved % 2)  # reflected at the bounds

    def learn(self, points: Points) -> None:
        seen = self.held + points
        if self.height == np.inf:
            self.held = seen.best(1)
            self.done = bool((seen.key != seen.key[0]).any())
        else:
            lowest = seen.f.min()
            level = seen[seen.f <= lowest + 0.1 * self.height]
            self.held = level[-settings.PLATEAU_POINTS_PER_VARIABLE * self.space.dims :]
            self.done = bool(lowest < self.height / 2)
