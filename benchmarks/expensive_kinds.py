"""`AdaptiveSurrogateSearch` with several objectives, on models to tune, and under noise.

It was tuned on other pairs and tasks, which `pairs` and `models` list, and on instances 10 and up.
"""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Integer

import pymoo_adaptive
from pymoo_adaptive import AdaptiveSurrogateSearch, as_problem, minimize
from pymoo_adaptive.problems import ThesisProblem
from pymoo_adaptive.study.reports.targets import share_reached

from . import models
from .clock import Optuna, Pymoo, Waiting, simulate
from .common import Command, run_parts
from .pairs import ENGINEERING, PAIRS, TRIPLES, WELLS, boxed, share_of_box
from .peers import DYCORS
from .scores import grid, measure, ranked
from .suites import Noisy, SuiteProblem

NAME = "AdaptiveSurrogateSearch"
FRONT_ALGORITHMS = [NAME, "AdaptiveMOPSO", "Optuna GP", "Optuna TPE", "NSGA-II"]
BUDGET = 150


def on_front(algorithm: str, problem: str, instance: int, workers: int) -> dict[str, float]:
    task, ideal, reference = boxed(problem, instance)
    builders = {
        "Optuna GP": lambda: Optuna("GPSampler", task, instance),
        "Optuna TPE": lambda: Optuna("TPESampler", task, instance, constant_liar=workers > 1),
        "NSGA-II": lambda: Waiting(NSGA2(max(15, workers)), task, instance),
    }
    start, rounds = time.process_time(), -(-BUDGET // workers)
    ours = partial(Pymoo, algorithm, task, rounds * workers, instance)
    values, _ = simulate(builders.get(algorithm, ours)(), task, workers, rounds, False, instance)
    milliseconds = 1000 * (time.process_time() - start) / len(values)
    return {"volume": share_of_box(values, ideal, reference), "ms": milliseconds}


def fronts(command: Command) -> None:
    columns, instances = {}, range(1, 6 if command.full else 2)
    for title, problems, workers in [
        ("12 pairs", PAIRS, 1),
        ("4 triples", TRIPLES, 1),
        ("5 constrained", list(ENGINEERING), 1),
        ("12 pairs, 16 workers", PAIRS, 16),
    ]:
        # Optuna's GP sampler takes minutes for each run.
        with_gp = command.full or title == "12 pairs"
        algorithms = [name for name in FRONT_ALGORITHMS if with_gp or name != "Optuna GP"]
        cells = grid(algorithm=algorithms, problem=problems, instance=instances, workers=[workers])
        runs = measure(command, "small-fronts", on_front, cells)
        columns[title] = ranked(runs, "volume", ["problem", "instance"], higher_is_better=True)
        if title == "12 pairs":
            columns["ms"] = runs.groupby("algorithm")["ms"].mean()
            by_pair = runs.pivot_table("volume", "problem", "algorithm", sort=False)
    command.publish("small fronts", pd.DataFrame(columns).loc[FRONT_ALGORITHMS].fillna(""))
    command.publish("small fronts losses", by_pair[by_pair.idxmax(axis=1) != NAME])


def basins(command: Command) -> None:
    algorithms = [NAME, "Optuna TPE", "NSGA-II"]
    # Each pair has instances of its own, or two would share their rugged function.
    cells = [
        cell
        for k, pair in enumerate(WELLS)
        for cell in grid(algorithm=algorithms, problem=[pair], instance=range(1 + k // 2, 10, 2))
    ]
    runs = measure(command, "small-basins", partial(on_front, workers=1), cells)
    volumes = runs.groupby("algorithm", sort=False)
    table = volumes["volume"].agg(Mean="mean", Median="median", Worst="min")
    command.publish("small fronts basins", table.rename_axis(""))


def _suggested(trial: Any, name: str, variable: Any) -> Any:
    if isinstance(variable, Choice):
        return trial.suggest_categorical(name, variable.options)
    if isinstance(variable, Integer):
        return trial.suggest_int(name, *variable.bounds)
    return trial.suggest_float(name, *variable.bounds, log=hasattr(variable, "log"))


def on_model(algorithm: str, task: str, seed: int) -> dict[str, float]:
    variables, trials = models.variables(task), (models.TASKS | models.TUNING_TASKS)[task]
    error = partial(models.error, task)
    if algorithm == NAME:
        problem = as_problem(error, vars=variables)
        return {
            "error": minimize(problem, AdaptiveSurrogateSearch(), ("n_eval", trials), seed=seed).F[
                0
            ]
        }
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    samplers = {"Optuna TPE": optuna.samplers.TPESampler, "Random": optuna.samplers.RandomSampler}
    study = optuna.create_study(sampler=samplers[algorithm](seed=seed))
    study.optimize(lambda t: error({n: _suggested(t, n, v) for n, v in variables.items()}), trials)
    return {"error": study.best_value}


def tuning(command: Command) -> None:
    algorithms, seeds = [NAME, "Optuna TPE", "Random"], range(30 if command.full else 12)
    runs = measure(
        command, "models", on_model, grid(algorithm=algorithms, task=models.TASKS, seed=seeds)
    )
    errors = runs.groupby(["task", "algorithm"], sort=False)["error"]
    cells = errors.apply(lambda e: f"{e.mean():.4f} ± {e.sem():.4f} ({e.max():.4f})")
    table = cells.unstack(sort=False)
    table.insert(0, "Trials", pd.Series(models.TASKS).astype(str))
    ranks = runs.groupby(["task", "seed"])["error"].rank().groupby(runs["algorithm"]).mean()
    table.loc["Mean rank of a run"] = ranks.map("{:.2f}".format)
    command.publish("models", table)


def _recommended(algorithm: str, problem: Noisy, seed: int) -> np.ndarray:
    """What each reports as its result: for DYCORS and Optuna, the point with the least value."""
    if algorithm.startswith(NAME):
        searcher = AdaptiveSurrogateSearch(noisy=algorithm != NAME)
        return minimize(problem, searcher, ("n_eval", BUDGET), seed=seed).X
    if algorithm == "PyBADS":
        from pybads import BADS

        low, up = problem.bounds()
        start = low + np.random.default_rng(seed).uniform(0.1, 0.9, len(low)) * (up - low)
        options = {"uncertainty_handling": True, "max_fun_evals": BUDGET, "random_seed": seed}
        box = [bound[None] for bound in (start, low, up, 0.8 * low, 0.8 * up)]
        search = BADS(
            lambda x: problem.evaluate(x.ravel())[0], *box, options=options | {"display": "off"}
        )
        return np.ravel(search.optimize()["x"])
    if algorithm == "DYCORS":
        np.random.seed(seed)  # noqa: NPY002 (pySOT draws from the global generator)
        DYCORS().setup(problem, termination=("n_eval", BUDGET), seed=seed).next()
    else:
        simulate(Optuna("GPSampler", problem, seed), problem, 1, BUDGET, False, seed)
    return problem.luckiest


def under_noise(algorithm: str, function: int, instance: int) -> dict[str, float]:
    exact, seed = SuiteProblem("bbob", function, 5, instance), 100 * instance + function
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {"error": exact.evaluate(_recommended(algorithm, Noisy(exact, seed), seed))[0]}


def noise(command: Command) -> None:
    algorithms = [f"{NAME}(noisy=True)", "Optuna GP", "PyBADS", "DYCORS"]
    instances = range(1, 6 if command.full else 4)
    cells = grid(algorithm=algorithms, function=range(1, 25), instance=instances)
    runs = measure(command, "small-noise", under_noise, cells)
    runs["share"] = share_reached(runs["error"].to_numpy())
    ranks = runs.groupby(["function", "instance"])["error"].rank().groupby(runs["algorithm"])
    table = {
        "Share of targets": runs.groupby("algorithm")["share"].mean(),
        "Mean rank": ranks.mean(),
    }
    command.publish("small noise", pd.DataFrame(table).loc[algorithms].rename_axis(""))


class _Sized(Problem):
    """Shifted Ackley functions, under linear constraints that about half of the box meets."""

    def __init__(self, n_var: int, n_obj: int, n_constr: int) -> None:
        super().__init__(n_var=n_var, n_obj=n_obj, n_ieq_constr=n_constr, xl=-5, xu=5)
        self.parts = [ThesisProblem("ackley", n_var, shifted=True, seed=k) for k in range(n_obj)]
        self.normals = np.random.default_rng(0).standard_normal((n_var, n_constr))

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.hstack([part.evaluate(X) for part in self.parts])
        out["G"] = X @ self.normals / np.sqrt(self.n_var) - 6


def on_size(algorithm: str, n_var: int, n_obj: int, n_constr: int, budget: int) -> dict[str, float]:
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        searcher = getattr(pymoo_adaptive, algorithm)()
        minimize(_Sized(n_var, n_obj, n_constr), searcher, ("n_eval", budget), seed=1)
    return {"ms": 1000 * (time.process_time() - start) / budget}


def sizes(command: Command) -> None:
    names = ["n_var", "n_obj", "n_constr", "budget"]
    rows = [(10, 1, 0, 2000), (100, 1, 0, 500), (200, 1, 0, 500), (10, 1, 50, 200)]
    rows += [(50, 1, 50, 200), (6, 2, 0, 1000), (6, 5, 0, 200), (50, 2, 0, 200), (6, 2, 20, 200)]
    cells = [{"algorithm": NAME, **dict(zip(names, row, strict=True))} for row in rows]
    table = measure(command, "small-sizes", on_size, cells)[[*names, "ms"]]
    table.columns = pd.Index(["Variables", "Objectives", "Constraints", "Evaluations", "ms"])
    command.publish("surrogate sizes", table.set_index("Variables"))


if __name__ == "__main__":
    run_parts(__doc__, fronts, basins, tuning, noise, sizes)
