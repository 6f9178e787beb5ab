"""The shortest vector that meets linear inequalities: a small quadratic programme."""

import numpy as np

from pymoo_adaptive.core.space import Array


def nearest_feasible(A: Array, b: Array) -> tuple[Array, Array] | None:
    """The shortest `z` with `A z <= b` and its multipliers, or None if there is no such `z`.

    This is Lawson and Hanson's least distance programming, by non-negative least squares.
    """
    from scipy.optimize import nnls

    norms = np.linalg.norm(A, axis=1)
    norms[norms == 0] = np.inf
    scale = np.max(-b / norms)
    if scale <= 0:
        return np.zeros(A.shape[1]), np.zeros(len(b))
    system = -np.vstack([A.T, b / scale]) / norms
    if not np.isfinite(system).all():
        return None
    try:
        u, _ = nnls(system, np.append(np.zeros(A.shape[1]), 1), maxiter=20 * len(b))
    except (RuntimeError, np.linalg.LinAlgError):
        return None
    fitted = system @ u
    slack = 1 - fitted[-1]
    return (scale * fitted[:-1] / slack, scale * u / slack / norms) if slack > 1e-12 else None
