"""The opening: a narrowing cloud of points that follows a smoothing regression."""

import math

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.expensive import model_values
from pymoo_adaptive.methods.parts.surrogates import FitError

from . import settings


class Trend:
    """Finds the bottom of the bowl beneath any ripples, which a model that interpolates digs into.

    It works from its own `centre` and not from the best point, which may be only a lucky one. It
    runs while the run's progress is between `begin` and `end`, and evaluates the centre last.
    """

    def __init__(self, archive: Points, begin: float, end: float) -> None:
        archive = archive[~archive.failed]
        self.centre = archive.x[: max(1, len(archive) // 2)].mean(axis=0)
        self.begin, self.end = begin, end
        self.done = end <= begin
        self.bar = archive.key[[len(archive) // settings.TREND_BAR_ONE_IN]]
        self.passed: list[bool] = []
        self.failures_in_a_row = 0

    def propose(
        self, archive: Points, space: Space, rng: np.random.Generator, progress: float, n: int
    ) -> Array:
        t = min(max((progress - self.begin) / (self.end - self.begin), 0), 1)
        first, last = settings.TREND_FIRST_WIDTH, settings.TREND_LAST_WIDTH
        width = first * (last / first) ** t
        try:
            step = step_to_bottom((archive.x - self.centre) / width, model_values(archive))
        except FitError:
            step = np.zeros(space.dims)
        # About one whole step for each time that the new points could settle a slope.
        pace = min(1, settings.TREND_PACE * n / space.dims)
        self.centre = space.clip(self.centre + width * step * pace)
        offsets = width * rng.standard_normal((n, space.dims))
        self.done = t >= 1
        offsets[0] *= not self.done
        return self.centre + offsets

    def learn(self, points: Points) -> None:
        """Give up where the cloud keeps failing, or seldom beats the first sample's best tenth."""
        self.failures_in_a_row = (self.failures_in_a_row + len(points)) * bool(points.failed.all())
        self.done = self.done or self.failures_in_a_row >= settings.TREND_MAX_FAILURES
        window = len(self.centre) + settings.TREND_WINDOW_EXTRA
        self.passed = [*self.passed, *(points.key < self.bar).tolist()][-2 * window :]
        needed = settings.TREND_MIN_PASSING * window
        if len(self.passed) == 2 * window and sum(self.passed[window:]) < needed:
            self.done = True


def step_to_bottom(z: Array, values: Array) -> Array:
    """The minimum of a bowl that is fitted to the nearest offsets `z`, by ridge regression.

    The bowl is round unless the values insist that some variables curve more than others.
    """
    dims, squares = z.shape[1], (z * z).mean(axis=1)
    n_near = max(settings.BOWL_POINTS_PER_VARIABLE * dims, settings.BOWL_MIN_POINTS)
    near = squares.argsort(kind="stable")[:n_near]
    z, squares, y = z[near], squares[near, None], values[near] - values[near].min()
    if not (middle := np.median(y)) > 0:
        raise FitError("Most values are the same.")
    y = np.log(y + middle) - math.log(middle)  # so that a few huge values do not decide
    weights = 1 / (1 + squares)
    terms = weights * np.hstack([np.ones_like(squares), squares, z, z * z - squares])
    penalties = [1e-9, settings.BOWL_SLOPE_RIDGE, settings.BOWL_CURVATURE_RIDGE_PER_VARIABLE * dims]
    ridge = np.diag(np.repeat(penalties, [2, dims, dims]))
    fit = np.linalg.solve(terms.T @ terms + ridge, (weights * terms).T @ y)
    common, slopes, extra = fit[1] / dims, fit[2 : 2 + dims], fit[2 + dims :]
    flattest = settings.BOWL_MIN_CURVATURE * abs(common) + 1e-12
    step = -slopes / (2 * np.maximum(common + extra - extra.mean(), flattest))
    return step / max(1, math.sqrt(step @ step / dims) / settings.TREND_LONGEST_STEP)
