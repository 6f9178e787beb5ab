"""A Gaussian search whose width is steered down over its allowance."""

import math

import numpy as np

from ..base import Proposal
from ..feedback import Feedback, Schedule
from ..points import Points
from ..space import Array, Space
from .gaussian import Gaussian
from .part import Part

_SQUEEZE = 15  # the most by which feedback lowers the logarithm of sigma over the allowance
_NARROW = 1e-3


class Funnel(Part):
    """CMA-ES under the thesis's feedback, so that it converges just as its allowance ends.

    While it is narrower than its target it samples more points, which slows it down and smooths
    out local optima. While it is wider it samples fewer, and its step size is pressed down.
    Without a schedule it is plain CMA-ES with the usual number of points.
    """

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        held: Points,
        gaussian: Gaussian,
        allowance: float,
        limit: float,
        schedule: Schedule | None = None,
    ) -> None:
        super().__init__(space, rng, held, allowance, limit)
        self.gaussian, self.target = gaussian, math.nan
        usual = int(4 + 3 * math.log(space.dims))
        self.size: float = usual
        self.feedback = None
        if schedule is not None:
            self.size = max(usual, min(allowance / (36 * math.sqrt(space.dims)), 500))
            low, high = max(usual, 0.7 * self.size), 2 * self.size
            self.feedback = Feedback(
                "size", low, high, 0.1, schedule, relative=True, end_width=_NARROW
            )

    @property
    def width(self) -> float:
        lengths = self.gaussian.lengths
        return self.gaussian.sigma * math.sqrt(lengths @ lengths / len(lengths))

    def window(self) -> int | None:
        if self.width > _NARROW and self.progress < 1:
            return None
        return int(self.size) * 12 + 30 * self.space.dims

    def propose(self) -> Proposal:
        self.drawn = self.gaussian.sample(self.rng, int(self.size))
        return self.gaussian.mean[None], self.drawn

    def learn(self, points: Points) -> None:
        self.held = points
        inside, ordered = self.space.clip(self.drawn), np.sort(points.key)
        # It learns from its own draws, so that bounds and rounding do not bend its statistics. A
        # draw outside the box loses ranks instead. Any other repair is taken as it came.
        overshoot = (((self.drawn - inside) / self.gaussian.deviations) ** 2).mean(axis=1)
        ranks = ordered.searchsorted(points.key) + len(points) * overshoot
        repair: Array = (points.x - inside) * ~self.space.integer[self.space.free]
        self.gaussian.update((self.drawn + repair)[ranks.argsort(kind="stable")])
        self.done = self.gaussian.has_collapsed or bool(
            ordered[0] == ordered[-1] and self._is_narrow()
        )
        if self.feedback is not None:
            self._steer(self.feedback)

    def _is_narrow(self) -> bool:
        """On a plateau a wide search goes on looking, and a narrow one has nothing left to find."""
        return self.width < 0.1

    def _steer(self, feedback: Feedback) -> None:
        width, in_time = self.width, self.progress < 1
        self.target = feedback.target(self.progress)
        self.size = feedback.adjust(self.size, width, self.target if in_time else 0.0)
        if in_time and width > self.target:
            self.gaussian.sigma *= math.exp(-_SQUEEZE * min(self.size / self.allowance, 0.03))
