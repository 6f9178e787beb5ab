"""Quality against wall-clock time with many workers. Tuned on BBOB instances 10 and up."""

import tempfile
import time
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize as pymoo_minimize

import pymoo_adaptive
from pymoo_adaptive import as_problem, minimize, read_journal
from pymoo_adaptive.study.reports.targets import share_reached

from .clock import IPOP, Nevergrad, Optuna, Pymoo, simulate
from .common import Command, run_parts
from .fronts import PROBLEMS, REFERENCES
from .scores import grid, measure
from .suites import SuiteProblem

BATCHES = "AdaptiveSearch(n_offsprings=32)"
# The most evaluations for which each is run. Beyond them its own time makes the table too slow.
LARGEST = {"AdaptiveSurrogateSearch": 800, "Optuna TPE": 800}
LARGEST |= {"Optuna CMA-ES": 0, "Nevergrad": 6400}


def _optimiser(name: str, problem: Any, budget: int, workers: int, seed: int) -> Any:
    builders = {
        "IPOP-CMA-ES": lambda: IPOP(problem, workers, seed),
        "Nevergrad": lambda: Nevergrad(problem, budget, workers, seed),
        "Optuna TPE": lambda: Optuna("TPESampler", problem, seed, constant_liar=True),
        "Optuna CMA-ES": lambda: Optuna("CmaEsSampler", problem, seed, popsize=max(workers, 10)),
    }
    return builders[name]() if name in builders else Pymoo(name, problem, budget, seed)


def on_bbob(
    algorithm: str, workers: int, rounds: int, tenfold: bool, function: int, instance: int
) -> dict[str, float]:
    problem, seed = SuiteProblem("bbob", function, 10, instance), 100 * instance + function
    if algorithm == BATCHES:  # each batch is one round
        searcher = pymoo_adaptive.AdaptiveSearch(n_offsprings=workers)
        result = minimize(problem, searcher, ("n_eval", workers * rounds), seed=seed)
        return {"error": result.F[0], "busy": 1.0}
    optimiser = _optimiser(algorithm, problem, workers * rounds, workers, seed)
    values, busy = simulate(optimiser, problem, workers, rounds, tenfold, seed)
    return {"error": float(values.min()), "busy": busy}


def _shares(command: Command, cells: list[dict[str, Any]]) -> pd.DataFrame:
    runs = measure(command, "workers", on_bbob, cells)
    return runs.assign(share=share_reached(runs["error"].to_numpy()))


def thirty_two(command: Command) -> None:
    cells = grid(
        algorithm=["AdaptiveSearch", BATCHES, "IPOP-CMA-ES"],
        workers=[32],
        rounds=[200],
        tenfold=[False, True],
        function=range(1, 25),
        instance=range(1, 10 if command.full else 4),
    )
    cells = [cell for cell in cells if not (cell["tenfold"] and cell["algorithm"] == BATCHES)]
    runs = _shares(command, cells).groupby(["algorithm", "tenfold"], sort=False)
    means = runs[["share", "busy"]].mean()
    table = means.apply(lambda row: "{:.3f} ({:.0%})".format(*row), axis=1).unstack(sort=False)
    table.columns = pd.Index(["Equal durations", "Durations that vary tenfold"])
    command.publish("32 workers", table.rename_axis(""))


def wall_clock(command: Command) -> None:
    ours = ["AdaptiveSearch", "AdaptiveSurrogateSearch"]
    cells = grid(
        algorithm=[*ours, "IPOP-CMA-ES", "Nevergrad", "Optuna TPE", "Optuna CMA-ES"],
        workers=[1, 8, 32, 256],
        rounds=[25, 100],
        tenfold=[True],
        function=range(1, 25),
        instance=[1],
    )

    def wanted(cell: dict[str, Any]) -> bool:
        budget, name = cell["workers"] * cell["rounds"], cell["algorithm"]
        if name == "Optuna CMA-ES" and cell["workers"] < 256:  # it stands in for TPE there
            return False
        return command.full or budget <= LARGEST.get(name, budget)

    runs = _shares(command, list(filter(wanted, cells)))
    runs["Workers, time"] = runs["workers"].astype(str) + ", " + runs["rounds"].astype(str)
    table = runs.pivot_table("share", "Workers, time", "algorithm", sort=False)
    command.publish("wall clock", table.map(lambda share: f"{share:.3f}", na_action="ignore"))


def on_front(algorithm: str, problem: str, size: int | None, seed: int) -> dict[str, float]:
    searcher = NSGA2(n_offsprings=size)
    if algorithm == "AdaptiveMOPSO":
        searcher = pymoo_adaptive.AdaptiveMOPSO(n_offsprings=size)
    front = pymoo_minimize(PROBLEMS[problem], searcher, ("n_eval", 10_000), seed=seed).F
    return {"volume": 0.0 if front is None else moocore.hypervolume(front, ref=REFERENCES[problem])}


def fronts(command: Command) -> None:
    seeds = range(5 if command.full else 1)
    cells = grid(algorithm=["AdaptiveMOPSO"], problem=PROBLEMS, size=[None, 32], seed=seeds)
    cells += grid(algorithm=["NSGA-II"], problem=PROBLEMS, size=[32], seed=seeds)
    runs = measure(command, "workers-fronts", on_front, cells)
    runs["name"] = runs["algorithm"] + np.where(runs["size"].isna(), ", one worker", ", 32")
    volumes = runs.pivot_table("volume", "problem", "name", "median", sort=False)
    shares = volumes.div(volumes.max(axis=1), axis=0)
    ranks = volumes.rank(axis=1, ascending=False).mean()
    table = {"Mean share of the best hypervolume": shares.mean(), "Least": shares.min()}
    command.publish("workers fronts", pd.DataFrame(table | {"Mean rank": ranks}).rename_axis(""))


def _slow(x: np.ndarray) -> tuple[float, float]:
    time.sleep(0.5 * 10 ** np.random.default_rng(x.view(np.uint64)).random())
    return ((x - 1) ** 2).sum(), ((x + 1) ** 2).sum()


def busy(command: Command) -> None:
    """Real processes, whose evaluations sleep for half a second to five."""
    shares, workers = {}, 16
    for name in ("AdaptiveSearch", "AdaptiveSurrogateSearch", "AdaptiveMOPSO"):
        n_obj = 2 if "MOPSO" in name else 1
        problem = as_problem(lambda x, n=n_obj: _slow(x)[:n], [(-5, 5)] * 10, n_obj=n_obj)
        with tempfile.TemporaryDirectory() as folder:
            path, algorithm = Path(folder, "run.jsonl"), getattr(pymoo_adaptive, name)()
            minimize(problem, algorithm, ("n_eval", 640), seed=1, workers=workers, journal=path)
            rows = read_journal(path)
        ends = rows["clock"]
        shares[name] = {
            "From the call to its end": rows["seconds"].sum() / (workers * ends.max()),
            "From the first evaluation on": rows["seconds"].sum()
            / (workers * (ends.max() - (ends - rows["seconds"]).min())),
        }
    command.publish("busy", pd.DataFrame(shares).T.map("{:.0%}".format))


if __name__ == "__main__":
    run_parts(__doc__, thirty_two, fronts, busy, wall_clock)
