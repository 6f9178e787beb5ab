"""Cubic radial basis function interpolation."""

from typing import Any

import numpy as np

from pymoo_adaptive.core.space import Array

from . import FitError
from .distances import Anchors

_CHUNK = 100_000  # distances at a time, which stay in the cache
_SAME_POINT = 1e-9  # as a share of the points' extent


class CubicRBF:
    """Interpolates `y` at `x` by `sum(weight_i |x - x_i|^3)` plus, with `tail`, a plane.

    `y` is a vector, or has a column for each output. Of nearly equal points the first one counts,
    so put the best first. Raises `FitError` if there is nothing to interpolate.
    """

    def __init__(self, x: Array, y: Array, tail: bool = True) -> None:
        from scipy.spatial.distance import pdist, squareform

        if len(x) < 2 or not np.isfinite(y).all():
            raise FitError("An RBF needs finite values at two points or more.")
        distances = squareform(pdist(x))
        self.scale = distances.max()
        if not self.scale > 1e-100:
            raise FitError("An RBF needs two different points.")
        distances /= self.scale
        distinct = (distances <= _SAME_POINT).argmax(axis=1) == np.arange(len(x))
        if not distinct.all():
            x, y, distances = x[distinct], y[distinct], distances[np.ix_(distinct, distinct)]
        self.anchors = Anchors(x / self.scale)
        n, dims = x.shape
        system = np.empty((n + dims + 1, n + dims + 1))
        system[:n, :n] = distances * distances * distances
        system[:n, n], system[:n, n + 1 :] = 1, self.anchors.x
        system[n:, :n] = system[:n, n:].T
        # A slight ridge picks the flattest plane where the points do not span the space.
        system[n:, n:] = -1e-12 * np.eye(dims + 1)
        solution = np.concatenate([y, np.zeros((dims + 1, *y.shape[1:]))])
        used = len(system) if tail else n
        try:
            solution[:used] = np.linalg.solve(system[:used, :used], solution[:used])
        except np.linalg.LinAlgError as error:
            raise FitError("The RBF's system is singular.") from error
        if not (np.abs(solution) < 1e100 * max(1, np.abs(y).max() / 1e100)).all():
            raise FitError("The RBF's weights overflow.")
        self.weights, self.constant, self.slope = solution[:n], solution[n], solution[n + 1 :]

    def predict(self, x: Array) -> Array:
        x = x / self.scale
        values = self.constant + (x - self.anchors.origin) @ self.slope
        rows = max(1, _CHUNK // len(self.weights))
        for start in range(0, len(x), rows):
            cubes = self.anchors.squared_distances(x[start : start + rows])
            cubes *= np.sqrt(cubes)
            values[start : start + rows] += cubes @ self.weights
        return values

    def value_and_gradient(self, point: Array) -> tuple[Any, Array]:
        """The prediction at one point, and its exact gradient (a column for each output)."""
        z = point / self.scale - self.anchors.origin
        offsets = z - self.anchors.x
        r = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        value = self.constant + z @ self.slope + (r * r * r) @ self.weights
        return value, (self.slope + 3 * (r * self.weights.T @ offsets).T) / self.scale

    def minimise(self, start: Array, low: Array, high: Array) -> Array:
        """A local minimum of a single output in the box, by L-BFGS-B."""
        from scipy.optimize import minimize

        first, gradient = self.value_and_gradient(start)
        length = (high - low).max()
        fall = np.linalg.norm(gradient) * length
        if not fall > 1e-150:
            return start

        # In these units the optimiser's tolerances mean the same on every problem.
        def scaled(step: Array) -> tuple[float, Array]:
            value, gradient = self.value_and_gradient(start + length * step)
            return (value - first) / fall, gradient * (length / fall)

        bounds = np.column_stack([low - start, high - start]) / length
        options = {"maxiter": 100, "maxfun": 200, "ftol": 1e-12, "gtol": 1e-7}
        found = minimize(
            scaled, 0 * start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return start + length * found.x
