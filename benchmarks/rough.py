"""`AdaptiveSearch` on penalties, whole numbers and a cone. It was tuned on seeds from 10 up."""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem
from pymoo.core.variable import Integer, Real
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSearch, compare
from pymoo_adaptive.study.reports.targets import share_reached

from .ablation import SearchWithout
from .common import FLOOR, Command, run_parts
from .peers import CMA, Minion
from .penalised import REPORTED, STYLES, Penalised
from .scores import grid, mean_median_worst, measure
from .single import gains
from .suites import SuiteProblem

OURS = "AdaptiveSearch"
PEERS = {"IPOP-CMA-ES": CMA(), "ARRDE": Minion("ARRDE"), "L-SHADE": Minion("LSHADE")}
SEARCHES = {OURS: AdaptiveSearch(), f"{OURS}, batches of 8": AdaptiveSearch(n_offsprings=8)}
PARTS = {f"without {part}": SearchWithout(without=part) for part in ("edge search", "plateau walk")}


def _best(algorithm: str, problem: Problem, budget: int, seed: int) -> float:
    chosen = (SEARCHES | PEERS | PARTS)[algorithm]
    value = compare({"": problem}, {"": chosen}, budget, [seed], progress=False).runs.iloc[0].value
    return float(value) if np.isfinite(value) else np.inf


class Gap(Problem):
    """In the unit box and less the optimum, since CMA-ES needs one scale and stops at zero."""

    def __init__(self, inner: Problem, optimum: float) -> None:
        super().__init__(n_var=inner.n_var, xl=0, xu=1)
        self.inner, self.optimum = inner, optimum

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        low, high = self.inner.bounds()
        out["F"] = self.inner.evaluate(low + X * (high - low)) - self.optimum


def on_penalty(algorithm: str, style: str, problem: str, seed: int) -> dict[str, float]:
    exact = get_problem(problem)
    optimum = exact.pareto_front().flat[0]
    # The peers take no failures, so a constant stands in for NaN.
    written = "constant" if style == "NaN" and algorithm in PEERS else style
    gap = _best(algorithm, Gap(Penalised(exact, written), optimum), 5000, seed)
    return {"share": share_reached(np.array([100 * gap / max(abs(optimum), 1)]))[0]}


def _penalty_runs(command: Command, algorithms: list[str], styles: list[str]) -> pd.DataFrame:
    seeds = range(10 if command.full else 3)
    cells = grid(algorithm=algorithms, style=styles, problem=REPORTED, seed=seeds)
    return measure(command, "penalties", on_penalty, cells)


def penalties(command: Command) -> None:
    runs = _penalty_runs(command, [*SEARCHES, *PEERS], [*STYLES, "NaN"])
    runs = pd.concat([runs, runs[runs["style"] != "NaN"].assign(style="All four penalties")])
    shares = runs.groupby(["style", "algorithm"], sort=False)["share"]
    table = shares.apply(mean_median_worst)
    command.publish("penalties", table.unstack(sort=False).rename_axis("Style"))


def ablation(command: Command) -> None:
    runs = _penalty_runs(command, [OURS, *PARTS], list(STYLES))
    columns = {style: gains(own, "share", OURS) for style, own in runs.groupby("style", sort=False)}
    table = pd.DataFrame(columns).loc[[OURS, *PARTS]]
    command.publish("penalties ablation", table.rename(index=lambda n: n.removeprefix("without ")))


class Whole(Problem):
    """A BBOB function with eight of ten variables in 21 steps, one of which is at the optimum.

    Unless they are `declared`, they are real numbers that the function rounds.
    """

    def __init__(self, function: int, instance: int, declared: bool) -> None:
        import ioh

        whole = {f"k{i}": Integer(bounds=(-10, 10)) for i in range(8)}
        named = whole | {name: Real(bounds=(-10, 10)) for name in "ab"}
        super().__init__(**({"vars": named} if declared else {"n_var": 10, "xl": -10, "xu": 10}))
        self.inner = SuiteProblem("bbob", function, 10, instance)
        optimum = ioh.get_problem(function, instance, 10).optimum.x[:8]
        self.shift = optimum - np.round(2 * optimum) / 2

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = np.array([list(x.values()) if isinstance(x, dict) else x for x in X], float)
        whole = rows[:, :8].round() / 2 + self.shift
        out["F"] = self.inner.evaluate(np.hstack([whole, rows[:, 8:] / 2]))


def on_whole(algorithm: str, function: int, instance: int) -> dict[str, float]:
    problem = Whole(function, instance, declared=algorithm == OURS)
    return {"error": max(_best(algorithm, problem, 3000, 100 * instance + function), FLOOR)}


def on_ackley(algorithm: str, seed: int) -> dict[str, float]:
    return {"error": max(_best(algorithm, get_problem("ackley", n_var=8), 1500, seed), FLOOR)}


def steps_and_cones(command: Command) -> None:
    algorithms = [OURS, *PEERS]
    cells = grid(algorithm=algorithms, function=range(1, 25), instance=range(1, 4))
    runs = measure(command, "whole", on_whole, cells)
    runs["share"] = share_reached(runs["error"].to_numpy())
    shares = runs.groupby("algorithm", sort=False)["share"]
    ranks = runs.groupby(["function", "instance"])["error"].rank().groupby(runs["algorithm"]).mean()
    cone = measure(command, "ackley", on_ackley, grid(algorithm=algorithms, seed=range(10)))
    errors = cone.groupby("algorithm", sort=False)["error"]
    table = {
        "Whole: share": shares.apply(mean_median_worst),
        "Whole: mean rank": ranks,
        "Ackley: error": errors.apply(lambda e: f"{e.median():.1e} / {e.max():.1e}"),
    }
    command.publish("steps and cones", pd.DataFrame(table).loc[algorithms].rename_axis(""))


if __name__ == "__main__":
    run_parts(__doc__, penalties, steps_and_cones, ablation)
