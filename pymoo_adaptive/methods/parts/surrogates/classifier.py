"""A support vector machine that tells promising points from the rest (Miyahara et al., eq. 7)."""

from typing import Any

import numpy as np

from pymoo_adaptive.core.space import Array

from . import FitError
from .distances import Anchors


class Classifier:
    """scikit-learn's `SVC` with the kernel `exp(-|gamma (a - b)|)`. The distance is not squared."""

    def __init__(self, x: Array, promising: Array, C: float, gamma: Any) -> None:
        from scipy.spatial.distance import cdist
        from sklearn.svm import SVC

        if promising.all() or not promising.any():
            raise FitError("A classifier needs points of both classes.")
        # A fixed state, or scikit-learn would draw one from NumPy's global generator.
        machine = SVC(C=C, kernel="precomputed", random_state=0)
        x = gamma * x
        machine.fit(np.exp(-cdist(x, x)), promising)
        self.gamma, self.support = gamma, Anchors(x[machine.support_])
        self.coefficients, self.intercept = machine.dual_coef_[0], machine.intercept_[0]

    def predict(self, x: Array) -> Array:
        """Which points are promising, from the dual coefficients: `SVC.predict` is too slow."""
        kernel = self.support.squared_distances(self.gamma * x)
        np.sqrt(kernel, out=kernel)
        np.negative(kernel, out=kernel)
        return np.exp(kernel, out=kernel) @ self.coefficients > -self.intercept
