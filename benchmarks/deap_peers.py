"""DEAP's CMA-ES, GA and NSGA-II beside ours, all run through `compare`."""

from typing import Any

import pandas as pd

import deap_adaptive
from deap_adaptive.baselines import CMAES, GA, NSGA2
from pymoo_adaptive import compare
from pymoo_adaptive.study.reports.targets import share_reached

from .common import FLOOR, Command, run_parts
from .fronts import PROBLEMS, REFERENCES
from .scores import grid, measure
from .suites import SuiteProblem

BUDGET = 5000
PEERS = {"DEAP CMA-ES": CMAES(), "DEAP GA": GA(), "DEAP NSGA-II": NSGA2()}
FRONTS = ["zdt1", "zdt2 rotated", "dtlz2", "tnk", "osy", "welded_beam"]


def _value(algorithm: str, problem: Any, seed: int, reference: Any = None) -> float:
    searcher = PEERS.get(algorithm) or getattr(deap_adaptive, algorithm)(*problem.bounds())
    study = compare(
        {"problem": problem},
        {algorithm: searcher},
        BUDGET,
        [seed],
        reference_points=reference and {"problem": reference},
        progress=False,
    )
    if error := study.runs["error"].item():
        raise RuntimeError(error)
    return float(study.runs["value"].fillna(0).item())


def on_bbob(algorithm: str, function: int, instance: int) -> dict[str, float]:
    return {"error": _value(algorithm, SuiteProblem("bbob", function, 10, instance), instance)}


def on_front(algorithm: str, problem: str, seed: int) -> dict[str, float]:
    return {"volume": _value(algorithm, PROBLEMS[problem], seed, REFERENCES[problem])}


def one_objective(command: Command) -> None:
    names, instances = (
        ["AdaptiveSearch", "DEAP CMA-ES", "DEAP GA"],
        range(1, 6 if command.full else 2),
    )
    cells = grid(algorithm=names, function=range(1, 25), instance=instances)
    runs = measure(command, "deap-bbob", on_bbob, cells)
    errors = runs.pivot_table("error", ["function", "instance"], "algorithm").clip(lower=FLOOR)
    table = {
        "Share of targets": errors.apply(share_reached).mean().map("{:.3f}".format),
        "Mean rank": errors.rank(axis=1).mean().map("{:.2f}".format),
        "Runs that reach 1e-8": (errors <= FLOOR).sum(),
    }
    command.publish("deap bbob", pd.DataFrame(table).loc[names].rename_axis(""))


def fronts(command: Command) -> None:
    names, seeds = ["AdaptiveMOPSO", "DEAP NSGA-II"], range(11 if command.full else 2)
    runs = measure(
        command, "deap-fronts", on_front, grid(algorithm=names, problem=FRONTS, seed=seeds)
    )
    table = runs.pivot_table("volume", "problem", "algorithm", "median").loc[FRONTS, names]
    table = table.map("{:.5g}".format)
    table.insert(0, "Reference point", [", ".join(map(str, REFERENCES[p])) for p in FRONTS])
    command.publish("deap fronts", table)


if __name__ == "__main__":
    run_parts(__doc__, one_objective, fronts)
