"""Count evaluations at the problem, and cut them at the budget."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ...adapter.description import outputs_of
from ...core.points import Points
from ...core.space import Array
from ...methods.parts.pareto import Archive


class BudgetSpent(BaseException):
    """Stops an algorithm that asks for too much. No `except Exception` of its own catches it."""


def checkpoints_of(budget: int) -> Array:
    """Where a convergence curve is read: evenly spaced, and evenly spaced in the logarithm."""
    even = np.arange(1, 101) * budget // 100
    return np.union1d(even[even > 0], np.geomspace(1, budget, 60).round().astype(int))


class Meter:
    """Stands in for a problem's `evaluate` and `do`, and keeps the best of what passes through."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem, self.budget, self.outputs = problem, budget, outputs_of(problem)
        sizes = self.outputs.n_obj, self.outputs.n_ieq, self.outputs.n_eq
        self._declared = [name for name, size in zip("FGH", sizes, strict=True) if size]
        self.names = self._declared
        self.n_eval = self.n_digested = 0
        self.has_cut = False
        self.batches: list[tuple[Array, Array]] = []
        self.checkpoints = checkpoints_of(budget)
        self.curve: list[tuple[int, float]] = []
        self.best_x: Any = None
        self.best_key = complex(np.inf, np.inf)
        self.sample: list[tuple[Any, Points]] = []  # the first point, and its values
        methods = "evaluate", "do", "pareto_front", "pareto_set"
        self._own = {name: vars(problem)[name] for name in methods if name in vars(problem)}
        # Some problems evaluate their known optimum when a display asks for it. That is no find.
        self._stand_ins: dict[str, Any] = {
            name: partial(self.uncounted, getattr(problem, name)) for name in methods[2:]
        }
        self._stand_ins |= {"evaluate": self.evaluate, "do": self.do}

    def install(self) -> None:
        vars(self.problem).update(self._stand_ins)

    def uncounted(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """Call with the problem as the user made it, which is also what its pool must be sent."""
        attributes = vars(self.problem)
        installed = {name: attributes.pop(name) for name in self._stand_ins if name in attributes}
        attributes.update(self._own)
        try:
            return function(*args, **kwargs)
        finally:
            attributes.update(installed)

    def __deepcopy__(self, memo: Any) -> "Meter":
        return self  # an algorithm that copies the problem still pays from the one budget

    def evaluate(
        self,
        X: Any,
        *args: Any,
        return_values_of: list[str] | None = None,
        return_as_dictionary: bool = False,
        **kwargs: Any,
    ) -> Any:
        """Values count as the algorithm gets them, which is after the problem's callback."""
        is_single = not isinstance(X, list | np.ndarray) or (
            isinstance(X, np.ndarray) and X.dtype != object and X.ndim == 1
        )
        names = return_values_of or self._declared

        def call(rows: Any, wanted: list[str]) -> Any:
            options = {"return_values_of": wanted, "return_as_dictionary": True}
            return self.problem.evaluate(X if is_single else rows, *args, **options, **kwargs)

        out = self._pay(call, np.array([X]) if is_single else X, names)
        if return_as_dictionary:
            return out
        return out[names[0]] if len(names) == 1 else tuple(out[name] for name in names)

    def do(self, X: Any, return_values_of: list[str], *args: Any, **kwargs: Any) -> Any:
        """pymoo's wrappers call this, and not `evaluate`."""
        return self._pay(
            lambda rows, wanted: self.problem.do(rows, wanted, *args, **kwargs), X, return_values_of
        )

    def _pay(self, call: Callable[[Any, list[str]], Any], X: Any, names: list[str]) -> Any:
        allowed = X[: self.budget - self.n_eval]
        if len(allowed):
            asked = np.array(allowed)  # an objective may change its input, and reuse its output
            out = self.uncounted(call, allowed, list(dict.fromkeys([*names, *self._declared])))
            self._keep(asked, out)
        if len(allowed) < len(X) or not len(allowed):
            self.has_cut = True
            raise BudgetSpent
        return out

    def _keep(self, asked: Array, out: dict[str, Any]) -> None:
        if not self.n_eval and out.get("CV") is not None:
            # pymoo takes a problem's own violation in place of its constraints.
            self.names = ["F", "CV"]
            self.outputs = replace(self.outputs, n_ieq=1, n_eq=0, ieq_tolerance=0.0)
        columns = [np.reshape(out[name], (len(asked), -1)) for name in self.names]
        X = np.array(out["X"]).reshape(len(asked), *asked.shape[1:]) if "X" in out else asked
        self.batches.append((X, np.hstack(columns).astype(float)))
        if not self.n_eval:
            self.sample = [(asked[0], self.recent()[:1])]
        self.n_eval += len(asked)
        # Looking at many batches at once keeps the meter cheap for sequential algorithms.
        if self.outputs.n_obj == 1 and self.n_eval - self.n_digested > 500:
            self.digest()

    def points(self, values: Array) -> Points:
        return Points.placeless(values.astype(float), self.outputs)

    def recent(self) -> Points:
        """What has been evaluated since `batches` was last cleared."""
        values = np.concatenate([values for _, values in self.batches])
        if self.problem.replace_nan_values_by is not None:
            values[np.isnan(values)] = self.problem.replace_nan_values_by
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
            held = self.points(np.column_stack([algorithm.opt.get(name) for name in self.names]))
        archive = Archive(held[:0], max(len(held), getattr(algorithm, "pop_size", None) or 100))
        archive.add(held + self.recent() if self.batches else held)
        return archive.points
