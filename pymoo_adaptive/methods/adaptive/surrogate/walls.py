"""The edge of the region without failures or penalties, as a few slightly curved walls."""

import numpy as np

from pymoo_adaptive.core.space import Array

from . import settings
from .cliffs import terraces


class Walls:
    """Each row of `table` is `(w, b, q)`, and `w @ z + b + q z @ z > 0` is beyond that wall.

    `z` is the offset from `origin`. Where the penalty `is_graded`, it is fitted as the sum of those
    excesses, which places a wall far more exactly than the side of each point does.
    """

    def __init__(self, dims: int) -> None:
        self.origin, self.table = np.zeros(dims), np.zeros((0, dims + 2))
        self.is_graded = False

    def constraints(self, inset: float) -> tuple[Array, Array, Array]:
        """The gradients, Hessians and values at the origin, of walls that are moved inwards."""
        gradients, values, bends = self.table[:, :-2], self.table[:, -2], self.table[:, -1]
        hessians = 2 * bends[:, None, None] * np.eye(len(self.origin))
        return gradients, hessians, values + inset * np.linalg.norm(gradients, axis=1)

    def excess(self, x: Array) -> Array:
        """About how far each point lies beyond each wall."""
        return _terms(x - self.origin) @ self._normalised().T

    def log_chance_inside(self, x: Array) -> Array:
        from scipy.special import log_ndtr

        return log_ndtr(-self.excess(x) / settings.WALL_BLUR[self.is_graded] - 1).sum(axis=1)

    def reflect(self, x: Array) -> Array:
        """The points, mirrored to the inside."""
        normals = self._normalised()[:, :-2]
        for _ in range(2 * len(normals)):
            excess = self.excess(x)
            x = (
                x
                - 2 * excess.max(axis=1, keepdims=True).clip(0, 1) * normals[excess.argmax(axis=1)]
            )
        return x

    def first_neighbours(self, rng: np.random.Generator, beyond: Array, n: int) -> Array:
        """Points inside, about as near to the origin as the nearest of the points `beyond`."""
        size = np.sqrt(((beyond - self.origin) ** 2).mean(axis=1).min())
        return self.reflect(self.origin + size * rng.standard_normal((n, len(self.origin))))

    def _normalised(self) -> Array:
        return self.table / (np.linalg.norm(self.table[:, :-2], axis=1, keepdims=True) + 1e-100)

    def fit(self, rng: np.random.Generator, x: Array, values: Array, beyond: Array) -> None:
        """Around the first of the points, which is the best, and starting from the last fit."""
        dims, moved = len(self.origin), x[0] - self.origin
        self.table[:, -2] = self.table @ _terms(moved[None])[0]
        self.table[:, :-2] += 2 * self.table[:, -1:] * moved
        self.origin = x[0].copy()
        distances = np.linalg.norm(x - self.origin, axis=1) + 1e-30
        near = distances.argsort(kind="stable")[: settings.WALL_POINTS_PER_VARIABLE * (dims + 1)]
        reach = distances[near[: settings.WALL_CORE_PER_VARIABLE * (dims + 1)]].max()
        heights, beyond = penalty_heights(x, values, beyond)[near], beyond[near]
        slope = np.median((heights / distances[near])[beyond]) if beyond.any() else 0
        if self.is_graded != (slope > 0) or not beyond.any():
            self.is_graded, self.table = bool(slope > 0), self.table[:0]
        if beyond.any():
            unit, heights = reach * (slope or 1), heights * self.is_graded
            fit = _Fit((x[near] - self.origin) / reach, beyond, heights / unit, reach)
            units = np.append(np.full(dims, reach), [1, reach**2]) / unit
            self.table = fit.best_near(self.table * units, rng) / units


def _terms(z: Array) -> Array:
    return np.column_stack([z, np.ones(len(z)), (z * z).sum(axis=1)])


def penalty_heights(x: Array, values: Array, beyond: Array) -> Array:
    """The penalties without any constant, or zeros unless they grow away from the first point."""
    heights, inside, high = np.zeros(len(x)), values[0] / 2, values[beyond] / 2
    if len(high) < 3 or not inside < high.min() < high.max() < np.inf or terraces(values).max() > 1:
        return heights
    distances = np.linalg.norm(x[beyond] - x[0], axis=1)
    ranks = [column.argsort(kind="stable").argsort() for column in (high, distances)]
    if np.corrcoef(ranks)[0, 1] > settings.WALL_LEAST_CORRELATION:
        has_constant = high.min() - inside > np.ptp(high)
        heights[beyond] = high - (high.min() if has_constant else inside)
    return np.where(heights > 1e-50, np.minimum(heights, 1e50), 0)


class _Fit:
    """Robust least squares for the walls, in units of the `reach` of the nearest points."""

    def __init__(self, z: Array, beyond: Array, heights: Array, reach: float) -> None:
        self.terms, self.beyond, self.is_graded = _terms(z), beyond, bool(heights.any())
        r = np.linalg.norm(z, axis=1)
        if self.is_graded:
            self.targets = np.minimum(heights, 1e20)
            errors = r + settings.WALL_NEAREST + self.targets
        else:  # each point is to be on its side, by a margin that grows with its distance
            self.targets = np.where(beyond, r + 1, -r - 1)
            errors = r + 1
        error, bend, cost = settings.WALL_FIT[int(self.is_graded)]
        self.cost: float = cost
        self.errors = error * (errors + bend * reach * r * r)
        self.ridge = np.append(np.ones(z.shape[1] + 1), 1 / reach**2)
        self.ridge[-2] = settings.WALL_OFFSET_RIDGE
        self.ridge *= 1 if self.is_graded else settings.WALL_SIDE_RIDGE

    def best_near(self, table: Array, rng: np.random.Generator) -> Array:
        """The best of these walls refitted, of one fewer, and of one more for a missed point."""
        fits, missed = [], self.beyond.astype(float)
        if len(table):
            fits.append(self._refined(table))
            table = fits[0][1]
            missed = np.minimum(self._residuals(table)[0][:, -1], 0) ** 2
        if len(table) > 1:
            fits.append(self._refined(np.delete(table, rng.integers(len(table)), axis=0)))
        if missed.sum() > self.cost * bool(fits) and len(table) < settings.MAX_WALLS:
            point = self.terms[rng.choice(len(missed), p=missed / missed.sum()), :-2]
            normal = point - self.terms[~self.beyond, :-2][: len(point) + 1].mean(axis=0)
            normal /= np.linalg.norm(normal) + 1e-100
            fits.append(self._refined(np.vstack([table, [*normal, -normal @ point / 2, 0]])))
        return min(fits, key=lambda fit: fit[0])[1]

    def _residuals(self, table: Array) -> tuple[Array, Array]:
        """A column for each wall at the points inside, one for those beyond, and the walls used."""
        excess = self.terms @ table.T
        used = (excess == excess.max(axis=1, keepdims=True)) | ((excess > 0) & self.is_graded)
        total = (excess * used).sum(axis=1) - self.targets
        total = total if self.is_graded else np.minimum(total, 0)
        over = np.maximum(excess - self.targets[:, None], 0) * ~self.beyond[:, None]
        return np.column_stack([over, total * self.beyond]) / self.errors[:, None], used

    def _refined(self, table: Array) -> tuple[float, Array]:
        """The loss and the walls after a few damped steps of Gauss and Newton."""
        ridge, best, step = np.tile(self.ridge, len(table)), (np.inf, table), 0 * table
        rows = self.terms / self.errors[:, None]
        for _ in range(settings.WALL_ITERATIONS):
            residuals, used = self._residuals(table)
            softened = np.hypot(1, residuals)  # a large residual counts only in proportion
            loss = 2 * (softened - 1).sum() + ridge @ table.ravel() ** 2
            if loss < best[0]:
                best, (point, column) = (loss, table), np.nonzero(residuals)
                own = np.eye(len(table) + 1, len(table))[column]
                walls = np.where(self.beyond[point, None], used[point], own)
                slopes = (walls[:, :, None] * rows[point, None]).reshape(len(point), table.size)
                weighted = slopes.T / softened[point, column]
                gradient = weighted @ residuals[point, column] + ridge * table.ravel()
                system = weighted @ slopes
                system += np.diag(2 * ridge + 1e-12 * system.diagonal())
                step = -np.linalg.solve(system, gradient).reshape(table.shape)
            else:
                step = step / 3
            table = best[1] + step
        return best[0] + self.cost * len(table), best[1]
