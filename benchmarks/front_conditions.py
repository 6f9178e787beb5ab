"""`AdaptiveMOPSO` beside NSGA-II on awkward fronts. It was tuned on seeds from 10 up."""

import warnings
from typing import Any

import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from . import awkward_fronts as tasks
from .ablation import FrontWithout
from .common import Command, run_parts
from .conditions import on_hard_front
from .pairs import share_of_box
from .penalised import STYLES
from .scores import grid, measure

OURS, BATCHED, PEER = "AdaptiveMOPSO", "AdaptiveMOPSO, batches of 32", "NSGA-II"
SMALL = 40  # points in the result of a short run


def _task(kind: str, problem: str, seed: int) -> tasks.Task:
    if kind in ("rugged", "curved"):
        return {"rugged": tasks.rugged, "curved": tasks.curved}[kind](problem, seed)
    name, setting = problem.rsplit(", ", 1)
    return tasks.short(name, int(setting)) if kind == "short" else tasks.penalised(name, setting)


def on_task(algorithm: str, kind: str, problem: str, seed: int) -> dict[str, float]:
    task, size = _task(kind, problem, seed), SMALL if kind == "short" else 100
    searcher: Any = FrontWithout(
        without=algorithm.removeprefix("without "),
        archive_size=size,
        n_offsprings=32 if algorithm == BATCHED else None,
    )
    if algorithm == PEER:
        searcher = NSGA2(size, n_offsprings=10 if kind == "short" else None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        front = minimize(task.problem, searcher, ("n_eval", task.budget), seed=seed).F
    share = 0.0 if front is None else share_of_box(front, task.ideal, task.reference)
    return {"volume": share / task.whole}


def _runs(command: Command, algorithms: Any, kind: str, problems: Any, seeds: int) -> pd.DataFrame:
    cells = grid(algorithm=algorithms, kind=[kind], problem=problems, seed=range(1, seeds + 1))
    return measure(command, "front-conditions", on_task, cells)


def _publish(command: Command, kind: str, problems: Any, seeds: int, batches: bool = False) -> None:
    algorithms = [OURS, BATCHED, PEER] if batches else [OURS, PEER]
    runs = _runs(command, algorithms, kind, problems, 9 if command.full and seeds < 9 else seeds)
    volumes = runs.groupby(["problem", "algorithm"])["volume"]
    medians, worst = (volumes.agg(how).unstack().loc[list(problems)] for how in ("median", "min"))
    medians.loc["Mean"], worst.loc["Mean"] = medians.mean(), worst.mean()
    table = medians.map("{:.3f} / ".format) + worst.map("{:.3f}".format)
    command.publish(f"fronts {kind}", table[algorithms])


def rugged(command: Command) -> None:
    _publish(command, "rugged", tasks.RUGGED, 5, batches=True)


def short(command: Command) -> None:
    problems = [f"{name}, {budget}" for name in tasks.SHORT for budget in (400, 1000)]
    _publish(command, "short", problems, 7)


def curved(command: Command) -> None:
    _publish(command, "curved", tasks.CURVES, 3, batches=True)


def penalised(command: Command) -> None:
    problems = [f"{name}, {style}" for name in tasks.PENALISED for style in STYLES]
    _publish(command, "penalised", problems, 5)


def ablation(command: Command) -> None:
    """Each part on the kind of problem that it is there for."""
    rows = {}
    for part, kind, problems, seeds in [
        ("head start", "rugged", tasks.RUGGED, 5),
        ("continuation", "curved", tasks.CURVES, 3),
    ]:
        runs = _runs(command, [OURS, f"without {part}"], kind, problems, seeds)
        means = runs.groupby("algorithm")["volume"].mean().map("{:.3f}".format)
        rows[part] = {"Fronts": kind, "With it": means[OURS], "Without": means[f"without {part}"]}
    command.publish("awkward fronts ablation", pd.DataFrame(rows).T.rename_axis("Part"))


def pieces(command: Command) -> None:
    """The parts that look for further pieces of a constrained front, which single runs lose."""
    algorithms = [OURS, "without restarts", "without relaxed swarm"]
    cells = grid(algorithm=algorithms, problem=["osy"], seed=range(100, 140))
    cells += grid(algorithm=algorithms, problem=["mw5"], seed=range(100, 110))
    runs = measure(command, "hard-fronts", on_hard_front, cells)
    volumes = runs.groupby(["algorithm", "problem"], sort=False)["volume"]
    table = volumes.apply(lambda v: f"{v.median():.5g} / {v.min():.5g}").unstack(sort=False)
    command.publish("pieces ablation", table.rename_axis(""))


if __name__ == "__main__":
    run_parts(__doc__, rugged, short, curved, penalised, ablation, pieces)
