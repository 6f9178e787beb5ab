"""A strategy and its toolbox under the driver for slow evaluations."""

import math
import random
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import cached_property, partial
from multiprocessing.pool import Pool
from typing import Any

import numpy as np

from pymoo_adaptive.core.description import Description
from pymoo_adaptive.core.horizon import Horizon
from pymoo_adaptive.core.points import Outputs
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.identity.identity import Identity
from pymoo_adaptive.running.evaluation import Noting, Outcome, Task, call_on_individual, outcome_of
from pymoo_adaptive.running.run import Known, SearchRun

from .batches import Batches, show
from .checkpoint import identity_in
from .individuals import Individual, copy_genes


class StrategyRun(SearchRun):
    def __init__(self, batches: Batches, budget: int, resume: bool) -> None:
        super().__init__()
        self.batches, self.budget, self.resume = batches, budget, resume
        self.front, self._verbose = batches.strategy, batches.verbose
        self.seed = self.front.seed
        self._map_changed: set[bool] = set()  # whether it changed a value, each time that we saw
        self._drawn_seed: int | None = None

    @property
    def task(self) -> Task:  # type: ignore[override]
        self._meet_the_class()
        return partial(call_on_individual, self.batches.evaluate, self.search.outputs.width)

    @property
    def signs(self) -> Array:  # type: ignore[override]
        return np.array(self.front._signs)

    def new_seed(self) -> int:
        """The one that the strategy would draw by itself."""
        if self._drawn_seed is None:
            self._drawn_seed = random.getrandbits(64)
        return self._drawn_seed

    @cached_property
    def description(self) -> Description:  # type: ignore[override]
        self._meet_the_class()
        return self.front._description()

    @property
    def outputs(self) -> Outputs:  # type: ignore[override]
        return self.search.outputs

    def identity(self) -> Identity:
        return identity_in(self.batches.toolbox)

    def point_at(self, labels: dict[str, Any], dtype: str | None) -> Individual:
        return self.front._individuals(self.description.variables.from_labels(labels)[None])[0]

    def point_of(self, individual: Individual) -> Any:
        return individual

    def carry_on(self) -> None:
        self.batches.start(self.resume, n=0)

    def begin(self, seed: int, known: Known | None = None) -> None:
        strategy, batches = self.front, self.batches
        self._forget()
        vars(strategy).pop("_search", None)
        strategy._factory, strategy._log, strategy._claims = None, [], {}
        self._show_the_class(seed)
        checkpoint = batches.checkpoint if self.resume and not self.replaying else None
        if checkpoint is not None and checkpoint._file.exists():
            raise ValueError(
                f"journal= cannot join the run in {checkpoint.path}, since it replays a run from "
                "its start. Leave one of them out."
            )
        batches.start(resume=False, n=0)
        if known is not None:
            self._restart(known)
            individuals = strategy._individuals(known.X)
            for individual, outcome in zip(individuals, known.outcomes, strict=True):
                self._fill(individual, outcome)
                individual.point_id = outcome.id
            show(batches.halloffame, individuals)
            batches.log(known.n_generations - 1)

    def limits(self) -> tuple[Horizon, Horizon]:
        return Horizon(self.budget), Horizon(self.budget)

    def follow(self, limits: Horizon | None) -> None:
        self.front._loop_budget = self.budget if limits is None else int(limits.evaluations)

    def set_replaying(self, replaying: bool) -> None:
        super().set_replaying(replaying)
        batches = self.batches
        batches.verbose = self._verbose and not replaying
        if batches.checkpoint is not None:
            batches.checkpoint._replaying = replaying
        if batches.verbose and hasattr(batches, "logbook"):
            batches.logbook.buffindex = max(len(batches.logbook) - 1, 0)

    def own_map(self) -> Any:
        """A pool's map hands on whatever it is given, so each result can be written at once."""
        mapper = self.batches.toolbox.map
        function = getattr(mapper, "func", mapper)
        if isinstance(getattr(function, "__self__", None), Executor | Pool):
            return mapper
        return None if function is map else self._through_the_map

    def _through_the_map(self, _: Any, numbered: list[tuple[int, Individual]]) -> Iterator[Any]:
        """Any other map is called as in the plain loop, and has the last word on the values."""
        ids = {getattr(individual, "point_id", None): i for i, individual in numbered}
        function, individuals = Noting(self.batches.evaluate, ids), dict(numbered)

        def result(job_id: int, row: Any) -> tuple[int, Outcome]:
            outcome = outcome_of(row, self.outputs.width, individuals[job_id])
            _, outcome.started, outcome.seconds = function.ended.get(job_id, (row, time.time(), 0))
            return job_id, outcome

        try:
            rows = self.batches.toolbox.map(function, list(individuals.values()))
            for job_id, row in zip(individuals, rows, strict=False):
                if job_id in function.ended:
                    self._map_changed.add(function.ended[job_id][0] is not row)
                yield result(job_id, row)
        except (Exception, KeyboardInterrupt, SystemExit):
            if self._map_changed == {False}:  # so it would have handed on these values too
                ended = function.ended.copy()
                yield from (result(i, ended[i][0]) for i in individuals if i in ended)
            raise

    def finish(self, seconds: float, failed: bool) -> None:
        self._tell_early()
        if not failed and self.search.n_eval > self.front._n_logged:
            self.batches.log(self.search.generation)
        self.batches.save()

    def _meet_the_class(self) -> None:
        if self.front._factory is None:
            self._show_the_class(self.new_seed() if self.seed is None else self.seed)
        elif self.front._toolbox is not self.batches.toolbox:
            self.front._read_constraints(self.batches.toolbox, self.front._factory)

    def _show_the_class(self, seed: int) -> None:
        """The strategy makes its search when it first sees the class of the individuals."""
        self.front.seed = seed
        try:
            self.batches.generate(0)
        finally:
            self.front.seed = self.seed

    def _ask(self, n: int | None) -> Sequence[Individual]:
        batch = self.batches.generate(n) if self.batches.has_next() else []
        return [] if self.search.used_up else batch

    def _tell(self, results: list[tuple[Individual, Outcome]]) -> None:
        for result in results:
            self._fill(*result)
        self.batches.update([individual for individual, _ in results])

    def _fill(self, individual: Individual, outcome: Outcome) -> None:
        if outcome.moved is not None and list(outcome.moved) != list(individual):
            copy_genes(individual, np.array(outcome.moved, float))
        for name, value in outcome.outputs.items():
            setattr(individual, name, value)
        row = outcome.values or [math.nan] * self.search.outputs.width
        self.front._constraints.fill(individual, tuple(row))
