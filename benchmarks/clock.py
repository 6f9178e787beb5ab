"""Many workers on a simulated clock, and other libraries' optimisers by ask and tell."""

import heapq
import itertools
import math
import warnings
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

import pymoo_adaptive

Job = tuple[np.ndarray, Any]  # a point, and whatever its optimiser knows it by
_TENFOLD_MEAN = 9 / math.log(10)  # of a duration that is log-uniform from 1 to 10


class Pymoo:
    """One of ours, by `ask(n)`."""

    def __init__(self, name: str, problem: Problem, budget: int, seed: int, **options: Any) -> None:
        self.algorithm = getattr(pymoo_adaptive, name)(**options)
        self.algorithm.setup(problem, termination=("n_eval", budget), seed=seed)

    def ask(self, n: int) -> list[Job]:
        return [(individual.X, individual) for individual in self.algorithm.ask(n)]

    def tell(self, individual: Any, values: np.ndarray) -> None:
        n_obj = self.algorithm.problem.n_obj
        individual.F, individual.G = values[:n_obj], values[n_obj:]
        self.algorithm.tell(individual)


class Waiting:
    """One of pymoo's, which hands out a generation and waits for the end of it."""

    def __init__(self, algorithm: Any, problem: Problem, seed: int) -> None:
        self.algorithm = algorithm.setup(problem, termination=("n_gen", 10**9), seed=seed)
        self.batch, self.n_sent, self.n_back = algorithm.ask(), 0, 0

    def ask(self, n: int) -> list[Job]:
        individuals = self.batch[self.n_sent : self.n_sent + n]
        self.n_sent += len(individuals)
        return [(individual.X, individual) for individual in individuals]

    def tell(self, individual: Any, values: np.ndarray) -> None:
        individual.F, individual.G = np.split(values, [self.algorithm.problem.n_obj])
        self.n_back += 1
        if self.n_back == len(self.batch):
            self.algorithm.tell(self.batch)
            self.batch, self.n_sent, self.n_back = self.algorithm.ask(), 0, 0


class IPOP:
    """CMA-ES from `cma`, with a point for each worker. Each restart doubles the population."""

    def __init__(self, problem: Problem, workers: int, seed: int) -> None:
        self.problem, self.rng = problem, np.random.default_rng(seed)
        self.size = max(workers, 4 + int(3 * math.log(problem.n_var)))
        self._start()

    def _start(self) -> None:
        import cma

        low, up = self.problem.bounds()
        options = {"bounds": [low.tolist(), up.tolist()], "popsize": self.size, "verbose": -9}
        options["seed"] = int(self.rng.integers(1, 2**31))
        start = low + self.rng.uniform(0.1, 0.9, len(low)) * (up - low)
        self.strategy = cma.CMAEvolutionStrategy(start, 0.2 * (up - low).max(), options)
        self._sample()

    def _sample(self) -> None:
        self.points, self.n_sent, self.values = self.strategy.ask(), 0, {}

    def ask(self, n: int) -> list[Job]:
        rows = range(self.n_sent, min(self.n_sent + n, self.size))
        self.n_sent += len(rows)
        return [(self.points[row], row) for row in rows]

    def tell(self, row: int, values: np.ndarray) -> None:
        self.values[row] = float(values[0])
        if len(self.values) == self.size:
            self.strategy.tell(self.points, [self.values[row] for row in range(self.size)])
            if self.strategy.stop():
                self.size *= 2
                self._start()
            else:
                self._sample()


class Nevergrad:
    """Its default, NgIohTuned, told the budget and the number of workers."""

    def __init__(self, problem: Problem, budget: int, workers: int, seed: int) -> None:
        import nevergrad

        space = nevergrad.p.Array(shape=(problem.n_var,), lower=problem.xl, upper=problem.xu)
        space.random_state.seed(seed)
        self.optimizer = nevergrad.optimizers.NgIohTuned(space, budget, num_workers=workers)

    def ask(self, n: int) -> list[Job]:
        return [(job.value, job) for job in (self.optimizer.ask() for _ in range(n))]

    def tell(self, candidate: Any, values: np.ndarray) -> None:
        self.optimizer.tell(candidate, float(values[0]))


class Optuna:
    """A sampler of Optuna's. Constraints reach it by its `constraints_func`."""

    def __init__(self, sampler: str, problem: Problem, seed: int, **options: Any) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        if problem.n_ieq_constr:
            options["constraints_func"] = lambda trial: trial.user_attrs["G"]
        self.study = optuna.create_study(
            sampler=getattr(optuna.samplers, sampler)(seed=seed, **options),
            directions=["minimize"] * problem.n_obj,
        )
        self.bounds, self.n_obj = list(zip(*problem.bounds(), strict=True)), problem.n_obj

    def ask(self, n: int) -> list[Job]:
        return [(self._point(trial), trial) for trial in (self.study.ask() for _ in range(n))]

    def _point(self, trial: Any) -> np.ndarray:
        return np.array([trial.suggest_float(f"x{k}", *ends) for k, ends in enumerate(self.bounds)])

    def tell(self, trial: Any, values: np.ndarray) -> None:
        trial.set_user_attr("G", values[self.n_obj :].tolist())
        self.study.tell(trial, values[: self.n_obj].tolist())


def simulate(
    optimiser: Any, problem: Problem, workers: int, rounds: float, tenfold: bool, seed: int
) -> tuple[np.ndarray, float]:
    """The values that had come back after `rounds` mean durations, and how busy the workers were.

    With `tenfold`, durations are log-uniform over a factor of ten. Else all are the same.
    """
    rng, order = np.random.default_rng([seed, workers]), itertools.count()
    running: list[tuple[float, int, Any, np.ndarray]] = []
    found, now, busy, left = [], 0.0, 0.0, round(workers * rounds)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        while True:
            jobs = optimiser.ask(min(workers - len(running), left)) if left else []
            left -= len(jobs)
            for x, key in jobs:
                duration = 10 ** rng.random() / _TENFOLD_MEAN if tenfold else 1.0
                busy += min(duration, rounds - now)
                out = problem.evaluate(x, return_values_of=["F", "G"])
                heapq.heappush(running, (now + duration, next(order), key, np.concatenate(out)))
            if not running or running[0][0] > rounds:
                return np.array(found), busy / (workers * rounds)
            now, _, key, values = heapq.heappop(running)
            optimiser.tell(key, values)
            found.append(values)
