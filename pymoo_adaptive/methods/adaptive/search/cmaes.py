"""CMA-ES whose width is steered down over its allowance."""

import math

import numpy as np

from pymoo_adaptive.core.feedback import Feedback, Schedule
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .gaussian import Gaussian
from .part import Part


class CMAES(Part):
    """CMA-ES under the thesis's feedback, so that it converges just as its allowance ends.

    It samples as many points as the allowance affords, which smooths out local optima. Feedback
    steers the `pressure`: by how much the logarithm of sigma would be lowered over the whole
    allowance. It gives any number of points at any time, and a late result counts for the next
    generation.
    """

    takes_late_results = True
    slack = 0.0  # deviations by which a draw may leave the box for free

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        held: Points,
        allowance: float,
        limit: float,
        schedule: Schedule,
        least_size: int = 0,
    ) -> None:
        super().__init__(space, rng, held, allowance, limit)
        mean = rng.uniform(*settings.CMAES_FIRST_MEAN, space.dims)
        self.gaussian = Gaussian(mean, settings.CMAES_WIDEST)
        affordable = allowance / (settings.CMAES_GENERATIONS * math.sqrt(space.dims))
        least = max(4 + 3 * math.log(space.dims), least_size)
        self.n_wanted = int(max(least, min(affordable, settings.CMAES_MAX_SIZE)))
        self.pressure, self.target = 0.0, math.nan
        self.feedback = Feedback(
            "pressure",
            *settings.CMAES_PRESSURES,
            settings.CMAES_PRESSURE_STEP,
            schedule,
            widens=False,
            start_width=1,
            end_width=settings.CMAES_LAST_WIDTH,
        )

    @property
    def width(self) -> float:
        lengths = self.gaussian.lengths
        return self.gaussian.sigma * math.sqrt(lengths @ lengths / len(lengths))

    def window(self) -> int | None:
        if self.width > settings.CMAES_LAST_WIDTH and self.progress < 1:
            return None
        extra = settings.CMAES_WINDOW_PER_VARIABLE * self.space.dims
        return self.n_wanted * settings.CMAES_WINDOW_GENERATIONS + extra

    def send(self, n: float, first_ticket: int) -> Array:
        size = self.n_wanted - len(self.sent) if n == math.inf else int(n)
        self.parents, drawn = self.gaussian.mean[None], self.gaussian.sample(self.rng, size)
        self.out.update(enumerate(drawn, first_ticket))
        return drawn

    def learn(self, points: Points) -> None:
        self.held, drawn = points, np.array(self.sent)
        inside, ordered = self.space.clip(drawn), np.sort(points.key)
        # It learns from its own draws, so that bounds and rounding do not bend its statistics. A
        # draw outside the box loses ranks instead. Any other repair is taken as it came.
        overshoot = self.gaussian.overshoot(drawn, inside, self.slack)
        ranks = ordered.searchsorted(points.key) + len(points) * overshoot
        repair: Array = (points.x - inside) * ~self.space.integer[self.space.free]
        self.gaussian.update((drawn + repair)[ranks.argsort(kind="stable")])
        # On a plateau a wide search goes on looking, and a narrow one has nothing left to find.
        stuck = ordered[0] == ordered[-1] and self.width < settings.CMAES_PLATEAU_WIDTH
        self.done = self.gaussian.has_collapsed or bool(stuck)
        if self.progress < 1:
            self.steer()

    def steer(self) -> None:
        self.target = min(self.feedback.target(self.progress), settings.CMAES_WIDEST)
        self.pressure = self.feedback.adjust(self.pressure, self.width, self.target)
        share = min(self.n_wanted / self.allowance, settings.CMAES_MAX_PRESSURE_PER_GENERATION)
        self.gaussian.sigma *= math.exp(-self.pressure * share)
