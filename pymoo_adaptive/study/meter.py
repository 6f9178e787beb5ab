"""Count evaluations at the problem, and cut them at the budget."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ..adapter.populations import outputs_of
from ..core.points import Points
from ..core.space import Array
from ..methods.parts.pareto import Archive


class BudgetSpent(BaseException):
    """Stops an algorithm that asks for too much. No `except Exception` of its own catches it."""


def checkpoints_of(budget: int) -> Array:
    """Where a convergence curve is read: evenly spaced, and evenly spaced in the logarithm."""
    even = np.arange(1, 101) * budget // 100
    return np.union1d(even[even > 0], np.geomspace(1, budget, 60).round().astype(int))


class Meter:
    """Takes the place of a problem's `do`, and keeps the best of what passes through."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self.do, self.budget, self.outputs = problem.do, budget, outputs_of(problem)
        sizes = self.outputs.n_obj, self.outputs.n_ieq, self.outputs.n_eq
        self.names = [name for name, size in zip("FGH", sizes, strict=True) if size]
        self.n_eval = self.n_digested = 0
        self.has_cut = False
        self.batches: list[tuple[Array, dict[str, Array]]] = []
        self.checkpoints = checkpoints_of(budget)
        self.curve: list[tuple[int, float]] = []
        self.best_x: Any = None
        self.best_key = complex(np.inf, np.inf)
        self.instead_of_nan, self.is_counting = problem.replace_nan_values_by, True

    def install(self, problem: Any) -> None:
        problem.do = self
        # Some problems evaluate their known optimum when a display asks for it. That is no find.
        for name in ("pareto_front", "pareto_set"):
            setattr(problem, name, partial(self.uncounted, getattr(problem, name)))

    def uncounted(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        was_counting, self.is_counting = self.is_counting, False
        try:
            return function(*args, **kwargs)
        finally:
            self.is_counting = was_counting

    def __deepcopy__(self, memo: Any) -> "Meter":
        return self  # an algorithm that copies the problem still pays from the one budget

    def __call__(self, X: Any, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        if not self.is_counting:
            return self.do(X, return_values_of, *args, **kwargs)
        allowed = X[: self.budget - self.n_eval]
        if len(allowed):
            wanted = [*return_values_of, *(n for n in self.names if n not in return_values_of)]
            asked = allowed.copy()  # an objective may change its input, and reuse its output
            out = self.do(allowed, wanted, *args, **kwargs)
            self.n_eval += len(allowed)
            self.batches.append(
                (out.get("X", asked).copy(), {n: out[n].copy() for n in self.names})
            )
            # Looking at many batches at once keeps the meter cheap for sequential algorithms.
            if self.outputs.n_obj == 1 and self.n_eval - self.n_digested > 500:
                self.digest()
        if len(allowed) < len(X) or not len(allowed):
            self.has_cut = True
            raise BudgetSpent
        return out

    def points(self, values: Array) -> Points:
        return Points.placeless(values.astype(float), self.outputs)

    def recent(self) -> Points:
        """What has been evaluated since `batches` was last cleared."""
        columns = [np.concatenate([out[name] for _, out in self.batches]) for name in self.names]
        values = np.hstack(columns).astype(float)
        if self.instead_of_nan is not None:
            values[np.isnan(values)] = self.instead_of_nan
        return self.points(values)

    def digest(self) -> None:
        """For one objective: bring the best point and the curve up to date."""
        if not self.batches:
            return
        points = self.recent()
        running = np.minimum.accumulate(np.append(self.best_key, points.key))
        if running[-1] < running[0]:
            self.best_x = np.concatenate([X for X, _ in self.batches])[points.key.argmin()]
        due = (self.n_digested < self.checkpoints) & (self.checkpoints <= self.n_eval)
        for n_eval in self.checkpoints[due].tolist():
            self._note(n_eval, running[n_eval - self.n_digested])
        self.best_key, self.n_digested, self.batches = running[-1], self.n_eval, []

    def finish(self) -> None:
        self.digest()
        self._note(self.n_eval, self.best_key)

    def _note(self, n_eval: int, key: complex) -> None:
        if key.real == 0 and (not self.curve or key.imag < self.curve[-1][1]):
            self.curve.append((n_eval, float(key.imag)))

    def front(self, algorithm: Any) -> Points:
        """For several objectives: the algorithm's optimum, with any batch that it has not seen."""
        held = self.points(np.empty((0, self.outputs.width)))
        if algorithm.opt is not None and len(algorithm.opt):
            held = self.points(np.hstack([algorithm.opt.get(name) for name in self.names]))
        archive = Archive(held[:0], max(len(held), getattr(algorithm, "pop_size", None) or 100))
        archive.add(held + self.recent() if self.batches else held)
        return archive.points
