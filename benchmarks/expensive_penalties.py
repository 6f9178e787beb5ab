"""`AdaptiveSurrogateSearch` where constraints are written as penalties, in 150 evaluations.

It was tuned on the problems that `penalised` lists for that, and on instances 10 and up.
"""

import warnings

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from pymoo_adaptive import compare
from pymoo_adaptive.study.reports.targets import share_reached

from .common import FLOOR, Command, run_parts
from .expensive import NAME, OURS, PEERS
from .expensive_kinds import on_front
from .pairs import ENGINEERING
from .penalised import REPORTED, STYLES, Corner, Penalised
from .scores import grid, measure

BUDGET = 150
TAKE_NAN = (NAME, "COBYQA")  # the others raise an error
CORNERS = ("corner 3 2", "corner 5 3", "corner 8 2")  # the variables and the active constraints


def design(name: str, instance: int) -> Problem:
    kind, *sizes = name.split()
    return Corner(*map(int, sizes), instance) if sizes else get_problem(kind)


def on_design(algorithm: str, problem: str, style: str, seed: int) -> dict[str, float]:
    inner, searcher = design(problem, seed), (OURS | PEERS)[algorithm]
    np.random.seed(seed)  # noqa: NPY002 (pySOT draws from the global generator)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        study = compare(
            {"": Penalised(inner, style)}, {"": searcher}, BUDGET, [seed], progress=False
        )
    run, optimum = study.runs.iloc[0], inner.pareto_front().flat[0]
    if pd.notna(run.error):
        raise RuntimeError(f"{algorithm} failed on {problem}: {run.error}")
    return {"gap": (run.value - optimum) / max(abs(optimum), 1)}


def _summary(gaps: pd.Series) -> str:
    gaps = gaps.fillna(np.inf)
    shown = [
        f"{max(gap, FLOOR):.2g}" if gap < 100 else "far" for gap in (gaps.median(), gaps.max())
    ]
    return " / ".join([f"{share_reached(gaps.to_numpy()).mean():.3f}", *shown])


def one_objective(command: Command) -> None:
    tables = []
    for title, problems, n_seeds in [("Corners", CORNERS, 3), ("G", REPORTED, 2)]:
        seeds = range(1, 10 if command.full else 1 + n_seeds)
        cells = grid(algorithm=OURS | PEERS, problem=problems, style=[*STYLES, "NaN"], seed=seeds)
        cells = [c for c in cells if c["style"] != "NaN" or c["algorithm"] in TAKE_NAN]
        runs = measure(command, "small-penalties", on_design, cells)
        table = runs.groupby(["style", "algorithm"], sort=False)["gap"].apply(_summary)
        tables.append(table.unstack(sort=False).rename(index=f"{title}, {{}}".format))
    command.publish("expensive penalties", pd.concat(tables).rename_axis(""))


def fronts(command: Command) -> None:
    problems = [f"{style} {name}" for style in (*STYLES, "NaN") for name in ENGINEERING]
    algorithms, seeds = [NAME, "Optuna TPE"], range(1, 6 if command.full else 2)
    cells = grid(algorithm=algorithms, problem=problems, instance=seeds, workers=[1])
    runs = measure(command, "small-penalised-fronts", on_front, cells)
    volumes = runs.groupby([runs["problem"].str.split().str[0], "algorithm"], sort=False)["volume"]
    table = volumes.apply(lambda v: f"{v.mean():.3f} / {v.median():.3f} / {v.min():.3f}")
    command.publish("expensive penalised fronts", table.unstack(sort=False).rename_axis(""))


if __name__ == "__main__":
    run_parts(__doc__, one_objective, fronts)
