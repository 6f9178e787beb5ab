"""Take a strategy through its batches, and keep the logbook, hall of fame and checkpoint."""

import operator
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from deap import tools

from pymoo_adaptive.core.interrupts import guard
from pymoo_adaptive.storage.checkpoint import Checkpoint

from .checkpoint import identity_in, load_run, save_run
from .fitness import violation_of
from .individuals import Individual, has_failed

if TYPE_CHECKING:
    from ..strategy import MethodStrategy


class NoIndividuals(BaseException):
    """Carries an empty batch past the decorators of `generate`, which never see one in DEAP."""


@dataclass
class Batches:
    toolbox: Any
    strategy: "MethodStrategy"
    halloffame: Any
    stats: Any
    verbose: bool
    checkpoint: Checkpoint | None
    log_every: int
    trusted: bool  # whether the checkpoint's values are taken unchecked

    def start(self, resume: bool, n: int | None = None) -> None:
        """With `n=0`, no batch is handed out."""
        self.logbook = tools.Logbook()
        self.logbook.header = ["gen", "nevals", *(self.stats.fields if self.stats else [])]
        checkpoint, strategy = self.checkpoint, self.strategy
        resuming = resume and checkpoint is not None and checkpoint._file.exists()
        if checkpoint is not None and not resuming and not checkpoint._is_claimed_by(strategy):
            checkpoint._claim(strategy, identity_in(self.toolbox))
        if strategy._factory is None:
            self.generate(n)  # shows the strategy the class of its individuals
        else:
            strategy._read_constraints(self.toolbox, strategy._factory)
        if resuming and checkpoint is not None:
            load_run(checkpoint, strategy, self.toolbox, self.evaluate, self.trusted)
            for record in strategy._log:
                self._record(record)
            show(self.halloffame, strategy._hall_of_fame[::-1])
        else:
            strategy._n_logged = strategy.n_eval
        show(self.halloffame, strategy.best)

    def generate(self, n: int | None) -> list[Individual]:
        """The strategy is told `n` directly, since what the toolbox holds may take no argument."""
        self.strategy._n_wanted = n
        try:
            return self.toolbox.generate()
        except NoIndividuals:
            return []
        finally:
            del self.strategy._n_wanted

    @property
    def evaluate(self) -> Any:
        """What gives an individual's objectives, and then all of its constraints."""
        function, constraints = self.toolbox.evaluate, self.strategy._constraints
        return partial(constraints.evaluate, function) if constraints else function

    def run(self, show: Callable[[int, float], None] | None) -> None:
        """`show` takes the number of failures and the seconds so far, after each batch."""
        search, n_failed, started = self.strategy._running(), 0, time.monotonic()
        try:
            while self.has_next():
                batch = self.toolbox.generate()
                if not search.used_up:
                    self._evaluate(batch)
                self.update(batch)
                if show is not None and not search.used_up:
                    n_failed += sum(map(has_failed, batch))
                    show(n_failed, time.monotonic() - started)
        finally:
            self.save()

    def _evaluate(self, batch: list[Individual]) -> None:
        """If an exception cuts the batch short, the evaluations that ended are told at once."""
        n_ended = 0
        try:
            for individual, row in zip(batch, self.toolbox.map(self.evaluate, batch), strict=True):
                self.strategy._constraints.fill(individual, row)
                n_ended += 1
        except BaseException:
            if n_ended:
                self.strategy._running().pending.together = False
                self.update(batch[:n_ended])
            raise

    def has_next(self) -> bool:
        search = self.strategy._running()
        return search.n_eval < (self.strategy._loop_budget or 0) and not search.used_up

    def update(self, batch: list[Individual]) -> None:
        search = self.strategy._running()
        generation = search.generation
        if not search.used_up:
            with guard:
                self.toolbox.update(batch)
                show(self.halloffame, batch)
        ended = search.generation > generation and generation % self.log_every == 0
        if ended or not self.has_next():
            self.log(generation)
        if self.checkpoint is not None and self.checkpoint._is_due(search.n_eval):
            self.save()

    def log(self, generation: int) -> None:
        population = self.strategy.population if self.stats else []
        population = [one for one in population if not violation_of(one.fitness)]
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

    def save(self) -> None:
        search = self.strategy._running()
        if self.checkpoint is not None and search.n_eval and search.is_whole:
            # A call without a hall of fame does not drop the one in the file.
            if self.halloffame is not None:
                self.strategy._hall_of_fame = list(self.halloffame)
            save_run(self.checkpoint, self.strategy, self.toolbox)


def _blank_chapters(stats: Any) -> dict[str, Any]:
    """A generation without a feasible point has no statistics, but still a row in every chapter."""
    chapters = stats.items() if isinstance(stats, tools.MultiStatistics) else ()
    return {name: _blank_chapters(part) or dict.fromkeys(part.fields) for name, part in chapters}


def show(halloffame: Any, individuals: list[Individual]) -> None:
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
