"""Tune a scikit-learn model in 40 evaluations, beside random search."""

from typing import Any

import numpy as np
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from sklearn.datasets import load_diabetes
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVR

from pymoo_adaptive import OUPS, AdaptiveSurrogateSearch, HybridSurrogatePSO

BUDGET, SEEDS = 40, range(3)
features, progression = load_diabetes(return_X_y=True)


class Tuning(ElementwiseProblem):
    """The cross-validated error of a regression, by the logarithms of its settings."""

    def __init__(self) -> None:
        super().__init__(n_var=3, xl=np.array([-2, -3, -2]), xu=np.array([3, 3, 2]))

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        model = SVR(C=10 ** x[0], gamma=10 ** x[1], epsilon=10 ** x[2])
        scores = cross_val_score(
            model, features, progression, cv=3, scoring="neg_mean_squared_error"
        )
        out["F"] = -scores.mean()


problem = Tuning()
for algorithm in (AdaptiveSurrogateSearch(), HybridSurrogatePSO(pop_size=8), OUPS(pop_size=8)):
    errors = [minimize(problem, algorithm, ("n_eval", BUDGET), seed=seed).F[0] for seed in SEEDS]
    print(f"{type(algorithm).__name__:24} mean squared error {np.median(errors):.0f}")

draws = [np.random.default_rng(seed).uniform(problem.xl, problem.xu, (BUDGET, 3)) for seed in SEEDS]
errors = [problem.evaluate(X).min() for X in draws]
print(f"{'Random search':24} mean squared error {np.median(errors):.0f}")
