"""A local quadratic model by Bayesian regression, which works with any number of points."""

import itertools

import numpy as np

from pymoo_adaptive.core.space import Array

from . import FitError

# The hypotheses that the likelihood chooses from. How much the variables interact:
_INTERACTIONS = (1.0, 1e-5)
# and how far the function departs from a quadratic, as a share of the squared distance:
_DEPARTURES = (1e-5, 0.03, 0.3, 3.0)


class LocalQuadratic:
    """Fits `y = g z + z H z / 2` to offsets `z` from a centre at which `y` is 0.

    `y` has a column for each output, and the first one picks the hypothesis. The regression is
    in kernel form, so its cost depends on the number of points and not of coefficients.
    """

    def __init__(self, z: Array, y: Array) -> None:
        from scipy.linalg import cho_factor, cho_solve

        if len(z) < 2:
            raise FitError("A quadratic needs two points or more besides its centre.")
        self.z, r = z, np.linalg.norm(z, axis=1)
        self.slope_variance = 0.1 * np.median(r) ** 2
        # Each point is scaled to the same prior variance, or the far ones would swamp the near.
        self.size = np.sqrt(self.slope_variance * r**2 + (z**4).sum(axis=1))
        separable, mixed = (k / np.outer(self.size, self.size) for k in self._kernels(z))
        y, least = y / self.size[:, None], np.inf
        for interaction, departure in itertools.product(_INTERACTIONS, _DEPARTURES):
            kernel = separable + interaction * mixed
            kernel.flat[:: len(z) + 1] += (departure * r**2 / self.size) ** 2 + 1e-12
            try:
                factor = cho_factor(kernel, overwrite_a=True, check_finite=False)
            except np.linalg.LinAlgError:
                continue
            weights = cho_solve(factor, y, check_finite=False)
            misfit = len(y) * np.log(abs(y[:, 0] @ weights[:, 0]) + 1e-300)
            misfit += 2 * np.log(factor[0].diagonal()).sum()
            if misfit < least:
                least, self.factor, self.interaction = misfit, factor, interaction
                best_weights = weights.T / self.size
        if not least < np.inf:
            raise FitError("The quadratic's system is singular.")
        self.gradients = self.slope_variance * best_weights @ z
        prior = self.interaction + np.eye(z.shape[1])
        self.hessians = 2 * prior * ((z.T * best_weights[:, None, :]) @ z)

    def _kernels(self, z: Array) -> tuple[Array, Array]:
        inner = z @ self.z.T
        return self.slope_variance * inner + (z * z) @ (self.z * self.z).T, inner * inner

    def uncertainty(self, z: Array) -> Array:
        """The variance of the prediction at each offset, up to a factor."""
        from scipy.linalg import cho_solve

        squares = (z * z).sum(axis=1)
        prior = self.slope_variance * squares + self.interaction * squares**2 + (z**4).sum(axis=1)
        separable, mixed = self._kernels(z)
        kernel = (separable + self.interaction * mixed) / self.size
        return prior - (kernel.T * cho_solve(self.factor, kernel.T, check_finite=False)).sum(axis=0)
