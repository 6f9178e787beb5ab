"""Notice a cliff in the objective, and predict on which side of it a point lies."""

from typing import Any, Literal

import numpy as np
from scipy.spatial.distance import cdist

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings

_RADII = np.array([1e-2, 1e-3, 1e-5])
_PAIRS = 3  # at each radius. An edge shows in all of them, and a chance failure does not


def probe_steps(space: Space, x: Array, rng: np.random.Generator) -> Array:
    """Opposite steps of each radius, in the real variables that are clear of their bounds."""
    lines = rng.standard_normal((_PAIRS, space.dims)) * (space.counts == np.inf)
    lines *= (space.clip(x + _RADII[0] * lines) == x + _RADII[0] * lines) & (
        space.clip(x - _RADII[0] * lines) == x - _RADII[0] * lines
    )
    steps = (_RADII[:, None, None] * lines).reshape(-1, space.dims)
    return np.vstack([steps, -steps])


def edge_at(centre: Points, probes: Points, is_exact: bool) -> Literal["cliff", "kink"] | None:
    """A smooth objective bends by the square of a step. At a kink or a cliff it does not."""
    with np.errstate(all="ignore"):
        bends = (probes.f / 2 - centre.f / 2).reshape(2, len(_RADII), _PAIRS).sum(axis=0)
        floor = abs(centre.f[0]) * (1e-14 if is_exact else 1e-5) + 1e-300
        far, middle, near = np.maximum(np.abs(bends).min(axis=1), floor)
        is_sharp = near > max(1e-3 * middle, 10 * floor)
        if far == np.inf or far > 1e4 * middle or middle > 1e6 * near or is_sharp * near > far / 5:
            return "cliff"
        # At a kink the bend is in proportion to the step. Ripples saturate instead.
        return "kink" if is_sharp and far > 4 * middle > 120 * near else None


def beyond_the_cliff(values: Array) -> float:
    """The value above which points count as penalised: that below the widest gap, or the median."""
    finite = np.sort(values[values < np.inf])
    least = max(len(values) // 10, 2)
    if len(finite) <= least + 1 or len(finite) < 0.9 * len(values):
        return finite[-1] if len(finite) else 0.0
    with np.errstate(all="ignore"):
        rises = finite[least:] / 2 - finite[0] / 2
        ratios = np.nan_to_num(rises[1:] / rises[:-1], nan=1)
    widest = ratios.argmax()
    return (
        finite[least + widest] if ratios[widest] > settings.CLIFF_GAP else finite[len(finite) // 2]
    )


def predicted_ranks(known: Array, values: Array, new: Array) -> tuple[Array, Array] | None:
    """Each new point's likely place from 0 to 1, and the sorted values that were predicted.

    A quadratic is fitted to the points before the cliff, and a kernel regression says how likely a
    point is to lie beyond it. Coordinates must be whitened. None if too few points are known.
    """
    beyond = values > beyond_the_cliff(values)
    if np.count_nonzero(~beyond) < known.shape[1] + 3:
        return None
    with np.errstate(all="ignore"):
        near, centre = known[~beyond], values[~beyond].min()
        try:
            chances = _regression(_matern, known, beyond * 1.0, new, 1e-2)
            predicted = centre + _regression(_quadratic, near, values[~beyond] - centre, new, 1e-5)
        except np.linalg.LinAlgError:
            return None
    if not np.isfinite(chances + predicted).all():
        return None
    doubt = np.interp(chances, settings.CLIFF_CHANCES, (0, 1))
    places = predicted.argsort().argsort() / len(new)
    return places * (1 - doubt) + doubt + 0.01 * chances, np.sort(predicted)


def _regression(kernel: Any, known: Array, values: Array, new: Array, ridge: float) -> Array:
    mean = values.mean()
    gram = kernel(known, known) + ridge * np.eye(len(known))
    return mean + kernel(new, known) @ np.linalg.solve(gram, values - mean)


def _matern(a: Array, b: Array) -> Array:
    distances = cdist(a, b)
    return np.exp(-distances) * (1 + distances) + 0.3 * a @ b.T + 1


def _quadratic(a: Array, b: Array) -> Array:
    inner = a @ b.T
    return 1 + inner + 0.03 * inner * inner
