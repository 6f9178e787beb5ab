"""Minimise a quadratic model within a trust region."""

import warnings

import numpy as np

from pymoo_adaptive.core.space import Array, Space

from . import settings


def room_around(space: Space, x: Array) -> tuple[Array, Array]:
    """The least and the largest offsets that keep `x` within the bounds."""
    return np.minimum(space.clip(x - 1) - x, 0), np.maximum(space.clip(x + 1) - x, 0)


def ball_step(gradient: Array, hessian: Array, radius: float) -> Array:
    """The minimum of a quadratic within a ball, to about a tenth of the radius."""
    values, axes = np.linalg.eigh(hessian)
    slopes = gradient @ axes
    shifts = np.append(0, np.linalg.norm(gradient) / radius * np.logspace(-9, 0, 200))
    curvatures = values - min(0, values[0]) + shifts[:, None]
    steps = -slopes / np.maximum(curvatures, np.abs(slopes) / (2 * radius) + 1e-300)
    return axes @ steps[(np.linalg.norm(steps, axis=1) <= 1.001 * radius).argmax()]


def bounded_step(
    g: Array, H: Array, metric: Array, radius: float, low: Array, high: Array
) -> Array:
    """The best offset between `low` and `high`. A variable that would leave stays at its bound."""
    back = np.linalg.inv(metric)
    offset = ball_step(g, H, radius) @ back
    held = np.zeros(len(low), dtype=bool)
    for _ in range(settings.STEP_BOUND_PASSES):
        outside = (offset < low - 1e-15) | (offset > high + 1e-15)
        held |= outside
        offset = np.clip(offset, low, high)
        if not outside.any() or held.all():
            break
        free, start = np.linalg.qr(metric[~held].T)[0], (offset * held) @ metric
        step = ball_step((g + H @ start) @ free, free.T @ H @ free, radius)
        offset = (start + free @ step) @ back
    return offset


def constrained_step(
    gradients: Array,
    hessians: Array,
    margins: Array,
    caution: Array,
    radius: float,
    low: Array,
    high: Array,
) -> Array:
    """The best offset that the modelled constraints allow or, failing that, the least violation.

    The first model is the objective's. `margins` are the constraints at the centre. A step
    stays further inside each the longer it is, by `caution`, since the model is less sure there.
    """
    from scipy.optimize import minimize

    curvatures = np.abs(hessians).max(axis=(1, 2))
    sizes = radius * np.linalg.norm(gradients, axis=1) + radius**2 * curvatures
    sizes = np.where(sizes > 1e-100, sizes, 1)
    caution = caution * radius

    def values(u: Array) -> Array:
        z = radius * u
        return (gradients @ z + hessians @ z @ z / 2) / sizes

    def slopes(u: Array) -> Array:
        return (gradients + hessians @ (radius * u)) * radius / sizes[:, None]

    def slack(u: Array) -> Array:
        inside = -margins / sizes[1:] - values(u)[1:] - caution * (u @ u) - 1e-9
        return np.append(inside, 1 - u @ u)

    def slack_slopes(u: Array) -> Array:
        return np.vstack([-slopes(u)[1:] - 2 * np.outer(caution, u), -2 * u])

    def violation(u: Array) -> tuple[float, Array]:
        lacking = np.minimum(slack(u), 0)
        return float(lacking @ lacking), 2 * lacking @ slack_slopes(u)

    start = np.zeros(len(low))
    bounds = np.column_stack([np.maximum(low / radius, -1), np.minimum(high / radius, 1)])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # SLSQP's own rounding
        u = minimize(
            lambda u: values(u)[0],
            start,
            jac=lambda u: slopes(u)[0],
            method="SLSQP",
            bounds=bounds,
            constraints={"type": "ineq", "fun": slack, "jac": slack_slopes},
            options={"maxiter": settings.STEP_ITERATIONS, "ftol": 1e-10},
        ).x
    if not (np.isfinite(u).all() and slack(u).min() > -1e-6):
        options = {"maxiter": settings.STEP_ITERATIONS}
        u = minimize(
            violation, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        ).x
    return radius * u
