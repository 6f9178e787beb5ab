"""A step along a valley, which the processes' lengths cannot follow unless it lies on an axis."""

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .steps import bounded_step, room_around


def valley_step(
    space: Space, rng: np.random.Generator, archive: Points, centre: Array
) -> Array | None:
    """The lowest point near `centre` of a quadratic through noisy values, if there are enough."""
    known, dims = archive[~archive.failed], space.dims
    needed = settings.VALLEY_POINTS_PER_COEFFICIENT * (dims + 1) * (dims + 2) / 2
    if dims > settings.VALLEY_MAX_VARIABLES or space.unordered.any():
        return None
    if len(known) <= max(needed, settings.VALLEY_FLOOR_POINTS):
        return None
    gaps = known.f / 4 - known.f.min() / 4
    if not (floor := np.sort(gaps)[settings.VALLEY_FLOOR_POINTS]) > 0:
        return None
    # A value's error, from noise or from the model's shape, grows with its height above the floor.
    weights = floor / (gaps + floor)
    gradient, hessian = _drawn_quadratic(rng, known.x - centre, 1 - weights, weights)
    radius = settings.VALLEY_RADIUS * 10 ** rng.uniform(-1, 0)
    offset = bounded_step(gradient, hessian, np.eye(dims), radius, *room_around(space, centre))
    return space.snap((centre + offset)[None])


def _drawn_quadratic(
    rng: np.random.Generator, z: Array, weighted_values: Array, weights: Array
) -> tuple[Array, Array]:
    """The gradient and Hessian by weighted least squares, varied by some of their error."""
    dims = z.shape[1]
    i, j = np.triu_indices(dims)
    design = np.column_stack([np.ones(len(z)), z, z[:, i] * z[:, j]]) * weights[:, None]
    sizes = np.maximum(np.linalg.norm(design, axis=0), 1e-100)
    left, singular, right = np.linalg.svd(design / sizes, full_matrices=False)
    fitted = weighted_values @ left
    error = np.linalg.norm(left @ fitted - weighted_values) / np.sqrt(len(z) - len(sizes))
    drawn = fitted + settings.VALLEY_ERROR_SHARE * error * rng.standard_normal(len(sizes))
    coefficients = np.where(singular > 1e-9, drawn / np.maximum(singular, 1e-9), 0) @ right / sizes
    half = np.zeros((dims, dims))
    half[i, j] = coefficients[dims + 1 :]
    return coefficients[1 : dims + 1], half + half.T
