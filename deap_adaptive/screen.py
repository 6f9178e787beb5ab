"""Spend true evaluations only on the offspring that a surrogate rates best."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.signs import turned
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.expensive import model_values
from pymoo_adaptive.methods.parts.pareto import best_by_rank_and_crowding
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF

from .adapter.fitness import as_floats
from .adapter.individuals import Individual, copy_genes, new_generator, read_rows, weights_of


class SurrogateScreen:
    """Picks which offspring deserve a true evaluation, by a model of those evaluated so far.

    Use it where an evaluation costs far more than fitting a model. In a loop of your own, call
    `select` and `update`. In DEAP's loops, register `map` as the toolbox's. No individual ever
    gets a predicted fitness.

    Parameters
    ----------
    share : float
        The share of each batch that `map` evaluates.
    regressor : scikit-learn regressor, optional
        Cloned and fitted for each objective. By default a cubic RBF.
    mapper : callable
        What `map` evaluates with, such as a pool's `map`. It is not pickled.
    max_training : int
        The model learns from this many of the latest evaluations.

    Attributes
    ----------
    n_eval : int
        The true evaluations that it has seen. A logbook's `nevals` counts the screened out too.

    Examples
    --------
    >>> from deap import base, creator
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> known = [creator.Point([x]) for x in (-2.0, -1.0, 1.0, 2.0)]
    >>> for point in known:
    ...     point.fitness.values = (point[0] ** 2,)
    >>> screen = SurrogateScreen()
    >>> screen.update(known)
    >>> screen.select([creator.Point([1.5]), creator.Point([0.1])], k=1)
    [[0.1]]
    """

    def __init__(
        self,
        share: float = 0.25,
        regressor: Any = None,
        mapper: Callable[..., Any] = map,
        max_training: int = 400,
    ) -> None:
        Number(high=1, positive=True).check("share", share)
        Number(2, whole=True).check("max_training", max_training)
        if regressor is not None and not (
            hasattr(regressor, "fit") and hasattr(regressor, "predict")
        ):
            raise TypeError(f"regressor={regressor!r} is not allowed: it needs fit and predict.")
        self.share, self.regressor, self.mapper = share, regressor, mapper
        self.max_training, self.n_eval = max_training, 0
        self._X: Array = np.empty((0, 0))
        self._values: Array = np.empty((0, 0))

    def update(self, individuals: Sequence[Individual]) -> None:
        """Learn from newly evaluated individuals."""
        if not all(individual.fitness.valid for individual in individuals):
            raise ValueError("An individual lacks a fitness: the screen learns from true values.")
        self._remember(individuals, [individual.fitness.values for individual in individuals])

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        """The `k` individuals with the best predictions. Points already evaluated come last."""
        Number(whole=True).check("k", k)
        return [individuals[row] for row in self._choose(individuals, k)]

    def map(self, evaluate: Callable[[Individual], Any], individuals: Any) -> list[Any]:
        """Evaluate the most promising share, or all of the first batch.

        Each of the others becomes a copy of the nearest evaluated point, with its true values.
        """
        individuals = list(individuals)
        k = math.ceil(self.share * len(individuals)) if self.n_eval else len(individuals)
        rows = self._choose(individuals, k).tolist()
        chosen = [individuals[row] for row in rows]
        values = dict(zip(rows, self.mapper(evaluate, chosen), strict=True))
        self._remember(chosen, list(values.values()))
        for row, individual in enumerate(individuals):
            if row not in values:
                nearest = self._squared_distances([individual]).argmin()
                copy_genes(individual, self._X[nearest])
                values[row] = tuple(self._values[nearest].tolist())
        return [values[row] for row in range(len(individuals))]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "mapper": map}

    def _remember(self, individuals: Sequence[Individual], values: list[Any]) -> None:
        if len(individuals):
            X = read_rows("individuals", individuals, len(individuals[0]))
            values = [as_floats("A fitness", row) for row in values]
            known: Any = ([self._X, X], [self._values, values]) if self.n_eval else ([X], [values])
            self._X, self._values = (np.vstack(rows)[-self.max_training :] for rows in known)
            self.n_eval += len(individuals)

    def _scaled(self, X: Any) -> Array:
        span = np.ptp(self._X, axis=0)
        return (read_rows("individuals", X, len(span)) - self._X[-1]) / np.where(span > 0, span, 1)

    def _squared_distances(self, individuals: Sequence[Individual]) -> Array:
        return Anchors(self._scaled(self._X)).squared_distances(self._scaled(individuals))

    def _choose(self, individuals: Sequence[Individual], k: int) -> Array:
        if not 0 < k < len(individuals) or not self.n_eval:
            return np.arange(min(k, len(individuals)))
        X = read_rows("individuals", individuals, self._X.shape[1])
        costs = turned(self._values, weights_of(individuals[0]))
        predicted = np.column_stack([self._predict(column, X) for column in costs.T])
        _, first = np.unique(np.vstack([self._X, X]), axis=0, return_index=True)
        predicted[~np.isin(len(self._X) + np.arange(len(X)), first)] = np.inf
        return best_by_rank_and_crowding(Points.placeless(predicted), k)

    def _predict(self, costs: Array, X: Array) -> Array:
        try:
            y = model_values(Points.placeless(costs[:, None]))
            if self.regressor is None:
                return CubicRBF(self._scaled(self._X), y).predict(self._scaled(X))
        except FitError:
            return np.zeros(len(X))
        from sklearn.base import clone

        model = clone(self.regressor, safe=False)
        for name, value in getattr(model, "get_params", dict)().items():
            if name.endswith("random_state") and value is None:
                model.set_params(**{name: int(new_generator().integers(2**31))})
        model.fit(self._scaled(self._X), y)
        return np.ravel(model.predict(self._scaled(X)))
