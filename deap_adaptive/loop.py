"""Run a strategy to an exact budget."""

import operator
import os
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from deap import tools

from pymoo_adaptive.core.interrupts import guard
from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.storage.checkpoint import Checkpoint
from pymoo_adaptive.storage.identity import identity_of

from .checkpoint import load_run, save_run
from .individuals import Individual, has_failed
from .strategy import MethodStrategy


def eaAdaptive(
    toolbox: Any,
    max_evals: int | None = None,
    halloffame: Any = None,
    stats: Any = None,
    verbose: bool = False,
    *,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
    resume: bool = False,
    log_every: int = 1,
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
    checkpoint : Checkpoint, str or Path, optional
        Where, and how often, to save the search, the logbook and the hall of fame.
    resume : bool
        Carry on from the checkpoint if its file exists. Build the strategy as before.
    log_every : int
        The number of generations in a row of the logbook. Raise it to keep a long run's small.

    Returns
    -------
    population : list
        The method's last population, with the best point ever evaluated in it. For several
        objectives, the archive.
    logbook : deap.tools.Logbook
        `gen`, `nevals` and the statistics of each generation of this call, and of the run resumed.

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
    Number(1, whole=True).check("log_every", log_every)
    if resume and checkpoint is None:
        raise ValueError("resume=True needs checkpoint=, the file to resume from.")
    if checkpoint is not None and not isinstance(checkpoint, Checkpoint):
        checkpoint = Checkpoint(checkpoint)
    strategy = _strategy_of(toolbox)
    budget = max_evals or strategy.max_evals or strategy._default_budget()
    loop = _Loop(toolbox, strategy, halloffame, stats, verbose, checkpoint)
    strategy._loop_budget = budget
    try:
        with guard.watching():
            loop.start(resume)
            loop.run(budget, log_every)
    finally:
        strategy._loop_budget = None
    strategy._running().warn_if_all_failed()
    return _final_population(strategy), loop.logbook


@dataclass
class _Loop:
    toolbox: Any
    strategy: MethodStrategy
    halloffame: Any
    stats: Any
    verbose: bool
    checkpoint: Checkpoint | None

    def start(self, resume: bool) -> None:
        self.logbook = tools.Logbook()
        self.logbook.header = ["gen", "nevals", *(self.stats.fields if self.stats else [])]
        checkpoint, strategy = self.checkpoint, self.strategy
        resuming = resume and checkpoint is not None and checkpoint._file.exists()
        if checkpoint is not None and not resuming and not checkpoint._is_claimed_by(strategy):
            checkpoint._claim(strategy, identity_of(self.toolbox.evaluate))
        if strategy._factory is None:
            self.toolbox.generate()  # shows the strategy the class of its individuals
        if resuming and checkpoint is not None:
            strategy._famous = load_run(checkpoint, strategy, self.toolbox.evaluate)
            for record in strategy._log:
                self._record(record)
            _show(self.halloffame, strategy._famous[::-1])
        else:
            strategy._n_logged = strategy.n_eval
        _show(self.halloffame, strategy.best)

    def run(self, budget: int, log_every: int) -> None:
        search = self.strategy._running()
        try:
            while search.n_eval < budget and not search.used_up:
                batch, generation = self.toolbox.generate(), search.generation
                if not search.used_up:
                    self._evaluate(batch)
                ended = search.generation > generation and generation % log_every == 0
                if ended or search.n_eval >= budget or search.used_up:
                    self._log(generation)
                if self.checkpoint is not None and self.checkpoint._is_due(search.n_eval):
                    self._save()
        finally:
            if search.n_eval and search.is_whole:
                self._save()

    def _evaluate(self, batch: list[Individual]) -> None:
        fitnesses = self.toolbox.map(self.toolbox.evaluate, batch)
        for individual, values in zip(batch, fitnesses, strict=True):
            individual.fitness.values = values
        with guard:
            self.toolbox.update(batch)
            _show(self.halloffame, batch)

    def _log(self, generation: int) -> None:
        population = self.strategy.population if self.stats else []
        record = self.stats.compile(population) if population else {}
        strategy = self.strategy
        record = {"gen": generation, "nevals": strategy.n_eval - strategy._n_logged, **record}
        strategy._n_logged = strategy.n_eval
        self._record(record)
        if self.checkpoint is not None:
            strategy._log.append(record)
        if self.verbose:
            print(self.logbook.stream)

    def _record(self, record: dict[str, Any]) -> None:
        self.logbook.record(**_blank_chapters(self.stats) | record)

    def _save(self) -> None:
        if self.checkpoint is not None:
            # A call without a hall of fame does not drop the one in the file.
            if self.halloffame is not None:
                self.strategy._famous = list(self.halloffame)
            save_run(self.checkpoint, self.strategy, self.toolbox.evaluate, self.strategy._famous)


def _blank_chapters(stats: Any) -> dict[str, Any]:
    """A generation without a success has no statistics, but still a row in every chapter."""
    chapters = stats.items() if isinstance(stats, tools.MultiStatistics) else ()
    return {name: _blank_chapters(part) or dict.fromkeys(part.fields) for name, part in chapters}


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


def _show(halloffame: Any, individuals: list[Individual]) -> None:
    if halloffame is None:
        return
    # DEAP's default test of equality fails on NumPy individuals.
    on_arrays = individuals and isinstance(individuals[0], np.ndarray)
    swapped = on_arrays and getattr(halloffame, "similar", None) is operator.eq
    if swapped:
        halloffame.similar = np.array_equal
    try:
        halloffame.update([individual for individual in individuals if not has_failed(individual)])
    finally:
        if swapped:
            halloffame.similar = operator.eq


def _final_population(strategy: MethodStrategy) -> list[Individual]:
    best = strategy.best
    if strategy.method.several_objectives or not best:
        return best
    population = strategy.population
    if not any(np.array_equal(individual, best[0]) for individual in population):
        population = [*best, *tools.selBest(population, len(population) - 1)]
    return population
