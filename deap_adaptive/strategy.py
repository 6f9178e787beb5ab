"""The one adapter from a method to DEAP's `generate` and `update`."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymoo_adaptive.core.description import Description, Variables
from pymoo_adaptive.core.front_end import FrontEnd
from pymoo_adaptive.core.horizon import ENDLESS, Horizon
from pymoo_adaptive.core.interrupts import guard
from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.parameters import Number, count
from pymoo_adaptive.core.search import Search
from pymoo_adaptive.storage.tables.start import is_table, read_start

from .adapter.batches import NoIndividuals
from .adapter.constraints import Constraints
from .adapter.description import size_of, variables_of
from .adapter.individuals import (
    Factory,
    Individual,
    copy_with_flags,
    is_evaluated,
    is_single_precision,
    new_generator,
    read_costs,
    read_values,
    to_evaluated,
    to_individuals,
    to_single_precision,
    weights_of,
)
from .adapter.start import TableStart
from .adapter.toolboxes import toolbox_in_use
from .variation import Variation, check_variation, with_variation

_EXAMPLE = """
    >>> from deap import base, benchmarks, creator
    >>> from deap_adaptive import {{name}}, eaAdaptive
    >>> creator.create("Cost", base.Fitness, weights={weights})
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> strategy = {{name}}(low=0, up=1, size=5, seed=1)
    >>> toolbox = base.Toolbox()
    >>> toolbox.register("evaluate", benchmarks.{function})
    >>> toolbox.register("generate", strategy.generate, creator.Point)
    >>> toolbox.register("update", strategy.update)
    >>> population, logbook = eaAdaptive(toolbox, max_evals={budget})
    >>> sum(logbook.select("nevals"))
    {budget}
"""


@dataclass(eq=False)
class MethodStrategy(FrontEnd):
    """Runs a `Method` as a DEAP strategy. Subclass it to export a method of your own.

    `pymoo_adaptive.methods.Method` has an example. Every subclass also takes `bounded`, `feedback`
    and `eliminate_duplicates`.

    Parameters
    ----------
    low, up : float or sequence of float
        The bounds of the variables.
    size : int, optional
        The number of variables. Needed only if both bounds are single numbers.
    max_evals : int, optional
        The number of evaluations over which schedules run. By default that of `eaAdaptive`.
        Give it when you use another loop.
    integer : bool or sequence of bool
        Which variables are whole numbers.
    log : bool or sequence of bool
        Which variables are searched by decades. Their bounds must be above 0.
    categorical : bool or sequence of bool
        Which variables are whole numbers that only name options, and so have no order.
    step : float or sequence of float, optional
        A variable with a step takes only the values `low`, `low + step` and so on, up to `up`.
        They are integers if `low` and `step` are whole. In a sequence, 0 or None means no step.
    n_ieq_constr, n_eq_constr : int
        How many inequalities (at most 0) and equalities (0, within 1e-4) `evaluate` returns after
        the objectives. `toolbox.constraints` and `toolbox.equalities` may return them instead, and
        need no number: without one, each is called once more to count its values.
    sampling : array, sequence of individuals, DataFrame or path, optional
        The first points, of any number. A path is that of a CSV file or of a journal. Points that
        have their fitness are not evaluated again.
    vary : Variation, optional
        DEAP's own crossover and mutation, applied to some points before they are evaluated.
    seed : int, optional
        By default it is drawn from the `random` module, so that `random.seed` is enough.
    """

    low: Any
    up: Any
    size: int | None = count(None, fixed=True)
    _: KW_ONLY
    integer: Any = False
    log: Any = False
    categorical: Any = False
    step: Any = None
    n_ieq_constr: int = count(0, low=0, fixed=True)
    n_eq_constr: int = count(0, low=0, fixed=True)
    sampling: Any = None
    vary: Variation | None = None
    seed: int | None = count(None, low=0, fixed=True)

    _n_wanted = None  # type: int | None  # the `n` of `generate`, while `eaAdaptive` calls it

    @classmethod
    def _example_for(cls, method: type[Method]) -> str:
        weights, function = ((-1, -1), "zdt1") if method.several_objectives else ((-1,), "sphere")
        budget = 60 if method.never_repeats else 1000
        return _EXAMPLE.format(weights=weights, function=function, budget=budget)

    def __post_init__(self) -> None:
        self._check()
        check_variation(self.vary, self._new_method(size_of(self)))
        self._space = self._variables.space(self.bounded)
        self._start = self._read_start()
        # What `eaAdaptive` keeps from one call to the next.
        self._loop_budget: int | None = None
        self._log: list[dict[str, Any]] = []
        self._n_logged = 0
        self._hall_of_fame: list[Individual] = []
        self._factory: Factory | None = None
        self._constraints = Constraints()
        self._toolbox: Any = None

    @cached_property
    def _variables(self) -> Variables:
        return variables_of(self)

    def _description(self) -> Description:
        outputs = self._constraints.outputs(len(self._signs))
        return Description(self._variables, outputs, self._signs)

    @property
    def n_eval(self) -> int:
        """How many evaluations the strategy has been told."""
        return self._search.n_eval if "_search" in vars(self) else 0

    @property
    def n_pending(self) -> int:
        """How many individuals are out. Plain `generate` gives them again."""
        return len(self._search.pending.ids) if "_search" in vars(self) else 0

    @property
    def best(self) -> list[Individual]:
        """The best individual so far, in a list; for several objectives, the archive."""
        return self._evaluated(self._running().best.points)

    @property
    def population(self) -> list[Individual]:
        """Copies of the evaluated points that the method holds, without failed ones."""
        return self._evaluated(self._running().population)

    def generate(
        self, ind_init: Factory, n: int | None = None, *, toolbox: Any = None
    ) -> list[Individual]:
        """Individuals to evaluate. Each has a `point_id`, which survives cloning.

        Parameters
        ----------
        ind_init : callable
            Makes an individual of a list, such as `creator.Individual`.
        n : int, optional
            Without it, the next batch, and the same again until `update` takes all of it. That
            is never empty: once a space is used up, it is the best point again. With `n`, up to
            that many new individuals while others are pending, which `update` takes one at a
            time. There are fewer, or none, if `max_evals` are all handed out or the method waits
            for the end of its generation. Our three do not wait, unless they have `n_offsprings`.
        toolbox : deap.base.Toolbox, optional
            The one with `constraints` or `equalities`. By default it is the one in which the
            strategy is registered, if a calling function holds it in a variable.
        """
        Number(whole=True, optional=True).check("n", n)
        n = self._n_wanted if n is None else n
        with guard:
            search = self._prepare(ind_init, toolbox)
            left = (self._loop_budget or self.max_evals or math.inf) - search.n_eval
            rounding = partial(to_single_precision, low=self._space.floor, high=self._space.ceiling)
            held = rounding if self._single_precision else None
            repair = with_variation(self.vary, search, self._variables, ind_init, held)
            if n is None:
                X = search.ask(left if left > 0 else math.inf, repair)
            else:
                X = search.ask_more(n, max(left - self.n_pending, 0), repair)
        if self._n_wanted is not None and not len(X):
            raise NoIndividuals
        ids = search.pending.ids[self.n_pending - len(X) :]
        if search.used_up and n is None:
            X, ids = search.record.points.X[:1], [search.n_eval]
        individuals = self._individuals(X)
        for point_id, individual in zip(ids, individuals, strict=True):
            individual.point_id = point_id
        return individuals

    def update(self, population: Sequence[Individual]) -> None:
        """Take back generated individuals, or clones, with their fitness and in any order."""
        search = self._running()
        if search.used_up or not (len(population) or search.pending.together):
            return
        if hasattr(population, "fitness"):
            raise TypeError("update takes a list of individuals: give one as [individual].")
        order = search.pending.order_of([getattr(ind, "point_id", None) for ind in population])
        if not len(order):
            raise ValueError("No individuals are pending: generate some first.")
        told = [population[row] for row in order]
        X = self._variables.from_points("population", told)
        costs = read_values(told, self._constraints)
        search.check_told(X)
        self._check_signs("population", told[0].fitness.weights)
        with guard:
            search.tell(X, costs, ids=[int(individual.point_id) for individual in told])
            self._show_steered(search)
        if self._loop_budget is None and search.n_eval == self.max_evals:
            search.warn_if_all_failed()

    def __getstate__(self) -> dict[str, Any]:
        # A factory may be a lambda. A class made by `creator` pickles.
        factory = self._factory if isinstance(self._factory, type) else None
        counts = replace(self._constraints, inequalities=None, equalities=None)
        return {**vars(self), "_factory": factory, "_constraints": counts, "_toolbox": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_constraints": Constraints(), "_toolbox": None} | state)
        if "_famous" in state:  # release 0.2.0
            self._hall_of_fame = vars(self).pop("_famous")
        elif "_hall_of_fame" not in state:  # release 0.1.0, which kept no signs either
            self._hall_of_fame, self._start = [], self._read_start()
            if self._factory is not None:
                probe = to_individuals(self._space.low[None], self._variables, self._factory)[0]
                self._signs = np.sign(weights_of(probe)).tolist()

    def _read_start(self) -> Any:
        """The rows, costs, evaluated mask and signs of `sampling`, copied in case it changes."""
        start = self.sampling
        if is_table(start):
            return TableStart(start)
        if start is not None and not isinstance(start, Sequence | np.ndarray):
            raise TypeError(
                f"sampling={start!r} is not allowed: use an array, individuals, a DataFrame, or "
                "the path of a CSV file or of a journal."
            )
        if start is None or not len(start):
            return None
        start = [start] if np.isscalar(start[0]) else start
        X = self._variables.from_points("sampling", start)
        evaluated = [individual for individual in start if is_evaluated(individual)]
        known = np.array([is_evaluated(individual) for individual in start])
        self._known = [copy_with_flags(individual) for individual in evaluated]
        signs = {tuple(np.sign(weights_of(individual))) for individual in evaluated}
        return X, read_costs(evaluated) if len(signs) == 1 else None, known, signs

    def _prepare(self, ind_init: Factory, toolbox: Any = None) -> Search:
        """The search, made on first use since only an individual knows the objectives."""
        if self._toolbox is None or toolbox not in (None, self._toolbox):
            self._read_constraints(toolbox or toolbox_in_use(self), ind_init)
        if ind_init is not self._factory:
            probe = to_individuals(self._space.low[None], self._variables, ind_init)[0]
            self._single_precision = is_single_precision(probe)
            signs = np.sign(weights_of(probe)).tolist()
            if "_search" in vars(self):
                self._check_signs("The class of the new individuals", signs)
            else:
                self._signs = signs
                self._search = self._first_search()
            self._factory = ind_init
        budget = self.max_evals or self._loop_budget
        self._search.pace(Horizon(budget) if budget else ENDLESS)
        return self._search

    def _read_constraints(self, toolbox: Any, ind_init: Factory) -> None:
        middle = self._space.decode(np.full((1, self._space.dims), 0.5))
        probe, old = to_individuals(middle, self._variables, ind_init)[0], self._constraints
        n_obj = len(weights_of(probe))
        new = Constraints.of(
            toolbox, probe, self.n_ieq_constr or old.n_ieq, self.n_eq_constr or old.n_eq
        )
        if "_search" in vars(self) and new.outputs(n_obj) != old.outputs(n_obj):
            raise ValueError(
                "The constraints have changed during the run: register them before the first "
                "generate, or make a new strategy."
            )
        self._constraints, self._toolbox = new, toolbox or False

    def _default_budget(self) -> int:
        return self._new_method(self._space.n_var).default_budget(self._space.n_var)

    def _check_signs(self, holder: str, weights: Any) -> None:
        """A value that was found under other weights would be reported with the wrong sign."""
        signs = [math.copysign(1, weight) for weight in weights]
        if len(signs) != len(vars(self).setdefault("_signs", signs)):
            raise ValueError(
                f"{holder} has {len(signs)} objectives: it must have {len(self._signs)}."
            )
        if signs != self._signs:
            raise ValueError(
                f"{holder} has weights with the signs {signs}, but this run's have "
                f"{self._signs}, so its fitness belongs to another problem."
            )

    def _blank_search(self, rng: np.random.Generator | None = None) -> Search:
        return self._new_search(
            self._space, self._description().outputs, np.random.default_rng(rng)
        )

    def _first_search(self) -> Search:
        rng = new_generator() if self.seed is None else np.random.default_rng(self.seed)
        search = self._blank_search(rng)
        if isinstance(self._start, TableStart):
            search.warm_start(*read_start(self._start.source, self._description()), None)
        elif self._start is not None:
            X, costs, known, all_signs = self._start
            for signs in all_signs:
                self._check_signs("sampling", signs)
            if self._constraints and known.any():
                costs = read_values(self._known, self._constraints)
            values = np.full((len(X), search.outputs.width), np.nan)
            values[known] = costs
            search.warm_start(X, values, known, None)
        return search

    def _individuals(self, X: Any) -> list[Individual]:
        """New individuals, ready to take a fitness."""
        assert self._factory is not None
        individuals = to_individuals(X, self._variables, self._factory)
        for individual in individuals if self._constraints else ():
            self._constraints.attach(individual)
        return individuals

    def _evaluated(self, points: Any) -> list[Individual]:
        if self._factory is None:
            raise RuntimeError("The class of the individuals is unknown: call generate first.")
        return to_evaluated(points, self._variables, self._factory, self._constraints)
