"""Get down from a penalty that has no slope: a constant, or a count of violations."""

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.pareto import normalised
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF

from . import settings
from .acquisition import best_of_few
from .cliffs import terraces


def is_on_plateau(points: Points, progress: float) -> bool:
    """Whether all values are equal, or even the lowest terrace is as high as a penalty."""

    def is_flat(values: Array) -> bool:
        levels = terraces(values)
        if not levels.any() or progress >= settings.DESCENT_UNTIL:
            return bool(values.min() == values.max())
        lowest, least = values[levels == 0] / 2, values.min() / 2
        is_level = len(lowest) > 1 and np.ptp(lowest) <= settings.TERRACE_UNEVENNESS * least
        step = values[levels > 0].min() / 2 - least
        return bool(is_level and least > settings.TERRACE_LEAST_STEP * step)

    if points.x.shape[1] > settings.PENALTY_MAX_VARIABLES:
        return False
    F, violation = points.F[~points.failed], points.violation[~points.failed]
    return len(F) > 1 and not violation.any() and all(map(is_flat, F.T))


def descend(rng: np.random.Generator, space: Space, points: Points, n: int) -> Array:
    """`n` points that may lie on a lower terrace. A slope within a terrace would only mislead."""
    points = points[~points.failed]
    if not (levels := terraces(points.f)).any():
        return rng.random((n, space.dims))
    try:
        model = CubicRBF(points.x, -levels.astype(float))
    except FitError:
        return rng.random((n, space.dims))
    known = Anchors(points.x)
    good = points.x[levels <= np.sort(levels)[: settings.ELITE_SIZE][-1]]

    def score(x: Array) -> Array:
        distances = np.sqrt(known.squared_distances(x).min(axis=1))
        return model.predict(x) + normalised(distances)

    return np.array([best_of_few(rng, space, score, good, 1)[0] for _ in range(n)])
