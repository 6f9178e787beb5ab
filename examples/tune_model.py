"""Tune a scikit-learn model in 40 trials, with a category and settings that span decades."""

from typing import Any

from pymoo.core.variable import Choice
from sklearn.datasets import load_diabetes
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVR

from pymoo_adaptive import AdaptiveSurrogateSearch, LogReal, as_problem, minimize, plot_run

features, progression = load_diabetes(return_X_y=True)
SETTINGS = {
    "kernel": Choice(options=["rbf", "poly", "sigmoid"]),
    "C": LogReal(bounds=(1e-2, 1e3)),
    "gamma": LogReal(bounds=(1e-3, 1e2)),
    "epsilon": LogReal(bounds=(1e-2, 1e2)),
}


def error(settings: dict[str, Any]) -> float:
    scoring = "neg_mean_squared_error"
    return -cross_val_score(SVR(**settings), features, progression, cv=3, scoring=scoring).mean()


problem = as_problem(error, vars=SETTINGS)
res = minimize(problem, AdaptiveSurrogateSearch(), ("n_eval", 40), seed=1, save_history=True)
print(f"A mean squared error of {res.F[0]:.0f}, with:")
for name, value in res.X.items():
    print(f"  {name} = {value}")

ax = plot_run(res)
ax.set(xlabel="trial", ylabel="mean squared error")
ax.figure.savefig("tune_model.png")
