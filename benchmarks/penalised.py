"""Constrained problems as people write them for an optimiser that takes no constraints."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

STYLES = ("constant", "distance", "count", "weight")
#: pymoo's problems that have only inequalities and a known optimum.
REPORTED = ("g1", "g4", "g7", "g9", "g12", "g18", "g24")
TUNING = ("g2", "g6", "g8", "g10", "g16", "g19", "pressure_vessel")
_LARGE = 1e9


class Penalised(Problem):
    """Every objective of `inner` gets the penalty. The style "NaN" fails in place of one."""

    def __init__(self, inner: Problem, style: str) -> None:
        super().__init__(n_var=inner.n_var, n_obj=inner.n_obj, xl=inner.xl, xu=inner.xu)
        self.inner, self.style = inner, style

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self.inner.evaluate(X, return_values_of=["F", "G"])
        missed = np.maximum(G, 0)
        distance, count = missed.sum(1, keepdims=True), np.count_nonzero(missed, 1, keepdims=True)
        penalised = {
            "constant": _LARGE,
            "distance": _LARGE + distance,
            "count": F + _LARGE * count,
            "weight": F + 1e6 * distance,
            "NaN": np.nan,
        }
        out["F"] = np.where(count > 0, penalised[self.style], F)


class Corner(Problem):
    """A random convex design whose optimum, of value 1, has `n_active` constraints on their edge.

    The multipliers are drawn first, and the objective's slope follows from them.
    """

    def __init__(self, n_var: int, n_active: int, instance: int) -> None:
        rng, n = np.random.default_rng([n_var, n_active, instance]), n_active + 3
        super().__init__(n_var=n_var, n_ieq_constr=n, xl=-5, xu=5)
        self.optimum, inwards = rng.uniform(-3, 3, n_var), rng.standard_normal(n_var)
        self.normals = rng.standard_normal((n, n_var))
        self.normals *= -np.sign(self.normals @ inwards)[:, None]
        self.slack = np.append(np.zeros(n_active), rng.uniform(1, 4, 3))
        self.bends = rng.uniform(0, 0.04, n)
        self.slope = -rng.uniform(0.3, 3, n_active) @ self.normals[:n_active]
        self.root = rng.standard_normal((n_var, n_var)) * 10 ** rng.uniform(-1.5, 0, n_var)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        Z = X - self.optimum
        out["F"] = 1 + Z @ self.slope + ((Z @ self.root) ** 2).sum(axis=1)
        out["G"] = Z @ self.normals.T + self.bends * (Z * Z).sum(1, keepdims=True) - self.slack

    def _calc_pareto_front(self) -> np.ndarray:
        return np.ones((1, 1))
