"""Runs with one objective, on problems that are known by a name such as "bbob f3 d10 i1"."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from pymoo_adaptive import compare
from pymoo_adaptive.problems import ThesisProblem
from pymoo_adaptive.study.reports.targets import share_reached

from .common import FLOOR, Command
from .discrete import Mixed
from .scores import grid, measure
from .suites import SuiteProblem, cec

CURVE = np.geomspace(0.005, 1, 24)  # the shares of the budget at which the error is kept


def bbob_names(n_var: int, n_instances: int) -> list[str]:
    return [f"bbob f{n} d{n_var} i{i}" for n in range(1, 25) for i in range(1, n_instances + 1)]


def cec_names(year: int, n_var: int) -> list[str]:
    return [f"cec{year} {function} d{n_var}" for function in cec(year, n_var)]


def named(name: str) -> tuple[Problem, float]:
    """The problem, and its least value."""
    suite, *words = name.split()
    if suite in ("pymoo", "thesis"):
        function, *size = words
        options = {"n_var": int(size[0][1:])} if size else {}
        shifted = suite == "thesis"
        problem = (
            ThesisProblem(function, shifted=True, **options)
            if shifted
            else get_problem(function, **options)
        )
        return problem, problem.pareto_front().flat[0]
    numbers = [int(word[1:]) for word in words]
    return (Mixed(*numbers) if suite == "mixed" else SuiteProblem(suite, *numbers)), 0.0


def _solver(algorithms: dict[str, Any], with_curve: bool) -> Callable[..., dict[str, Any]]:
    def solve(algorithm: str, problem: str, budget: int, seed: int) -> dict[str, Any]:
        made, optimum = named(problem)
        study = compare({"": made}, {"": algorithms[algorithm]}, budget, [seed], progress=False)
        run = study.runs.iloc[0]
        if pd.notna(run.error):
            raise RuntimeError(f"{algorithm} failed on {problem}: {run.error}")
        unit = max(abs(optimum), 1) if made.has_constraints() else 1
        score = {"error": (run.value - optimum) / unit}
        if with_curve:
            at = study.curves["n_eval"].searchsorted(np.ceil(CURVE * budget), "right") - 1
            score["curve"] = [float(f"{error:.2g}") for error in study.curves["value"].iloc[at]]
        return score

    return solve


def errors(
    command: Command,
    algorithms: dict[str, Any],
    problems: Iterable[str],
    budget: int,
    n_seeds: int = 1,
    with_curve: bool = False,
) -> pd.DataFrame:
    """A row for each run. `error` is infinite without a feasible point, and relative with one."""
    cells = grid(algorithm=algorithms, problem=problems, budget=[budget], seed=range(n_seeds))
    name = "one-objective-curves" if with_curve else "one-objective"
    runs = measure(command, name, _solver(algorithms, with_curve), cells)
    error = runs["error"].fillna(np.inf)
    return runs.assign(error=error.clip(lower=FLOOR), share=share_reached(error.to_numpy()))


def median_errors(runs: pd.DataFrame, by: Any = "problem") -> pd.DataFrame:
    """A row for each problem and a column for each algorithm, in the order of the runs."""
    return runs.groupby([by, "algorithm"], sort=False)["error"].median().unstack(sort=False)


def mean_ranks(runs: pd.DataFrame) -> pd.Series:
    return median_errors(runs).rank(axis=1).mean()


def function_of(runs: pd.DataFrame) -> pd.Series:
    return runs["problem"].str.split().str[1].rename("function")


def gains(runs: pd.DataFrame, column: str, whole: str) -> pd.Series:
    """How far `whole` is ahead of each other algorithm, with the standard error of paired runs."""
    table = runs.pivot(index=["problem", "seed"], columns="algorithm", values=column).astype(float)
    ahead = table.drop(columns=whole).rsub(table[whole], axis=0)
    cells = ahead.apply(lambda gain: f"{gain.mean():+.3f} ± {gain.sem():.3f}")
    return pd.concat([pd.Series({whole: f"{table[whole].mean():.3f}"}), cells])
