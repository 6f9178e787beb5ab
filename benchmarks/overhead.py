"""The optimisers' own CPU time, on a sphere of 50 variables and on bits and categories."""

import contextlib
import io
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from deap import algorithms, base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

import deap_adaptive
import pymoo_adaptive

from .common import Command, run_parts

N_VAR, BUDGET = 50, 10_000
N_DISCRETE = 23
NAMES = [
    name
    for name in pymoo_adaptive.__all__
    if isinstance(getattr(getattr(pymoo_adaptive, name), "method", None), type)
]
creator.create("OneCost", base.Fitness, weights=(-1.0,))
creator.create("TwoCosts", base.Fitness, weights=(-1.0, -1.0))
creator.create("One", list, fitness=creator.OneCost)
creator.create("Two", list, fitness=creator.TwoCosts)


def sphere(X: np.ndarray, centre: float = 1.0) -> np.ndarray:
    return ((X - centre) ** 2).sum(axis=-1)


class Spheres(Problem):
    def __init__(self, n_obj: int, n_var: int = N_VAR) -> None:
        super().__init__(n_var=n_var, n_obj=n_obj, xl=-5, xu=5)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = sphere(X) if self.n_obj == 1 else np.column_stack([sphere(X), sphere(X, -1)])


def in_pymoo(algorithm: Any, n_obj: int = 1, budget: int = BUDGET, **options: Any) -> int:
    with contextlib.redirect_stdout(io.StringIO()):
        result = minimize(Spheres(n_obj), algorithm, ("n_eval", budget), seed=1, **options)
    return result.algorithm.evaluator.n_eval


def _toolbox(n_obj: int) -> base.Toolbox:
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda x: tuple(sphere(np.array(x), c) for c in (1, -1)[:n_obj]))
    return toolbox


def in_deap(name: str, n_obj: int, budget: int) -> int:
    strategy, toolbox = getattr(deap_adaptive, name)(-5, 5, N_VAR, seed=1), _toolbox(n_obj)
    toolbox.register("generate", strategy.generate, creator.One if n_obj == 1 else creator.Two)
    toolbox.register("update", strategy.update)
    deap_adaptive.eaAdaptive(toolbox, budget)
    return strategy.n_eval


def ea_simple() -> int:
    toolbox = _toolbox(1)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.1, indpb=0.1)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.One(random.uniform(-5, 5) for _ in range(N_VAR)) for _ in range(100)]
    return sum(
        algorithms.eaSimple(population, toolbox, 0.7, 0.3, 50, verbose=False)[1].select("nevals")
    )


def scipy_de() -> int:
    counts = []

    def objective(X: np.ndarray) -> np.ndarray:
        counts.append(X.shape[1])
        return sphere(X.T)

    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 0, "seed": 1}
    differential_evolution(objective, [(-5, 5)] * N_VAR, maxiter=BUDGET // (15 * N_VAR), **options)
    return sum(counts)


class _PygmoSphere:
    def fitness(self, x: np.ndarray) -> list[float]:
        return [sphere(x)]

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [-5] * N_VAR, [5] * N_VAR


def pygmo_de() -> int:
    import pygmo

    evolution = pygmo.algorithm(pygmo.de(gen=BUDGET // 20, ftol=0, xtol=0, seed=1))
    return evolution.evolve(pygmo.population(_PygmoSphere(), 20, seed=1)).problem.get_fevals()


def bare_loop() -> int:
    """Difference search with no feedback, checks or records: the least that NumPy takes."""
    rng = np.random.default_rng(1)
    x = rng.uniform(-5, 5, (20, N_VAR))
    f = sphere(x)
    for _ in range(BUDGET // 20 - 1):
        order = f.argsort()
        better = x[order[(rng.random(20) * order.argsort()).astype(int)]]
        other = x[(rng.random(20) * 20).astype(int)]
        step = 1.2 * rng.random(x.shape) * (better - x) + 2 * (rng.random(x.shape) - 0.5) * (
            other - x
        )
        trial = np.clip(x + step, -5, 5)
        wins = (values := sphere(trial)) < f
        x[wins], f[wins] = trial[wins], values[wins]
    return BUDGET


def microseconds(runs: dict[Any, Callable[[], int]], repeats: int) -> pd.Series:
    """The least time per evaluation. The runs take turns, so that a busy spell hits all alike."""
    best = dict.fromkeys(runs, np.inf)
    for _ in range(repeats):
        for name, run in runs.items():
            start = time.process_time()
            n_eval = run()
            best[name] = min(best[name], 1e6 * (time.process_time() - start) / n_eval)
    return pd.Series(best)


def per_evaluation(command: Command) -> None:
    steered = pymoo_adaptive.AdaptiveDifferenceSearch()
    runs: dict[Any, Callable[[], int]] = {
        ("pymoo's DE", "pymoo"): partial(in_pymoo, DE()),
        ("pymoo's PSO", "pymoo"): partial(in_pymoo, PSO(), budget=BUDGET // 4),
        ("pymoo's NSGA-II", "pymoo"): partial(in_pymoo, NSGA2(), 2, BUDGET // 2),
        ("SciPy's vectorised DE", "pymoo"): scipy_de,
        ("pygmo's DE", "pymoo"): pygmo_de,
        ("a bare NumPy loop", "pymoo"): bare_loop,
        ("DEAP's eaSimple", "DEAP"): ea_simple,
    }
    for name in NAMES:
        cls = getattr(pymoo_adaptive, name)
        sizes = 1 + cls.method.several_objectives, 200 if cls.method.never_repeats else BUDGET
        runs[name, "pymoo"] = partial(in_pymoo, cls(), *sizes)
        runs[name, "DEAP"] = partial(in_deap, name, *sizes)
    name = type(steered).__name__
    runs[f"{name}, verbose", "pymoo"] = partial(in_pymoo, steered, verbose=True)
    runs[f"{name}, reading opt", "pymoo"] = partial(
        in_pymoo, steered, callback=lambda a: a.opt[0].F
    )
    times = microseconds(runs, 9 if command.full else 3).unstack(sort=False)
    times.insert(1, "Ratio to pymoo's DE", times["pymoo"] / times.loc["pymoo's DE", "pymoo"])
    command.publish("overhead", times.rename(columns={"pymoo": "µs", "DEAP": "µs in DEAP"}))


def _chain(n_options: int) -> base.Toolbox:
    """A cheap function with many local optima: each pair of neighbours has a table of costs."""
    tables = np.random.default_rng(1).random((N_DISCRETE - 1, n_options, n_options)).tolist()
    toolbox = base.Toolbox()
    toolbox.register(
        "evaluate", lambda x: (sum(t[a][b] for t, a, b in zip(tables, x, x[1:], strict=False)),)
    )
    return toolbox


def ours_on_chain(n_options: int, budget: int) -> int:
    kinds = {"integer": True, "categorical": n_options > 2}
    for seed in range(3):
        strategy = deap_adaptive.AdaptiveSearch(0, n_options - 1, N_DISCRETE, **kinds, seed=seed)
        toolbox = _chain(n_options)
        toolbox.register("generate", strategy.generate, creator.One)
        toolbox.register("update", strategy.update)
        deap_adaptive.eaAdaptive(toolbox, budget)
    return 3 * budget


def ea_simple_on_chain(n_options: int, budget: int) -> int:
    toolbox = _chain(n_options)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutUniformInt, low=0, up=n_options - 1, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.One(random.choices(range(n_options), k=N_DISCRETE)) for _ in range(100)]
    # These rates change 60 of the 100 in each generation.
    logbook = algorithms.eaSimple(population, toolbox, 0.5, 0.2, budget // 60, verbose=False)[1]
    return sum(logbook.select("nevals"))


def cheap_discrete(command: Command) -> None:
    runs: dict[Any, Callable[[], int]] = {
        (f"{N_DISCRETE} {kind}, {budget:,} evaluations", name): partial(run, n_options, budget)
        for kind, n_options in {"bits": 2, "categories of 5 options": 5}.items()
        for budget in (500, 2000, 10_000)
        for name, run in {"eaSimple": ea_simple_on_chain, "AdaptiveSearch": ours_on_chain}.items()
    }
    times = microseconds(runs, 9 if command.full else 3).unstack(sort=False)
    ratio = times["AdaptiveSearch"] / times["eaSimple"]
    command.publish("cheap discrete", times.add_suffix(", µs").assign(Ratio=ratio))


def importing(command: Command) -> None:
    # An installed package is compiled once, so the first run may write its bytecode.
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    code = "import time, pymoo.core.algorithm; t = time.process_time(); "
    code += "from {} import AdaptiveSearch; print(time.process_time() - t)"
    seconds = {
        package: min(
            float(subprocess.check_output([sys.executable, "-c", code.format(package)], env=env))
            for _ in range(5)
        )
        for package in ("pymoo_adaptive", "deap_adaptive")
    }
    command.publish(
        "importing", pd.Series(seconds).to_frame("Seconds on top of pymoo.core.algorithm")
    )


if __name__ == "__main__":
    run_parts(__doc__, per_evaluation, cheap_discrete, importing)
