"""Run a strategy to an exact budget."""

import operator
from functools import partial
from typing import Any

import numpy as np
from deap import tools

from pymoo_adaptive.methods.interrupts import guard
from pymoo_adaptive.methods.parameters import Number

from .individuals import Individual, has_failed
from .strategy import MethodStrategy


def eaAdaptive(
    toolbox: Any,
    max_evals: int | None = None,
    halloffame: Any = None,
    stats: Any = None,
    verbose: bool = False,
) -> tuple[list[Individual], tools.Logbook]:
    """Run one of this package's strategies to an exact number of evaluations.

    Use it in place of `deap.algorithms.eaGenerateUpdate`, which counts batches: a sequential
    method's batch is a single point. Call it again, with the same or a larger budget, to carry
    on after an error or a finished run.

    Parameters
    ----------
    toolbox : deap.base.Toolbox
        With `evaluate`, and a strategy's `generate` and `update`. Batches go through its `map`.
    max_evals : int, optional
        The evaluations that the strategy will have had in all. By default the strategy's
        `max_evals`, or else the method's default budget.
    halloffame : HallOfFame or ParetoFront, optional
        Is shown every individual whose evaluation did not fail.
    stats : Statistics, optional
        Compiled on the method's population after every generation.
    verbose : bool
        Print the logbook as it grows.

    Returns
    -------
    population : list
        The method's last population, with the best point ever evaluated in it. For several
        objectives, the archive.
    logbook : deap.tools.Logbook
        `gen`, `nevals` and the statistics of each generation of this call.

    Examples
    --------
    >>> from deap import base, benchmarks, creator
    >>> from deap_adaptive import AdaptiveDifferenceSearch
    >>> creator.create("Cost", base.Fitness, weights=(-1,))
    >>> creator.create("Point", list, fitness=creator.Cost)
    >>> strategy = AdaptiveDifferenceSearch(low=-5, up=5, size=3, seed=1)
    >>> toolbox = base.Toolbox()
    >>> toolbox.register("evaluate", benchmarks.sphere)
    >>> toolbox.register("generate", strategy.generate, creator.Point)
    >>> toolbox.register("update", strategy.update)
    >>> population, logbook = eaAdaptive(toolbox, max_evals=50)
    >>> logbook.select("nevals")
    [20, 20, 10]
    """
    Number(1, whole=True, optional=True).check("max_evals", max_evals)
    strategy = _strategy_of(toolbox)
    budget = max_evals or strategy.max_evals or strategy._default_budget()
    logbook = tools.Logbook()
    logbook.header = ["gen", "nevals", *(stats.fields if stats else [])]
    strategy._loop_budget = budget
    try:
        with guard.watching():
            # This starts the search, and shows a resumed one the class of its individuals.
            batch = toolbox.generate()
            search = strategy._running()
            _show(halloffame, strategy.best)
            while search.n_eval < budget and not search.used_up:
                generation, before = search.generation, search.n_eval
                while search.generation == generation and search.n_eval < budget:
                    batch = batch or toolbox.generate()
                    if search.used_up:
                        break
                    _evaluate(toolbox, batch, halloffame)
                    batch = None
                population = strategy.population if stats else []
                record = stats.compile(population) if population else {}
                logbook.record(gen=generation, nevals=search.n_eval - before, **record)
                if verbose:
                    print(logbook.stream)
    finally:
        strategy._loop_budget = None
    search.warn_if_all_failed()
    return _final_population(strategy), logbook


def _strategy_of(toolbox: Any) -> MethodStrategy:
    for name in ("evaluate", "generate", "update"):
        if not hasattr(toolbox, name):
            raise TypeError(f"The toolbox has no {name}: register evaluate, generate and update.")
    for function in (toolbox.update, toolbox.generate):
        while isinstance(function, partial) or hasattr(function, "__wrapped__"):
            function = function.func if isinstance(function, partial) else function.__wrapped__
        if isinstance(strategy := getattr(function, "__self__", None), MethodStrategy):
            return strategy
    raise TypeError(
        f"toolbox.update={toolbox.update!r} is not allowed: register the update of a strategy "
        "from deap_adaptive. For other strategies use deap.algorithms.eaGenerateUpdate."
    )


def _evaluate(toolbox: Any, batch: list[Individual], halloffame: Any) -> None:
    for individual, values in zip(batch, toolbox.map(toolbox.evaluate, batch), strict=True):
        individual.fitness.values = values
    with guard:
        toolbox.update(batch)
        _show(halloffame, batch)


def _show(halloffame: Any, individuals: list[Individual]) -> None:
    if halloffame is None:
        return
    # DEAP's default test of equality fails on NumPy individuals.
    on_arrays = individuals and isinstance(individuals[0], np.ndarray)
    if on_arrays and getattr(halloffame, "similar", None) is operator.eq:
        halloffame.similar = np.array_equal
    halloffame.update([individual for individual in individuals if not has_failed(individual)])


def _final_population(strategy: MethodStrategy) -> list[Individual]:
    best = strategy.best
    if strategy.method.several_objectives or not best:
        return best
    population = strategy.population
    if not any(np.array_equal(individual, best[0]) for individual in population):
        population = [*best, *tools.selBest(population, len(population) - 1)]
    return population
