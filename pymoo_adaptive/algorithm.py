"""The one adapter from a method to pymoo's `Algorithm`."""

import copy
import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
from pymoo.core.algorithm import Algorithm, MetaAlgorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination

from .adapter.description import outputs_of, variables_of
from .adapter.display import FrontOutput, PacedDisplay, SearchOutput
from .adapter.keywords import about_unknown
from .adapter.limits import as_termination, horizon_of, is_open_ended
from .adapter.populations import (
    STANDARD,
    read_extras,
    read_values,
    split_extras,
    to_population,
)
from .adapter.recording import evaluated_or_kept
from .adapter.start import warm_start
from .callbacks import BatchCallback, callbacks_in
from .core.front_end import FrontEnd
from .core.horizon import Horizon
from .core.interrupts import guard
from .core.method import Method
from .core.parameters import Number, count
from .core.points import joined
from .core.search import ID
from .core.space import Array

Self = TypeVar("Self", bound="MethodAlgorithm")

_EXAMPLE = """
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import {{name}}
    >>> res = minimize(get_problem("{problem}", n_var=5), {{name}}(), ("n_eval", {budget}), seed=1)
    >>> res.algorithm.evaluator.n_eval
    {budget}
"""


def is_stock(evaluator: Evaluator) -> bool:
    """Whether the evaluator does nothing but call the problem, so that arrays can bypass it."""
    return (
        type(evaluator) is Evaluator
        and evaluator.callback is None
        and tuple(evaluator.evaluate_values_of) == STANDARD
    )


class _BuiltOnDemand:
    """A `Population` that is built when it is read, since that costs more than the search."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, algorithm: Any, owner: type) -> Any:
        return self if algorithm is None else algorithm._population(self.name)

    def __set__(self, algorithm: Any, value: Any) -> None:
        if value is not None:
            raise AttributeError(
                f"{self.name} is a copy of the search's arrays and cannot be set. To bring in "
                "points, use sampling=, or change their X between ask and tell."
            )


@dataclass(eq=False, kw_only=True)
class MethodAlgorithm(FrontEnd, Algorithm):
    """Runs a `Method` as a pymoo algorithm. Subclass it to export a method of your own.

    `pymoo_adaptive.methods.Method` has an example. Every subclass also takes `bounded`, `feedback`
    and `eliminate_duplicates`.

    Parameters
    ----------
    max_evals : int, optional
        The number of evaluations over which schedules run. By default the termination's limit.
        Without a termination it also ends the run.
    sampling : Sampling, array, Population, DataFrame or path, optional
        The first points, of any number. A path is that of a CSV file or of a journal. Points that
        have their values are not evaluated again.
    repair : Repair, optional
        Applied to every point before it is evaluated. The method learns from the result.
    termination, output, display, callback, archive, evaluator : optional
        As in every pymoo algorithm.
    return_least_infeasible, save_history, verbose, seed : optional
        As in every pymoo algorithm.
    """

    sampling: Any = None
    repair: Any = None
    termination: Any = None
    output: Any = None
    display: Any = None
    callback: Any = None
    archive: Any = None
    evaluator: Any = None
    return_least_infeasible: bool = False
    save_history: bool = False
    verbose: bool = False
    seed: int | None = count(None, low=0, fixed=True)

    _clock = None  # stands in for the seconds that the run has taken, while a journal is replayed
    pop = _BuiltOnDemand()
    opt = _BuiltOnDemand()
    off = _BuiltOnDemand()

    @classmethod
    def _example_for(cls, method: type[Method]) -> str:
        problem = "zdt1" if method.several_objectives else "sphere"
        return _EXAMPLE.format(problem=problem, budget=60 if method.never_repeats else 1000)

    def __post_init__(self) -> None:
        self.start_time: Any = None
        given = {f.name: getattr(self, f.name) for f in fields(MethodAlgorithm)}
        Algorithm.__init__(self, **given)
        self._check()

    def _check(self) -> None:
        super()._check()
        if self.repair is not None and not hasattr(self.repair, "do"):
            raise TypeError(f"repair={self.repair!r} is not allowed: use a pymoo Repair.")

    def setup(
        self: Self, problem: Problem, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Self:
        """Prepare a run on `problem`. It takes the keywords that `minimize` takes."""
        if isinstance(self, MetaAlgorithm) and type(self)._setup is not Algorithm._setup:
            raise TypeError(
                f"{type(self).__name__} cannot wrap this algorithm, which ranks by feasibility "
                "itself. Pass it the constrained problem directly."
            )
        if hasattr(self, "_search"):
            self._forget_run()
        if message := about_unknown(self, kwargs):
            warnings.warn(message, stacklevel=3)
        for name, value in kwargs.items():
            setattr(self, name, value)
        self._check()
        Number(1, whole=True).check("n_var", problem.n_var)
        default_budget = self._new_method(problem.n_var).default_budget(problem.n_var)
        self._variables = variables_of(problem)
        space, rng = self._variables.space(self.bounded), np.random.default_rng(self.seed)
        self._search = self._new_search(space, outputs_of(problem), rng)
        self._built: dict[str, tuple[Any, Population]] = {}
        self._counted = 0
        if self.termination is None:
            self.termination = ("n_eval", self.max_evals or default_budget)
        self.problem = problem
        self._read_settings()
        output = self.output or (FrontOutput() if problem.n_obj > 1 else SearchOutput())
        self.display = self.display or PacedDisplay(
            copy.deepcopy(output), progress=progress, verbose=verbose or self.verbose
        )
        super().setup(problem)
        self.random_state = rng
        if self.sampling is not None:
            self._warm_start()
        return self

    def extend(self: Self, termination: Any, max_evals: int | None = None) -> Self:
        """Give a run a new termination, so that `run` or `minimize` carries on with it.

        Parameters
        ----------
        termination : Termination or tuple
            The new limit, counted from the start of the run.
        max_evals : int, optional
            The evaluations over which schedules now run. By default the new limit.
        """
        self.termination, self.max_evals = copy.deepcopy(as_termination(termination)), max_evals
        self._check()
        self._read_settings()
        return self

    @property
    def n_pending(self) -> int:
        """How many points have been asked and not told. Plain `ask()` gives them again."""
        return len(self._running().pending.ids)

    def has_next(self) -> bool:
        """Whether the run goes on. It does so at least until the points of `ask(n)` are told."""
        pending = self._running().pending
        return bool(pending.ids and not pending.together) or not self._has_ended()

    def _has_ended(self) -> bool:
        search, limits = self._search, self._limits(certain=True)
        if search.used_up or self.termination.has_terminated():
            return True
        spent = self._counted if search.pending.ids else self.evaluator.n_eval
        return limits.progress(spent, search.generation, search.seconds) >= 1

    def run(self) -> Result:
        """Run until the termination, and return the result."""
        with guard.watching():
            try:
                return super().run()
            except BaseException:
                if self._search.n_eval and self._search.is_whole:
                    self._after_batch(stopping=True)
                raise

    def next(self) -> None:
        """Run one generation, or as much of it as the budget allows."""
        self._read_settings()
        stock = is_stock(self.evaluator) and self.archive is None
        step = self._step_on_arrays if stock else self._step_on_individuals
        while not step():
            pass

    def ask(self, n: int | None = None) -> Population:
        """Points to evaluate.

        Parameters
        ----------
        n : int, optional
            Without it, the next batch, and the same again until all of it is told at once. With
            it, up to `n` new points while others are pending, which may be told one at a time.
            There are fewer, or none, if the budget is all handed out or the method waits for the
            end of its generation. Our three do not wait, unless they have `n_offsprings`.
        """
        if n is None:
            return self.infill()
        Number(whole=True).check("n", n)
        self._read_settings()
        return self._individuals(self._ask(n))

    def infill(self) -> Population:
        """The next points to evaluate, and the same ones until they are told. Also `ask()`."""
        self._read_settings()
        return self._individuals(self._ask())

    def advance(self, infills: Any = None, **kwargs: Any) -> Any:
        """Take back the asked points with their values, in any order. Also `tell`."""
        self._tell_individuals(infills)
        return self.opt if self.has_next() else self.result()

    def result(self) -> Result:
        """The best that has been evaluated so far."""
        search = self._running()
        self.start_time = self.start_time or time.time()
        result = super().result()
        result.algorithm = self
        if not search.best.found:
            search.warn_if_all_failed()
            result.opt = result.X = result.F = result.CV = result.G = result.H = None
        return result

    def __getstate__(self) -> dict[str, Any]:
        # A pickle leaves out the size and the truncation of pymoo's archives.
        return {**vars(self), "_archive_settings": getattr(self.archive, "__dict__", None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = dict(state)
        if settings := self.__dict__.pop("_archive_settings", None):
            vars(self.archive).update(settings)
        # Time spent in a pickle does not count against a time limit.
        if self.start_time is not None and self._search.horizon.seconds < math.inf:
            self.start_time = time.time() - self._search.seconds

    def _forget_run(self) -> None:
        del self._search
        self.evaluator.n_eval, self.termination.perc = 0, 0.0
        self.start_time, self.is_initialized = None, False
        self.history: list[Any] = []
        self._claims: dict[Any, Any] = {}
        self.termination.force_termination = False

    def _limits(self, certain: bool = False) -> Horizon:
        if not isinstance(self.termination, Termination):
            self.termination = as_termination(self.termination)
        return horizon_of(self.termination, certain)

    def _read_settings(self) -> None:
        """Look at the termination and the callback again, since users replace them in a run."""
        search = self._running()
        horizon = self._limits()
        self._horizon = horizon
        if self.max_evals:
            search.pace(Horizon(self.max_evals))
        else:
            search.pace(horizon, is_open_ended(self.termination))
        self._listeners = [c for c in callbacks_in(self.callback) if isinstance(c, BatchCallback)]
        for listener in self._listeners:
            listener.before_run(self)

    def _warm_start(self) -> None:
        start = self.sampling
        if callable(start):
            n = self._search.method.first_size()
            start = start(self.problem, n, algorithm=self, random_state=self.random_state)
        warm_start(self._search, start, self.problem)

    def _individuals(self, X: Array) -> Population:
        """For the points that went out last."""
        ids, X = self._search.pending.ids, self._variables.to_points(X)
        population = Population.empty(len(X))
        for row, individual in enumerate(population):
            individual.X = X[row]
            point_id = ids[row - len(X)]
            individual.data.update({ID: point_id, "n_gen": self.n_iter, "n_iter": self.n_iter})
        return population

    def _repair(self, X: Array) -> Array:
        population = Population.new(X=self._variables.to_points(X))
        repaired = self.repair.do(
            self.problem, population, algorithm=self, random_state=self.random_state
        )
        return self._variables.from_points("The result of repair", [ind.X for ind in repaired])

    def _ask(self, n: int | None = None) -> Array:
        search, pending = self._search, self._search.pending
        repair = None if self.repair is None else self._repair
        with guard:
            if self.start_time is None:
                self.start_time = time.time() - search.seconds
            if not pending.ids:
                self._counted = self.evaluator.n_eval
            left = self._horizon.evaluations - self._counted
            limit = math.ceil(left) if 0 < left < math.inf else math.inf
            if n is None:
                X = search.ask(limit, repair)
            else:
                limit = 0 if self._has_ended() else max(limit - len(pending.ids), 0)
                X = search.ask_more(n, limit, repair)
            self.n_iter = search.generation + 1
        return X

    def _step_on_arrays(self) -> bool:
        X = self._ask()
        if not len(X):
            return self._tell(X, X, None)
        return self._step(len(X), lambda n: self._evaluated(X[:n]), lambda told: self._tell(*told))

    def _step_on_individuals(self) -> bool:
        population = self.infill()

        def evaluate(n: int) -> Population:
            self.evaluator.eval(self.problem, part := population[:n], algorithm=self)
            return part

        return self._step(len(population), evaluate, self._tell_individuals)

    def _step(self, n: int, evaluate: Callable[[int], Any], tell: Callable[[Any], bool]) -> bool:
        def keep(early: Any) -> None:
            self._search.pending.together = False
            tell(early)

        return tell(evaluated_or_kept(self.problem, n, evaluate, keep))

    def _evaluated(self, X: Array) -> tuple[Array, Array, Array | None, list[int]]:
        """The first pending points, with their values, extras and ids."""
        problem, outputs = self.problem, self._search.outputs
        names = ["F"] + ["G"] * (outputs.n_ieq > 0) + ["H"] * (outputs.n_eq > 0)
        # pymoo's wrappers around problems, and callbacks on them, expect all three outputs.
        plain = type(problem).do is Problem.do and problem.callback is None
        out = problem.evaluate(
            self._variables.to_points(X),
            return_values_of=names if plain else list(STANDARD),
            return_as_dictionary=True,
            algorithm=self,
        )
        values = out["F"] if len(names) == 1 else np.hstack([out[name] for name in names])
        if "X" in out:
            X = self._variables.from_points('out["X"]', out["X"])
        return X, values, split_extras(out, len(X)), self._search.pending.ids[: len(X)]

    def _tell_individuals(self, infills: Any) -> bool:
        search = self._running()
        if infills is None:
            raise ValueError("infills=None is not allowed: tell the points that were asked.")
        told = [infills] if isinstance(infills, Individual) else list(infills)
        if not told and not search.pending.together and not search.used_up:
            return False
        told = [told[row] for row in search.pending.order_of([ind.get(ID) for ind in told])]
        values, known = read_values(told, search.outputs)
        if not known.all():
            raise ValueError(
                f"The point with id {told[known.argmin()].get(ID)} lacks a value: each needs "
                f"{search.outputs.n_obj} in F, {search.outputs.n_ieq} in G and "
                f"{search.outputs.n_eq} in H. Use NaN for a failed evaluation."
            )
        X = self._variables.from_points("X", [ind.X for ind in told]) if told else values
        search.check_told(X)
        if self.archive is not None and told:
            self.archive = self.archive.add(Population(told))
        return self._tell(X, values, read_extras(told), [int(ind.get(ID)) for ind in told])

    def _tell(
        self, X: Array, values: Array, extras: Array | None, ids: list[int] | None = None
    ) -> bool:
        """Tell the search, and say whether that ended a generation or the run."""
        search, evaluator, horizon = self._search, self.evaluator, self._horizon
        one_by_one = not search.pending.together
        # Points that were under way when the run ended make up one last generation.
        late = one_by_one and self._has_ended()
        with guard:
            counted, seconds = self._counted, search.seconds
            search.seconds = time.time() - self.start_time if self._clock is None else self._clock
            complete = (len(X) > 0 or not search.used_up) and search.tell(X, values, extras, ids)
            self._counted += len(X)
            evaluator.n_eval = max(evaluator.n_eval, self._counted)
            self._show_steered(search)
        if complete:
            self.n_iter = search.generation
        spent = self._counted if one_by_one else evaluator.n_eval
        complete = complete or search.used_up or counted < horizon.evaluations <= spent
        complete = complete or seconds < horizon.seconds <= search.seconds
        if late:
            complete = not search.pending.ids
        search.generation_ended = complete
        if complete:
            self.is_initialized = True
            if search.used_up or (late and self.termination.has_terminated()):
                self.termination.terminate()
            self._post_advance()
        stopping = complete and not search.pending.ids and self.termination.has_terminated()
        self._after_batch(stopping)
        if stopping:
            self.finalize()
        return complete

    def _after_batch(self, stopping: bool) -> None:
        for listener in self._listeners:
            listener.after_batch(self, stopping)

    def _set_optimum(self) -> None:
        """The search keeps the optimum, and `opt` is built from it on demand."""

    def _population(self, name: str) -> Population | None:
        search = vars(self).get("_search")
        if search is None or not (len(search.record.points) or search.pending.held):
            return None
        # The population changes in place, so the latest batch marks its version.
        version = search.latest if name != "opt" or search.pending.held else search.record.points
        if self._built.get(name, (None,))[0] is not version:
            if name == "off":
                points = joined(search.offspring or [search.latest])
            else:
                points = search.best.points if name == "opt" else search.population
            self._built[name] = version, to_population(points, self._variables)
        return self._built[name][1]
