"""Run a strategy to an exact budget."""

import os
from contextlib import nullcontext
from typing import Any

import numpy as np
from deap import tools

from pymoo_adaptive.core.interrupts import guard
from pymoo_adaptive.core.parameters import Number, OneOf
from pymoo_adaptive.running.driver import drive
from pymoo_adaptive.running.options import Options
from pymoo_adaptive.running.progress import progress_of
from pymoo_adaptive.storage.checkpoint import Checkpoint

from .adapter.batches import Batches
from .adapter.driven import StrategyRun
from .adapter.individuals import Individual
from .adapter.toolboxes import owners_of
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
    trust_checkpoint: bool = False,
    log_every: int = 1,
    workers: int | None = None,
    executor: Any = None,
    timeout: float | None = None,
    journal: str | os.PathLike[str] | None = None,
    trust_journal: bool = False,
    retry_failed: bool = False,
    progress: bool = False,
) -> tuple[list[Individual], tools.Logbook]:
    """Run one of this package's strategies to an exact number of evaluations.

    Use it in place of `deap.algorithms.eaGenerateUpdate`, which counts batches: a sequential
    method's batch is a single point. Call it again, with the same or a larger budget, to carry
    on after an error or a finished run.

    Parameters
    ----------
    toolbox : deap.base.Toolbox
        With `evaluate`, and a strategy's `generate` and `update`. Batches go through its `map`.
        It may have `constraints` and `equalities`, whose values must be at most 0, and 0.
    max_evals : int, optional
        The evaluations that the strategy will have had in all. By default the strategy's
        `max_evals`, or else the method's default budget.
    halloffame : HallOfFame or ParetoFront, optional
        Is shown every individual whose evaluation did not fail.
    stats : Statistics, optional
        Compiled on the feasible part of the method's population after every generation.
    verbose : bool
        Print the logbook as it grows.
    checkpoint : Checkpoint, str or Path, optional
        Where, and how often, to save the search, the logbook and the hall of fame.
    resume : bool
        Carry on from the checkpoint if its file exists. Build the strategy as before.
    trust_checkpoint : bool
        Use the checkpoint's values unchecked. By default, if the name, code or data of `evaluate`
        have changed, its best point is evaluated once more to check them.
    log_every : int
        The number of generations in a row of the logbook. Raise it to keep a long run's small.
    workers : int, optional
        Keep this many evaluations in flight, in local processes and without `toolbox.map`. There
        an exception or a crash is a failed evaluation, unless the first ten all end so.
    executor : Executor or dask.distributed.Client, optional
        Where they run instead. `workers` is by default its size, which may change in Dask.
    timeout : float, optional
        Seconds after which an evaluation has failed. A local worker is then ended, with the
        programs that it started. A thread of an executor cannot be ended, and goes on.
    journal : str or Path, optional
        A file that gets a line as each evaluation ends. The same call again carries on from it,
        with the whole logbook, and a larger budget extends the run. See `read_journal`.
    trust_journal : bool
        The same as `trust_checkpoint`, for the journal.
    retry_failed : bool
        Set aside the journal's errors, crashes and time-outs and give their budget back, as after
        mending a typo. Their lines stay in the file.
    progress : bool
        Show a bar with the best value, the failures and the time left.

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
    OneOf((True, False)).check("trust_checkpoint", trust_checkpoint)
    if resume and checkpoint is None:
        raise ValueError("resume=True needs checkpoint=, the file to resume from.")
    if checkpoint is not None and not isinstance(checkpoint, Checkpoint):
        checkpoint = Checkpoint(checkpoint)
    options = Options(workers, executor, timeout, journal, trust_journal, progress, retry_failed)
    strategy = _strategy_of(toolbox)
    budget = max_evals or strategy.max_evals or strategy._default_budget()
    trusted = trust_checkpoint or trust_journal
    loop = Batches(toolbox, strategy, halloffame, stats, verbose, checkpoint, log_every, trusted)
    strategy._loop_budget, run = budget, StrategyRun(loop, budget, resume)
    try:
        with guard.watching():
            if options.need_driver:
                drive(run, options)
            else:  # the driver would add over half to the time of a cheap objective
                loop.start(resume)
                with progress_of(run, 0.0) if progress else nullcontext() as show:
                    loop.run(show)
    finally:
        strategy._loop_budget = None
    strategy._running().warn_if_all_failed()
    return _final_population(strategy), loop.logbook


def _strategy_of(toolbox: Any) -> MethodStrategy:
    for name in ("evaluate", "generate", "update"):
        if not hasattr(toolbox, name):
            raise TypeError(f"The toolbox has no {name}: register evaluate, generate and update.")
    for owner in owners_of(toolbox):
        if isinstance(owner, MethodStrategy):
            return owner
    raise TypeError(
        f"toolbox.update={toolbox.update!r} is not allowed: register the update of a strategy "
        "from deap_adaptive. For other strategies use deap.algorithms.eaGenerateUpdate."
    )


def _final_population(strategy: MethodStrategy) -> list[Individual]:
    best = strategy.best
    if strategy._running().method.several_objectives or not best:
        return best
    population = strategy.population
    if not any(np.array_equal(individual, best[0]) for individual in population):
        population = [*best, *tools.selBest(population, len(population) - 1)]
    return population
