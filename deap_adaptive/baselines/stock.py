"""DEAP's genetic algorithm, CMA-ES, NSGA-II and MO-CMA-ES."""

import random
from dataclasses import dataclass
from typing import Any

import numpy as np
from deap import algorithms, cma, tools

from pymoo_adaptive.core.parameters import count, flag, number
from pymoo_adaptive.core.space import Space

from .base import DELTA
from .generations import Generational, Genes

_TOLERANCE = 1e-12  # steps and gains below this end a run of CMA-ES
_MAX_CONDITION = 1e14


def _register_variation(toolbox: Any, space: Space, eta: float) -> None:
    """DEAP's bounded operators for real genes, and its discrete ones for whole numbers."""
    is_whole = space.integer[space.free]
    real, whole = np.flatnonzero(~is_whole).tolist(), np.flatnonzero(is_whole).tolist()
    counts = space.counts[whole].astype(int).tolist()

    def write(individual: Genes, places: list[int], genes: Any) -> None:
        for place, gene in zip(places, genes, strict=True):
            individual[place] = gene

    def mate(*pair: Genes) -> tuple[Genes, ...]:
        reals, wholes = ([[ind[i] for i in places] for ind in pair] for places in (real, whole))
        tools.cxSimulatedBinaryBounded(*reals, eta=eta, low=0.0, up=1.0)
        if len(whole) > 1:
            tools.cxTwoPoint(*wholes)
        for individual, first, second in zip(pair, reals, wholes, strict=True):
            write(individual, real + whole, first + second)
        return pair

    def mutate(individual: Genes) -> tuple[Genes]:
        reals, rate = [individual[i] for i in real], 1 / space.dims
        tools.mutPolynomialBounded(reals, eta=eta, low=0.0, up=1.0, indpb=rate)
        values = [min(int(individual[i] * n), n - 1) for i, n in zip(whole, counts, strict=True)]
        # Twice the rate, since a bit is drawn the same again half of the time.
        tools.mutUniformInt(values, 0, [n - 1 for n in counts], indpb=2 * rate)
        wholes = [(value + 0.5) / n for value, n in zip(values, counts, strict=True)]
        write(individual, real + whole, reals + wholes)
        return (individual,)

    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)


@dataclass(eq=False)
class GA(Generational):
    """DEAP's `eaSimple` with tournaments, for one objective.

    Real variables get `cxSimulatedBinaryBounded` and `mutPolynomialBounded`, and whole ones
    `cxTwoPoint` and `mutUniformInt`. Constraints go through `DeltaPenalty`.

    Parameters
    ----------
    pop_size, tournsize : int
        The sizes of the population and of a tournament.
    cxpb, mutpb : float
        The chances that a pair is crossed, and that an individual is mutated.
    eta : float
        The larger, the nearer real genes stay to their parents'.

    Examples
    --------
    >>> from pymoo_adaptive import as_problem, compare
    >>> problems = {"sum": as_problem(sum, [(0, 1)] * 3, weights=(1,))}
    >>> compare(problems, {"GA": GA()}, 500, 1, progress=False).runs["value"].round().item()
    3.0
    """

    pop_size: int = count(100, low=2, fixed=True)
    cxpb: float = number(0.5, high=1)
    mutpb: float = number(0.2, high=1, positive=True)
    tournsize: int = count(3)
    eta: float = number(20.0)

    def _generation(self, toolbox: Any) -> None:
        if not self._population:
            self._population = self._first_population(toolbox, self.pop_size)
            return
        _register_variation(toolbox, self._space, self.eta)
        toolbox.register("select", tools.selTournament, tournsize=self.tournsize)
        algorithms.eaSimple(self._population, toolbox, self.cxpb, self.mutpb, 1, verbose=False)


@dataclass(eq=False)
class CMAES(Generational):
    """DEAP's `cma.Strategy` in `eaGenerateUpdate`, for one objective.

    It starts in the middle 80% of the box. Bounds go through `ClosestValidPenalty`, and
    constraints through `DeltaPenalty`.

    Parameters
    ----------
    sigma : float
        The first step size, as a share of each variable's range.
    pop_size : int, optional
        DEAP's `lambda_`, which by default grows with the logarithm of the number of variables.
    restarts : bool
        Whether a run that has converged starts again with twice the population, or ends.
    alpha : float
        The penalty for the squared distance from the box, in shares of each variable's range.

    Examples
    --------
    >>> from pymoo_adaptive import as_problem, compare
    >>> problems = {"bowl": as_problem(lambda x: x @ x, [(-1, 2)] * 2)}
    >>> compare(problems, {"CMA": CMAES()}, 300, 1, progress=False).runs["value"].item() < 1e-4
    True
    """

    sigma: float = number(0.2, positive=True)
    pop_size: int | None = count(None, low=2, fixed=True)
    restarts: bool = flag(True)
    alpha: float = number(1e6)

    def _generation(self, toolbox: Any) -> None:
        if not self._population:
            self._start(self.pop_size)
        toolbox.register("generate", self._strategy.generate, self._individual)
        toolbox.register("update", self._update)
        self._population, _ = algorithms.eaGenerateUpdate(toolbox, 1, verbose=False)
        self._history.append(min(ind.fitness.values[0] for ind in self._population))
        if self._has_converged():
            if self.restarts:
                self._start(2 * self._strategy.lambda_)
            else:
                self.termination.terminate()

    def _start(self, size: int | None) -> None:
        centroid = [random.uniform(0.1, 0.9) for _ in range(self._space.dims)]
        self._strategy = cma.Strategy(centroid, self.sigma, **({"lambda_": size} if size else {}))
        self._history: list[float] = []

    def _update(self, population: list[Genes]) -> None:
        with np.errstate(all="ignore"):  # a collapsed covariance leads to a restart
            self._strategy.update(population)

    def _has_converged(self) -> bool:
        strategy = self._strategy
        step = strategy.sigma * strategy.diagD.max()
        if not (_TOLERANCE < step < 1 / _TOLERANCE and 0 < strategy.cond < _MAX_CONDITION):
            return True
        window = 10 + 30 * strategy.dim // strategy.lambda_
        recent = self._history[-window:]
        return len(recent) == window and max(recent) - min(recent) <= _TOLERANCE * abs(recent[-1])


@dataclass(eq=False)
class NSGA2(Generational):
    """NSGA-II from DEAP's `selTournamentDCD` and `selNSGA2`, with the operators of `GA`.

    Parameters
    ----------
    pop_size : int
        A multiple of 4, as DEAP's tournament needs.
    cxpb : float
        The chance that a pair is crossed. Every child is mutated.
    eta : float
        The larger, the nearer real genes stay to their parents'.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import compare
    >>> study = compare({"bnh": get_problem("bnh")}, {"NSGA-II": NSGA2(8)}, 80, 1, progress=False)
    >>> len(study.runs["solution"][0])
    8
    """

    several_objectives = True

    pop_size: int = count(100, low=4, fixed=True)
    cxpb: float = number(0.9, high=1)
    eta: float = number(20.0)

    def _check(self) -> None:
        super()._check()
        if self.pop_size % 4:
            raise ValueError(f"pop_size={self.pop_size} is not allowed: use a multiple of 4.")

    def _generation(self, toolbox: Any) -> None:
        if self._population:
            _register_variation(toolbox, self._space, self.eta)
            parents = tools.selTournamentDCD(self._population, self.pop_size)
            new = self._evaluated(toolbox, algorithms.varAnd(parents, toolbox, self.cxpb, 1.0))
        else:
            new = self._first_population(toolbox, self.pop_size)
        # The logarithmic sort finds the same fronts as the standard one, and sooner.
        self._population = tools.selNSGA2(self._population + new, self.pop_size, nd="log")


@dataclass(eq=False)
class MOCMAES(Generational):
    """DEAP's `cma.StrategyMultiObjective` in `eaGenerateUpdate`, with the penalties of `CMAES`.

    Parameters
    ----------
    pop_size : int
        DEAP's `mu` and `lambda_`, and so the size of the front.
    sigma : float
        The first step size, as a share of each variable's range.
    alpha : float
        As in `CMAES`. It is small here, since fronts often lie on the bounds.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import compare
    >>> study = compare({"bnh": get_problem("bnh")}, {"MO": MOCMAES(5)}, 100, 1, progress=False)
    >>> len(study.runs["solution"][0])
    5
    """

    several_objectives = True

    pop_size: int = count(100, low=2, fixed=True)
    sigma: float = number(0.2, positive=True)
    alpha: float = number(1e-6)

    def _generation(self, toolbox: Any) -> None:
        if self._population:
            toolbox.register("generate", self._strategy.generate, self._individual)
            toolbox.register("update", self._strategy.update)
            algorithms.eaGenerateUpdate(toolbox, 1, verbose=False)
        else:
            first = self._first_population(toolbox, self.pop_size)
            self._strategy = cma.StrategyMultiObjective(
                first, self.sigma, lambda_=self.pop_size, indicator=_least_contributor
            )
        self._population = self._strategy.parents


def _least_contributor(front: list[Genes], ref: Any) -> int:
    """A reference point beyond an infeasible individual would round every contribution to 0."""
    return tools.hypervolume(front, **({"ref": ref} if ref.max() < DELTA else {}))
