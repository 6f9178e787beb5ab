"""Step one of DEAP's algorithms through a pymoo problem, a generation at a time."""

import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
from deap import base

from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.seeding import seeded
from pymoo_adaptive.methods.parts.pareto import non_dominated

from .base import Baseline, Values


@cache
def _fitness_class(n_obj: int) -> type:
    return type("Cost", (base.Fitness,), {"weights": (-1.0,) * n_obj})


class Genes(list[float]):
    """An individual in the unit cube. Its class is not `creator`'s, which all scripts share."""

    def __init__(self, genes: Iterable[float], n_obj: int) -> None:
        super().__init__(genes)
        self.fitness = _fitness_class(n_obj)()
        self.point: Any = None

    def __deepcopy__(self, memo: Any) -> "Genes":
        clone = Genes(self, len(self.fitness.weights))
        clone.fitness.wvalues, clone.point = self.fitness.wvalues, self.point
        return clone


@dataclass(eq=False)
class Generational(Baseline):
    """Subclasses write `_generation`, with a toolbox that evaluates the problem."""

    several_objectives: ClassVar[bool] = False

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if self.several_objectives != (problem.n_obj > 1):
            other = "NSGA2 or MOCMAES" if problem.n_obj > 1 else "GA or CMAES"
            raise ValueError(
                f"{type(self).__name__} cannot take n_obj={problem.n_obj}. Use {other}."
            )
        super()._setup(problem, **kwargs)
        if not self._space.dims:
            raise ValueError("Every variable has equal bounds, so there is nothing to search.")
        self._population: list[Genes] = []
        self._best: Points | None = None
        self._states: Any = None
        self._strategy: Any = None

    def next(self) -> None:
        """Run one generation."""
        if self._states is None:
            self._initialize()
            self.is_initialized = True
        toolbox = base.Toolbox()
        # DEAP's loops call `map(evaluate, individuals)`, and the problem takes them all at once.
        toolbox.register("evaluate", lambda individual: self._map([individual])[0])
        toolbox.register("map", lambda _, individuals: self._map(list(individuals)))
        with self._own_randomness():
            self._generation(toolbox)
        if self.several_objectives:
            held = joined([individual.point for individual in self._population])
            self._show(held[non_dominated(held)])
        self._post_advance()

    def _generation(self, toolbox: Any) -> None:
        raise NotImplementedError

    def _individual(self, genes: Iterable[float]) -> Genes:
        return Genes(genes, self.problem.n_obj)

    def _first_population(self, toolbox: Any, size: int) -> list[Genes]:
        genes = range(self._space.dims)
        return self._evaluated(
            toolbox, [self._individual(random.random() for _ in genes) for _ in range(size)]
        )

    @staticmethod
    def _evaluated(toolbox: Any, population: list[Genes]) -> list[Genes]:
        new = [individual for individual in population if not individual.fitness.valid]
        for individual, values in zip(new, toolbox.map(toolbox.evaluate, new), strict=True):
            individual.fitness.values = values
        return population

    def _map(self, individuals: list[Genes]) -> list[Values]:
        if not individuals:
            return []
        x = np.array(individuals)
        inside = x.clip(0, 1)
        points = self._evaluate(self._space.decode(inside))
        if self.several_objectives:
            for row, individual in enumerate(individuals):
                individual.point = points[row : row + 1]
        elif self._best is None or points.key.min() < self._best.key[0]:
            self._best = points.best(1)
            self._show(self._best)
        outside = ((x - inside) ** 2).sum(axis=1)
        columns = map(tuple, points.F.tolist()), points.violation.tolist(), outside.tolist()
        return [self._penalised(*row) for row in zip(individuals, *columns, strict=True)]

    @contextmanager
    def _own_randomness(self) -> Iterator[None]:
        """DEAP draws from the global generators, so they hold this run's state for a while."""
        with seeded(self._seed):
            if self._states is not None:
                random.setstate(self._states[0])
                np.random.set_state(self._states[1])  # noqa: NPY002
            yield
            self._states = random.getstate(), np.random.get_state()  # noqa: NPY002
