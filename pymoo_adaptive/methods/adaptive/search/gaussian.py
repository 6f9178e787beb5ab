"""A normal distribution that learns its shape: active CMA-ES, from Hansen's tutorial (2016)."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pymoo_adaptive.core.space import Array

from . import settings


class _Rates(NamedTuple):
    weights: Array  # of the steps from best to worst: positive for the better half
    mu: float  # the effective number of parents
    c_sigma: float
    damping: float
    c_path: float
    c_one: float
    c_mu: float


@lru_cache(maxsize=64)
def _rates(n: int, size: int) -> _Rates:
    w: Any = math.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
    good, bad = w[: size // 2], w[size // 2 :]
    mu, bad_mu = good.sum() ** 2 / (good @ good), bad.sum() ** 2 / (bad @ bad)
    c_sigma = (mu + 2) / (n + mu + 5)
    damping = 1 + c_sigma + 2 * max(0, math.sqrt((mu - 1) / (n + 1)) - 1)
    c_path = (4 + mu / n) / (n + 4 + 2 * mu / n)
    speed = 1 if n <= settings.CMAES_MAX_FULL_MATRIX else (n + 2) / 3
    c_one = speed * 2 / ((n + 1.3) ** 2 + mu)
    c_mu = min(0.9 - c_one, speed * 2 * (mu - 1.75 + 1 / mu) / ((n + 2) ** 2 + mu))
    active = min(1 + c_one / c_mu, 1 + 2 * bad_mu / (mu + 2), (1 - c_one - c_mu) / (n * c_mu))
    weights = np.concatenate([good / good.sum(), -active * bad / bad.sum()])
    return _Rates(weights, mu, c_sigma, damping, c_path, c_one, c_mu)


class Gaussian:
    """`mean + sigma * axes @ (lengths * z)`. Without a full matrix the axes are the variables."""

    def __init__(self, mean: Array, sigma: float) -> None:
        n = len(mean)
        self.mean, self.sigma, self.full = mean.copy(), sigma, n <= settings.CMAES_MAX_FULL_MATRIX
        self.matrix = np.eye(n) if self.full else np.ones(n)
        self.axes, self.lengths = self.matrix.copy(), np.ones(n)
        self.sigma_path, self.shape_path = np.zeros(n), np.zeros(n)
        self.change = 0.0  # of the matrix, since the axes were computed

    @property
    def deviations(self) -> Array:
        """The standard deviation of each variable."""
        variances = self.matrix.diagonal() if self.full else self.matrix
        return self.sigma * np.sqrt(np.maximum(variances, self.lengths.min() ** 2))

    @property
    def has_collapsed(self) -> bool:
        longest = self.lengths.max()
        return bool(self.sigma * longest < 1e-13 or self.lengths.min() < 1e-7 * longest)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        y = rng.standard_normal((size, len(self.mean))) * self.lengths
        return self.mean + self.sigma * (y @ self.axes.T if self.full else y)

    def whitened(self, x: Array) -> Array:
        """Coordinates in which a draw lies about 1 from the origin."""
        y = (x - self.mean) @ self.axes if self.full else x - self.mean
        return y / (self.sigma * math.sqrt(len(self.mean)) * self.lengths)

    def overshoot(self, drawn: Array, inside: Array, slack: float = 0.0) -> Array:
        """The mean square of how far each draw lies outside the box, in deviations."""
        return (np.maximum(np.abs(drawn - inside) / self.deviations - slack, 0) ** 2).mean(axis=1)

    def update(self, ranked: Array) -> None:
        """Learn from points that are sorted from best to worst."""
        size, n = ranked.shape
        r, half = _rates(n, size), size // 2
        y = (ranked - self.mean) / self.sigma
        z = (y @ self.axes if self.full else y) / self.lengths
        norms = np.sqrt(np.einsum("ij,ij->i", z, z)) + 1e-100
        # A repaired point may lie further out than any sample would.
        shrink = np.minimum(1, (math.sqrt(n) + 3) / norms)
        y *= shrink[:, None]
        step, white = r.weights[:half] @ y[:half], (r.weights * shrink)[:half] @ z[:half]
        self.mean = self.mean + self.sigma * step

        self.sigma_path *= 1 - r.c_sigma
        white = self.axes @ white if self.full else white
        self.sigma_path += math.sqrt(r.c_sigma * (2 - r.c_sigma) * r.mu) * white
        expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        length = math.sqrt(self.sigma_path @ self.sigma_path) / expected
        self.sigma *= math.exp(min(1, r.c_sigma / r.damping * (length - 1)))

        self.shape_path *= 1 - r.c_path
        if length < 1.4 + 2 / (n + 1):
            self.shape_path += math.sqrt(r.c_path * (2 - r.c_path) * r.mu) * step
        w, path = r.c_mu * r.weights, self.shape_path
        self.matrix *= 1 - r.c_one - w.sum()
        w[half:] *= n / np.maximum((norms * shrink)[half:] ** 2, 1e-3)
        if self.full:
            self.matrix += np.outer(r.c_one * path, path) + (y.T * w) @ y
        else:
            self.matrix += r.c_one * path**2 + w @ (y * y)
        self.change += (r.c_one + r.c_mu) * n
        if self.change > settings.CMAES_STALE_CHANGE or not self.full:
            self._decompose()
        self.sigma = min(self.sigma, 1 / self.lengths.max())

    def _decompose(self) -> None:
        values = self.matrix
        if self.full:
            values, self.axes = np.linalg.eigh(self.matrix)
        self.lengths = np.sqrt(np.maximum(values, 1e-15 * np.abs(values).max()))
        self.change = 0.0
