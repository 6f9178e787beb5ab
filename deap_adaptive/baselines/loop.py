"""Run a user's own DEAP loop on a pymoo problem."""

import copy
import inspect
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from deap import tools

from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.seeding import seeded
from pymoo_adaptive.core.signs import signs_of, turned
from pymoo_adaptive.core.space import as_numbers
from pymoo_adaptive.methods.parts.pareto import Archive

from .base import Baseline, Values
from .script import created_classes, fresh_copy, layers, packed
from .takeover import in_script, taken_over


class _Stop(BaseException):
    """Ends the script. No `except Exception` of its own catches it."""


@dataclass(eq=False)
class Loop(Baseline):
    """Your own DEAP loop, unmodified, stopped on the budget.

    While it runs, every toolbox's `evaluate` is the study's problem, turned to the signs of the
    individual's weights, and its `map` is the built-in one. DEAP's penalty decorators stay in
    force. Each run has its own copy of the globals that `main` reads, and the study's seed in
    place of the script's. A loop that returns early is not started again.

    Parameters
    ----------
    main : callable
        Runs the loop, and takes no arguments: give any with `functools.partial`. Its individuals
        hold a number for each variable of the problem.
    pop_size : int
        For several objectives, the front is that of all evaluated points, thinned to this size.

    Examples
    --------
    >>> from deap import algorithms, base, benchmarks, cma, creator
    >>> from pymoo_adaptive import as_problem, compare
    >>> def main():
    ...     creator.create("Cost", base.Fitness, weights=(-1,))
    ...     creator.create("Point", list, fitness=creator.Cost)
    ...     strategy, toolbox = cma.Strategy([1, 1], 0.5), base.Toolbox()
    ...     toolbox.register("evaluate", benchmarks.sphere)
    ...     toolbox.register("generate", strategy.generate, creator.Point)
    ...     toolbox.register("update", strategy.update)
    ...     algorithms.eaGenerateUpdate(toolbox, ngen=1000, verbose=False)
    >>> problems = {"sphere": as_problem(benchmarks.sphere, [(-5, 5)] * 2)}
    >>> compare(problems, {"mine": Loop(main)}, 100, 2, progress=False).runs["n_eval"].tolist()
    [100, 100]
    """

    main: Callable[[], Any]
    pop_size: int = count(100, fixed=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            inspect.signature(self.main).bind()
        except TypeError as error:
            raise TypeError(
                f"main={self.main!r} is not allowed: use a function that runs the loop and needs "
                f"no arguments ({error})."
            ) from None
        # A worker lacks these, and another script may yet reuse their names.
        self._classes = created_classes()

    def next(self) -> None:
        """Run the whole loop."""
        self.start_time, self.is_initialized = time.time(), True
        self._new: list[Points] = []
        self._archive: Archive | None = None
        try:
            with taken_over(self._fitness, self._classes):
                main = fresh_copy(self.main)
                with seeded(self._seed), in_script(), suppress(_Stop):
                    main()
        finally:
            self._gather()
        if not self.evaluator.n_eval:
            raise ValueError(
                "The loop never called toolbox.evaluate, which is where evaluations are counted, "
                "or its own penalty turned every point away."
            )
        self.termination.terminate()
        self._post_advance()

    def __deepcopy__(self, memo: Any) -> "Loop":
        clone = object.__new__(type(self))
        script = {name: vars(self)[name] for name in ("main", "_classes")}  # `next` copies it
        rest = {name: value for name, value in vars(self).items() if name not in script}
        clone.__dict__.update(copy.deepcopy(rest, memo | {id(self): clone}), **script)
        return clone

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (type(self), packed(vars(self)))

    def _report_front(self) -> None:
        """A study puts its own function here."""

    def _fitness(self, registered: Any, individual: Any) -> Values:
        if not hasattr(individual, "fitness"):
            raise TypeError(
                f"The loop evaluated {individual!r}, which has no fitness with weights."
            )
        if not self.evaluator.n_eval:
            self._check_weights(registered, individual.fitness.weights)

        def evaluate(point: Any, *args: Any) -> Values:
            with in_script(False):
                return self._values(point, individual)

        for penalty in reversed(_penalties_of(registered)):
            evaluate = penalty(evaluate)
        return evaluate(individual)

    def _check_weights(self, registered: Any, weights: Any) -> None:
        signs = signs_of(self.problem)
        if len(weights) != len(signs):
            raise ValueError(f"The loop has weights={weights}, but the problem n_obj={len(signs)}.")
        ours, theirs = (layers(function)[-1] for function in (registered, self.problem))
        is_same = getattr(ours, "__code__", ours) == getattr(theirs, "__code__", theirs)
        if is_same and np.sign(weights).tolist() != signs:
            raise ValueError(
                f"The loop has weights={weights}, but the problem takes the same function with "
                f"the signs {signs}. Give as_problem the loop's weights."
            )

    def _values(self, point: Any, individual: Any) -> Values:
        if not self.has_next():
            raise _Stop
        X = as_numbers("An individual of the loop", point)[None]
        if X.shape != (1, self._space.n_var):
            raise ValueError(
                f"The loop's individuals have shape {X.shape[1:]}, but the problem has "
                f"{self._space.n_var} variables."
            )
        if not np.isfinite(X).all():
            raise ValueError(f"The loop evaluated {X[0].tolist()}, which is no finite point.")
        inside = X.clip(self._space.low, self._space.high)
        points = self._evaluate(self._space.confine(inside.copy()))
        self._new.append(points)
        if len(self._new) >= self.pop_size:
            self._gather()
            self._report_front()
            self._post_advance()
        values = turned(points.F[0], individual.fitness.weights)
        outside = float(((X - inside) ** 2).sum())
        violation = float(points.violation[0])
        return self._penalised(individual, tuple(values.tolist()), violation, outside)

    def _gather(self) -> None:
        if self._new:
            new, self._new = joined(self._new), []
            if self._archive is None:
                self._archive = Archive(new[:0], self.pop_size if self.problem.n_obj > 1 else 1)
            self._archive.add(new)
            self._show(self._archive.points)


def _penalties_of(function: Any) -> list[Any]:
    """DEAP's penalty decorators around a function, from the outermost in."""
    cells = [cell for layer in layers(function) for cell in getattr(layer, "__closure__", ()) or ()]
    kinds = tools.DeltaPenalty | tools.ClosestValidPenalty
    return [cell.cell_contents for cell in cells if isinstance(cell.cell_contents, kinds)]


def _unpacked(kind: type, content: bytes) -> Any:
    loop: Any = object.__new__(kind)
    vars(loop).update(pickle.loads(content))
    return loop
