"""Tuning tasks on scikit-learn's bundled data: a cross-validated error, by a model's settings."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from pymoo.core.variable import Choice, Integer, Real
from sklearn import datasets, preprocessing
from sklearn.decomposition import PCA
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import SGDClassifier
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from pymoo_adaptive import LogReal

_ROWS = 600  # at most, so that a run takes seconds
KERNELS = Choice(options=["linear", "poly", "rbf", "sigmoid"])
Settings = dict[str, Any]


@cache
def _folds(data: str) -> list[tuple[np.ndarray, ...]]:
    """Three folds of standardised features, as principal components."""
    X, y = getattr(datasets, f"load_{data}")(return_X_y=True)
    X, y = X[:_ROWS], (y - y.mean()) / y.std() if data == "diabetes" else y[:_ROWS]
    folds = []
    for train, test in KFold(3, shuffle=True, random_state=0).split(X):
        Z = preprocessing.StandardScaler().fit(X[train]).transform(X)
        Z = PCA(svd_solver="full").fit(Z[train]).transform(Z)
        folds.append((Z[train], y[train], Z[test], y[test]))
    return folds


def _svm(s: Settings, regression: bool) -> Any:
    return (SVR if regression else SVC)(max_iter=3000, **s)


def _ridge(s: Settings, regression: bool) -> Any:
    return KernelRidge(**s)


def _neighbours(s: Settings, regression: bool) -> Any:
    return (KNeighborsRegressor if regression else KNeighborsClassifier)(algorithm="brute", **s)


def _tree(s: Settings, regression: bool) -> Any:
    return (DecisionTreeRegressor if regression else DecisionTreeClassifier)(random_state=0, **s)


def _sgd(s: Settings, regression: bool) -> Any:
    return SGDClassifier(max_iter=5, tol=None, random_state=0, **s)


def _network(s: Settings, regression: bool) -> Any:
    return MLPClassifier(max_iter=12, random_state=0, **s)


_MODELS: dict[str, tuple[Callable[[Settings, bool], Any], dict[str, Any]]] = {
    "SVM": (
        _svm,
        {"kernel": KERNELS, "C": LogReal(bounds=(1e-3, 1e3)), "gamma": LogReal(bounds=(1e-5, 10))},
    ),
    "kernel ridge": (
        _ridge,
        {
            "kernel": Choice(options=["laplacian", "linear", "poly", "rbf"]),
            "alpha": LogReal(bounds=(1e-5, 1e3)),
            "gamma": LogReal(bounds=(1e-5, 10)),
        },
    ),
    "neighbours": (
        _neighbours,
        {
            "n_neighbors": Integer(bounds=(1, 60)),
            "weights": Choice(options=["uniform", "distance"]),
            "metric": Choice(options=["chebyshev", "cosine", "euclidean", "manhattan"]),
        },
    ),
    "tree": (
        _tree,
        {
            "splitter": Choice(options=["best", "random"]),
            "max_depth": Integer(bounds=(1, 15)),
            "min_samples_leaf": Integer(bounds=(1, 40)),
            "max_features": Real(bounds=(0.1, 1)),
            "ccp_alpha": LogReal(bounds=(1e-5, 0.3)),
        },
    ),
    "SGD": (
        _sgd,
        {
            "loss": Choice(options=["hinge", "log_loss", "modified_huber", "perceptron"]),
            "penalty": Choice(options=["l1", "l2", "elasticnet"]),
            "learning_rate": Choice(options=["constant", "invscaling", "optimal"]),
            "alpha": LogReal(bounds=(1e-7, 10)),
            "eta0": LogReal(bounds=(1e-5, 10)),
        },
    ),
    "network": (
        _network,
        {
            "activation": Choice(options=["identity", "logistic", "relu", "tanh"]),
            "solver": Choice(options=["adam", "sgd"]),
            "hidden_layer_sizes": Integer(bounds=(2, 40)),
            "alpha": LogReal(bounds=(1e-6, 100)),
            "learning_rate_init": LogReal(bounds=(1e-5, 3)),
        },
    ),
}
#: Each task's number of trials.
TASKS = {"SVM, breast_cancer": 50, "kernel ridge, diabetes": 50, "neighbours, digits": 50}
TASKS |= {"tree, diabetes": 75, "SGD, digits": 75, "network, breast_cancer": 60}
TUNING_TASKS = {"SVM, wine": 50, "SVM, diabetes": 50, "neighbours, diabetes": 50}
TUNING_TASKS |= {"tree, breast_cancer": 60, "SGD, breast_cancer": 60}


def variables(task: str) -> dict[str, Any]:
    """The model's own, and how many principal components it gets."""
    model, data = task.split(", ")
    return _MODELS[model][1] | {"components": Integer(bounds=(1, _folds(data)[0][0].shape[1]))}


def error(task: str, settings: Settings) -> float:
    """The share of wrong classes, or the mean squared error. NaN where the fit fails."""
    model, data = task.split(", ")
    settings, errors = dict(settings), []
    k, regression = settings.pop("components"), data == "diabetes"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for X, y, X_test, y_test in _folds(data):
            try:
                fitted = _MODELS[model][0](settings, regression).fit(X[:, :k], y)
            except ValueError:
                return np.nan
            predicted = fitted.predict(X_test[:, :k])
            errors.append(np.mean((predicted - y_test) ** 2 if regression else predicted != y_test))
    return float(np.mean(errors))
