"""A strategy and its toolbox under the driver for slow evaluations."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymoo_adaptive.core.description import Description
from pymoo_adaptive.core.horizon import Horizon
from pymoo_adaptive.core.points import Outputs
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.identity.identity import Identity
from pymoo_adaptive.running.evaluation import (
    Outcome,
    Task,
    call_on_individual,
    evaluate,
    fitness_with_outcome,
    outcome_of,
)
from pymoo_adaptive.running.run import Known, SearchRun

from .batches import Batches, show
from .checkpoint import identity_in
from .individuals import Individual, write_values


class StrategyRun(SearchRun):
    def __init__(self, batches: Batches, budget: int, resume: bool) -> None:
        super().__init__()
        self.batches, self.budget, self.resume = batches, budget, resume
        self.front, self.seed, self._verbose = (
            batches.strategy,
            batches.strategy.seed,
            batches.verbose,
        )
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

    def point_at(self, labels: dict[str, Any]) -> Individual:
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
        function = self.batches.toolbox.map
        return None if getattr(function, "func", function) is map else self._through_the_map

    def _through_the_map(self, work: Any, numbered: list[tuple[int, Individual]]) -> Iterator[Any]:
        """The map gets individuals and a function that gives a fitness, as in the plain loop.

        It may also find the values in a way of its own.
        """
        ids, width = (
            {one.point_id: i for i, one in numbered if hasattr(one, "point_id")},
            self.outputs.width,
        )
        function = partial(fitness_with_outcome, work, ids, self.batches.evaluate)
        rows = self.batches.toolbox.map(function, [individual for _, individual in numbered])
        for (job_id, individual), row in zip(numbered, rows, strict=False):
            task = partial(outcome_of, row, width)
            yield job_id, getattr(row, "outcome", None) or evaluate(task, job_id, individual)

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
            write_values(individual, np.array(outcome.moved, float))
        for name, value in outcome.outputs.items():
            setattr(individual, name, value)
        row = outcome.values or [math.nan] * self.search.outputs.width
        self.front._constraints.fill(individual, tuple(row))
