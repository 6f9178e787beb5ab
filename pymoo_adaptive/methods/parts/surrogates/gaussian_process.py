"""Gaussian process regression (Rasmussen and Williams, 2006) on values that it warps itself."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_adaptive.core.space import Array

from . import FitError
from .distances import Anchors

# Normal priors on the logarithms of the hyperparameters, as (mean, deviation), and their bounds.
_COMMON_LENGTH = (math.log(0.25), 1.0)  # times the root of the number of variables
_LENGTH_DEVIATION = 0.9  # of one variable's from the common one
_QUADRATIC = (0.0, 4.0)  # its variance, as a multiple of the Matérn kernel's
_NOISE = {False: (-9.0, 4.0), True: (-4.0, 2.5)}  # likewise, for exact and for noisy values
_BOUNDS = {"length": (-4.5, 4.0), "quadratic": (-7.0, 13.0), "noise": (-14.0, 3.0)}
_LARGEST_GAP = 1e9  # in median gaps. Larger ones would leave no digits for the rest


class Warp(NamedTuple):
    """A rising function that makes values look more normal (Snelson et al., 2004).

    It is Box and Cox's `power` of `(y - origin) / scale + offset`. Without an `offset` it is the
    inverse hyperbolic sine, which treats both signs alike, as a constraint needs.
    """

    origin: float
    scale: float
    power: float = 1.0
    offset: float | None = None

    def __call__(self, y: Array) -> Array:
        with np.errstate(over="ignore"):
            u = np.clip((y / 2 - self.origin / 2) / self.scale, -_LARGEST_GAP, _LARGEST_GAP)
        if self.power == 1:
            return u
        if self.offset is None:
            return np.arcsinh(u)
        u = np.maximum(u + self.offset, 1e-6 * self.offset)
        return np.log(u) if self.power == 0 else (u**self.power - 1) / self.power

    def log_slope(self, y: Array) -> float:
        """The sum of the logarithms of its slopes, by which likelihoods become comparable."""
        u = self._replace(power=1)(y)
        if self.power == 1:
            total = 0.0
        elif self.offset is None:
            total = -np.log1p(u * u).sum() / 2
        else:
            total = (self.power - 1) * np.log(u + self.offset).sum()
        return float(total - len(y) * math.log(self.scale))


def _typical(sizes: Array) -> float:
    sizes = np.sort(sizes[sizes > 1e-300])
    if not len(sizes):
        raise FitError("All values are the same.")
    return float(sizes[len(sizes) // 2])


def objective_warps(y: Array) -> list[Warp]:
    least = float(y.min())
    scale = _typical(y / 2 - least / 2)
    shapes = [(1, 0), (0.5, 0.03), (0.25, 0.03), (0, 1), (0, 0.2), (0, 0.03), (-0.5, 0.3)]
    if 1e-6 < least / 2 / scale < 1:  # noise and effects are often in proportion to the value
        shapes.append((0, least / 2 / scale))
    return [Warp(least, scale, *shape) for shape in shapes]


def constraint_warps(y: Array) -> list[Warp]:
    scale = _typical(np.abs(y / 2))
    return [Warp(0, scale), Warp(0, scale, 0), Warp(0, scale / 8, 0)]


def first_hyperparameters(n_variables: int, noisy: bool) -> Array:
    """The logarithms of each variable's length, of the quadratic's variance and the noise's."""
    length = _COMMON_LENGTH[0] + math.log(n_variables) / 2
    return np.append(np.full(n_variables, length), [_QUADRATIC[0], _NOISE[noisy][0]])


def _matern(a: Array, b: Array) -> tuple[Array, Array]:
    """The Matérn 5/2 kernel, and minus twice its slope by the squared distance."""
    squared = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T
    r = np.sqrt(5 * np.abs(squared))
    decay = np.exp(-r)
    slope = (1 + r) * decay
    return slope + r * r / 3 * decay, slope * (5 / 3)


def _quadratic(inner: Array, n_variables: int) -> Array:
    return (0.5 + inner * (6 / n_variables)) ** 2


class GaussianProcess:
    """A Matérn kernel with a length for each variable, plus a quadratic, plus noise.

    The features `z` lie around 0, in about a unit cube. `variables` says to which variable each
    column belongs, since a category takes one for each option. The likelihood picks one of `warps`,
    and predictions are of the warped values.
    """

    def __init__(
        self, z: Array, y: Array, variables: Array, warps: list[Warp], hyperparameters: Array
    ) -> None:
        if len(z) < 3:
            raise FitError("A Gaussian process needs three points or more.")
        self.z, self.variables, self.warps = z, variables, warps
        self.n_variables = len(hyperparameters) - 2
        warped = np.column_stack([warp(y) for warp in warps])
        self.means = warped.mean(axis=0)
        self.targets = warped - self.means
        self.log_slopes = np.array([warp.log_slope(y) for warp in warps])
        self.quadratic = _quadratic(z @ z.T, self.n_variables)
        self._condition(hyperparameters)

    @property
    def warp(self) -> Warp:
        return self.warps[self.choice]

    @property
    def noise(self) -> float:
        """The deviation of the noise."""
        return math.sqrt(self.variance * math.exp(self.hyperparameters[-1]))

    def _condition(self, hyperparameters: Array) -> float:
        """Take these hyperparameters, and return minus the logarithm of their likelihood."""
        from scipy.linalg.lapack import dpotrf, dtrtri

        n, self.hyperparameters = len(self.z), hyperparameters
        self.lengths = np.exp(hyperparameters[:-2])[self.variables]
        self.scaled, self.weight = self.z / self.lengths, math.exp(hyperparameters[-2])
        kernel, self.slope = _matern(self.scaled, self.scaled)
        kernel += self.weight * self.quadratic + 1
        self.jitter = math.exp(hyperparameters[-1]) + 1e-11 * self.weight
        kernel.flat[:: n + 1] += self.jitter
        factor, failed = dpotrf(kernel, lower=1, clean=1)
        if failed:
            raise FitError("The kernel is singular.")
        self.whitening = dtrtri(factor, lower=1)[0]
        white = self.whitening @ self.targets
        variances = (white * white).mean(axis=0) + 1e-300
        misfits = n / 2 * np.log(variances) - self.log_slopes
        self.choice = int(misfits.argmin())
        self.variance, self.white = float(variances[self.choice]), white[:, self.choice]
        return float(misfits[self.choice] + np.log(factor.diagonal()).sum())

    def _loss(self, hyperparameters: Array, noisy: bool) -> tuple[float, Array]:
        """Minus the logarithm of the posterior, and its gradient (their eq. 5.9)."""
        loss, n = self._condition(hyperparameters.copy()), self.n_variables
        alpha = self.white @ self.whitening
        inner = self.whitening.T @ self.whitening - np.outer(alpha, alpha / self.variance)
        weighted, z = inner * self.slope, self.scaled
        by_column = weighted.sum(axis=1) @ (z * z) - (z * (weighted @ z)).sum(axis=0)
        by_quadratic = self.weight * np.vdot(inner, self.quadratic) / 2
        by_noise = math.exp(hyperparameters[-1]) * np.trace(inner) / 2
        gradient = np.append(np.bincount(self.variables, by_column, n), [by_quadratic, by_noise])

        away = hyperparameters - first_hyperparameters(n, noisy)
        common = away[:n].mean()
        pull = away / np.append(np.ones(n), [_QUADRATIC[1], _NOISE[noisy][1]]) ** 2
        pull[:n] = (away[:n] - common) / _LENGTH_DEVIATION**2 + common / n / _COMMON_LENGTH[1] ** 2
        return loss + away @ pull / 2, gradient + pull

    def optimise(self, starts: list[Array], noisy: bool, n_steps: int) -> None:
        """Move to the likeliest hyperparameters that a few steps from each start can find."""
        from scipy.optimize import minimize

        seen = [(math.inf, self.hyperparameters)]

        def loss(hyperparameters: Array) -> tuple[float, Array]:
            value, gradient = self._loss(hyperparameters, noisy)
            seen.append((value, hyperparameters.copy()))
            return value, gradient

        bounds = [_BOUNDS["length"]] * self.n_variables + [_BOUNDS["quadratic"], _BOUNDS["noise"]]
        options = {"maxfun": n_steps, "maxiter": n_steps, "maxls": 4, "ftol": 1e-4, "gtol": 0.05}
        for start in starts:
            try:
                minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
            except FitError:
                continue
        self._condition(min(seen, key=lambda entry: entry[0])[1])

    def _covariances(self, z: Array) -> tuple[Array, Array]:
        """With the known points, whitened, and the variance that those leave unexplained."""
        cross = _matern(z / self.lengths, self.scaled)[0]
        cross += self.weight * _quadratic(z @ self.z.T, self.n_variables) + 1
        white = cross @ self.whitening.T
        prior = 2 + self.weight * _quadratic((z * z).sum(axis=1), self.n_variables)
        return white, np.maximum(prior - (white * white).sum(axis=1), 1e-12)

    def predict(self, z: Array) -> tuple[Array, Array]:
        """The mean and the deviation of the warped value, without noise."""
        white, variance = self._covariances(z)
        return self.means[self.choice] + white @ self.white, np.sqrt(self.variance * variance)

    def squared_distance(self, z: Array) -> Array:
        """To the nearest known point, in the variables' lengths."""
        return Anchors(self.scaled).squared_distances(z / self.lengths).min(axis=1)

    def believe(self, z: Array) -> None:
        """Act as if each of `z` had given its predicted value (Ginsbourger et al., 2010)."""
        for point in z[:, None]:
            white, variance = self._covariances(point)
            if variance[0] <= 1e-12:  # it adds nothing but rounding errors, which would pile up
                continue
            row = np.append(-white @ self.whitening, 1) / math.sqrt(variance[0] + self.jitter)
            self.whitening = np.vstack([np.pad(self.whitening, ((0, 0), (0, 1))), row])
            self.z, self.white = np.vstack([self.z, point]), np.append(self.white, 0)
            self.scaled = self.z / self.lengths
