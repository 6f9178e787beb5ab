"""Our algorithms outside the laboratory. They were tuned on instances and seeds from 10 up."""

import warnings
from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination.default import (
    DefaultMultiObjectiveTermination,
    DefaultSingleObjectiveTermination,
)

from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, as_problem, compare
from pymoo_adaptive.study.reports.targets import DEFAULT_GAPS, share_reached

from .ablation import FrontWithout, SearchWithout
from .common import Command, run_parts
from .discrete import BITS, PBO, Bits, MarginCMA, Mixed, one_plus_one
from .fronts import PROBLEMS, REFERENCES
from .hard_fronts import HARD, hard_front
from .peers import CMA, Minion
from .scores import grid, mean_median_worst, measure
from .suites import Noisy, SuiteProblem

OURS = "AdaptiveSearch"
STOPS = {f"stopped at {n:,} of 100,000": n for n in (3000, 8000, 20_000)}
COARSE_GAPS = np.logspace(2, -5, 36)
# What a simulator makes of exact values, given a generator.
SPOILERS: dict[str, Callable[[np.ndarray, np.random.Generator], Any]] = {
    "exact": lambda f, rng: f + 1,
    "six digits": lambda f, rng: np.array([float(f"{value + 1:.6g}") for value in f]),
    "single precision": lambda f, rng: (f + 1).astype(np.float32).astype(float),
    "jitter": lambda f, rng: (f + 1) * (1 + 1e-7 * rng.standard_normal(len(f))),
    "NaN": lambda f, rng: np.where(rng.random(len(f)) < 0.2, np.nan, f),
    "penalty": lambda f, rng: np.where(rng.random(len(f)) < 0.2, 1e12, f),
}


class Spoilt(Problem):
    def __init__(self, exact: Problem, spoiler: str, seed: int) -> None:
        shape = {"n_ieq_constr": exact.n_ieq_constr, "n_eq_constr": exact.n_eq_constr}
        super().__init__(n_var=exact.n_var, xl=exact.xl, xu=exact.xu, **shape)
        self.exact, self.spoiler, self.rng = exact, spoiler, np.random.default_rng([seed, 2])

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out.update(self.exact.evaluate(X, return_as_dictionary=True))
        out["F"] = SPOILERS[self.spoiler](out["F"][:, 0], self.rng)
        for name in out.keys() & set("GH"):
            out[name] = np.vectorize(lambda value: float(f"{value:.6g}"))(out[name])


def _algorithm(name: str) -> Any:
    if name.startswith("without"):
        return SearchWithout(without=name.removeprefix("without "))
    peers = {
        "IPOP-CMA-ES": CMA,
        "LSRTDE": lambda: Minion("LSRTDE"),
        "CMA-ES with margin": MarginCMA,
    }
    return (peers | {OURS: AdaptiveSearch, "pymoo's GA": MixedVariableGA})[name]()


def _run(name: str, problem: Problem, budget: int, seed: int) -> Any:
    return compare(
        {"p": problem}, {"a": _algorithm(name)}, budget, [seed], progress=False
    ).runs.iloc[0]


def _recommended_under_noise(name: str, problem: Noisy, seed: int) -> np.ndarray:
    """CMA-ES recommends its mean, and LSRTDE its luckiest point."""
    if name == OURS:
        return minimize(problem, AdaptiveSearch(noisy=True), ("n_eval", 10_000), seed=seed).X
    if name == "LSRTDE":
        return np.array(_run(name, problem, 10_000, seed).solution)
    import cma

    options = {"bounds": [-5, 5], "popsize": 40, "seed": seed, "verbose": -9}
    search = cma.CMAEvolutionStrategy(np.random.default_rng(seed).uniform(-4, 4, 10), 2, options)
    for _ in range(10_000 // 40):
        points = search.ask()
        search.tell(points, problem.evaluate(np.array(points))[:, 0].tolist())
    return search.result.xfavorite


def on_bbob(algorithm: str, condition: str, function: int, instance: int) -> dict[str, float]:
    exact, seed = SuiteProblem("bbob", function, 10, instance), 100 * instance + function
    if condition == "mixed":
        return {"error": _run(algorithm, Mixed(function, instance), 5000, seed).value}
    if condition == "noise":
        x = _recommended_under_noise(algorithm, Noisy(exact, seed), seed)
    else:
        x = np.array(_run(algorithm, Spoilt(exact, condition, seed), 5000, seed).solution)
    return {"error": exact.evaluate(x)[0]}


CONDITIONS = {
    "exact": ["IPOP-CMA-ES"],
    "six digits": ["IPOP-CMA-ES"],
    "single precision": ["IPOP-CMA-ES"],
    "jitter": ["IPOP-CMA-ES"],
    "NaN": ["IPOP-CMA-ES"],
    "penalty": ["IPOP-CMA-ES"],
    "noise": ["CMA-ES with 40 points", "LSRTDE"],
    "mixed": ["CMA-ES with margin"],
}


def _bbob_row(command: Command, condition: str) -> dict[str, str]:
    instances = range(1, 10 if command.full else 3)
    algorithms = [OURS, *CONDITIONS[condition]]
    cells = grid(
        algorithm=algorithms, condition=[condition], function=range(1, 25), instance=instances
    )
    runs = measure(command, "conditions", on_bbob, cells)
    gaps = DEFAULT_GAPS if condition in ("noise", "mixed") else COARSE_GAPS
    runs["score"] = share_reached(runs["error"].to_numpy(), gaps)
    runs["loss"] = runs["error"].clip(lower=gaps.min())
    return _row(runs, ["function", "instance"])


def _row(runs: pd.DataFrame, block: list[str]) -> dict[str, str]:
    """Ours beside the peer with the best mean score, of which more is better."""
    runs["rank"] = runs.groupby(block)["loss"].rank()
    scores = runs.groupby("algorithm", sort=False)["score"]
    ranks, means = runs.groupby("algorithm")["rank"].mean(), scores.mean()
    cells = scores.apply(mean_median_worst)
    peer = means.iloc[1:].idxmax()
    both = f"{ranks[means.index[0]]:.2f}, {ranks[peer]:.2f} of {len(means)}"
    return {"Ours": cells.iloc[0], "Best peer": peer, "Its scores": cells[peer], "Mean ranks": both}


def on_bits(algorithm: str, kind: int | str, instance: int) -> dict[str, float]:
    problem = Bits(kind, instance)
    if algorithm == "(1+1) EA":
        value = one_plus_one(problem, 3000, instance)
    elif algorithm == "pymoo's GA":
        named = as_problem(
            lambda x: np.concatenate(
                problem.evaluate(np.array(list(x.values())), return_values_of=["F", "G"])
            ),
            vars={f"b{k}": Binary() for k in range(BITS)},
            n_ieq_constr=problem.n_ieq_constr,
        )
        value = _run(algorithm, named, 3000, instance).value
    else:
        value = _run(algorithm, problem, 3000, instance).value
    return {"loss": value}


def _random_value(kind: int | str, instance: int) -> float:
    """The median over the feasible ones of many random strings."""
    strings = np.random.default_rng(0).integers(2, size=(400, BITS))
    F, G = Bits(kind, instance).evaluate(strings, return_values_of=["F", "G"])
    return float(np.median(F[(G <= 0).all(axis=1)]))


def _bits_row(command: Command, kinds: list[Any], n_instances: int) -> dict[str, str]:
    """A score is the share of the way from a random string's value to the best that any found."""
    algorithms, instances = [OURS, "(1+1) EA", "pymoo's GA"], range(1, n_instances + 1)
    runs = measure(
        command, "bits", on_bits, grid(algorithm=algorithms, kind=kinds, instance=instances)
    )
    losses = runs.groupby(["kind", "instance"])["loss"]
    best = losses.transform("min")
    runs["random"] = losses.transform(lambda group: _random_value(*group.name))
    runs["score"] = (runs["random"] - runs["loss"]) / (runs["random"] - best)
    return _row(runs, ["kind", "instance"])


def on_constraints(algorithm: str, problem: str, seed: int) -> dict[str, float]:
    exact = get_problem(problem)
    found, best = (
        _run(algorithm, Spoilt(exact, "six digits", seed), 5000, seed),
        exact.pareto_front().item(),
    )
    gap = np.inf if found.violation else exact.evaluate(np.array(found.solution))[0][0] - best
    return {"loss": max(gap / max(abs(best), 1), 1e-5)}


def _constraints_row(command: Command) -> dict[str, str]:
    problems = ["pressure_vessel", *(f"g{n}" for n in (1, 4, 6, 7, 9, 10, 16, 18, 19, 24))]
    cells = grid(algorithm=[OURS, "without probe"], problem=problems, seed=range(3))
    runs = measure(command, "coarse-constraints", on_constraints, cells)
    runs["score"] = share_reached(runs["loss"].to_numpy(), COARSE_GAPS)
    return _row(runs, ["problem", "seed"])


def one_objective(command: Command) -> None:
    rows = {condition: _bbob_row(command, condition) for condition in CONDITIONS}
    rows["six digits, constrained"] = _constraints_row(command)
    rows["bits: PBO"] = _bits_row(command, PBO, 2)
    rows["bits: knapsacks"] = _bits_row(command, ["knapsack"], 6)
    rows["bits: features"] = _bits_row(command, ["features"], 6)
    command.publish("conditions", pd.DataFrame(rows).T.rename_axis("Condition"))


def on_hard_front(algorithm: str, problem: str, seed: int) -> dict[str, float]:
    task, reference, budget = hard_front(problem)
    searcher: Any = FrontWithout(without=algorithm.removeprefix("without "))
    if algorithm == "NSGA-II":
        operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
        bits = {"sampling": BinaryRandomSampling(), **operators}
        searcher = NSGA2(**bits) if "knapsack" in problem else NSGA2()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        front = minimize(task, searcher, ("n_eval", budget), seed=seed).F
    return {"volume": 0.0 if front is None else moocore.hypervolume(front, ref=reference)}


def collapse(command: Command) -> None:
    cells = grid(algorithm=["AdaptiveMOPSO", "NSGA-II"], problem=HARD, seed=range(15))
    runs = measure(command, "hard-fronts", on_hard_front, cells)
    volumes = runs.groupby(["problem", "algorithm"], sort=False)["volume"]
    table = volumes.apply(lambda v: f"{v.median():.5g} / {v.min():.5g}").unstack(sort=False)
    holds = volumes.min().unstack()["AdaptiveMOPSO"] >= volumes.median().unstack()["NSGA-II"]
    table["Our worst is at least its median"] = holds.map({True: "yes", False: "no"})
    command.publish("collapse", table)


def _unplanned(problem: Problem, kind: Any, ending: str, seed: int) -> list[Any]:
    """A run that ends without notice, and one that is planned for as many evaluations."""
    several = problem.n_obj > 1
    if ending == "tolerance":
        stop = (
            DefaultMultiObjectiveTermination() if several else DefaultSingleObjectiveTermination()
        )
        result = minimize(problem, kind(), stop, seed=seed)
    else:
        result = minimize(problem, kind(max_evals=100_000), ("n_eval", STOPS[ending]), seed=seed)
    planned = minimize(problem, kind(), ("n_eval", result.algorithm.evaluator.n_eval), seed=seed)
    return [result, planned]


def on_unplanned(algorithm: str, ending: str, problem: Any) -> dict[str, float]:
    if algorithm == OURS:
        results = _unplanned(SuiteProblem("bbob", problem, 10, 1), AdaptiveSearch, ending, problem)
        scores = [share_reached(result.F)[0] for result in results]
    else:
        results = _unplanned(PROBLEMS[problem], AdaptiveMOPSO, ending, 1)
        scores = [moocore.hypervolume(result.F, ref=REFERENCES[problem]) for result in results]
        scores = [score / (max(scores) or 1) for score in scores]
    return {
        "As it ended": scores[0],
        "Planned": scores[1],
        "Evaluations": results[0].algorithm.evaluator.n_eval,
    }


def unplanned(command: Command) -> None:
    endings = ["tolerance", *STOPS]
    cells = grid(algorithm=[OURS], ending=endings, problem=range(1, 25))
    cells += grid(algorithm=["AdaptiveMOPSO"], ending=endings, problem=list(PROBLEMS)[::2])
    runs = measure(command, "unplanned", on_unplanned, cells)
    runs["Largest loss"] = runs["Planned"] - runs["As it ended"]
    how = {"Evaluations": "median", "As it ended": "mean", "Planned": "mean", "Largest loss": "max"}
    table = runs.groupby(runs["algorithm"] + ", " + runs["ending"], sort=False).agg(how)
    command.publish("unplanned", table.rename_axis(""))


def ablation(command: Command) -> None:
    parts = ["subproblems", "restarts", "relaxed subproblem", "relaxed swarm"]
    parts += ["difference", "exchange", "mutation"]
    algorithms = ["AdaptiveMOPSO", *(f"without {part}" for part in parts)]
    runs = measure(
        command,
        "hard-fronts",
        on_hard_front,
        grid(algorithm=algorithms, problem=HARD, seed=range(5)),
    )
    volumes = runs.pivot_table("volume", "algorithm", "problem", sort=False)
    losses = 1 - volumes.iloc[1:] / volumes.iloc[0]
    table = {"Mean loss": losses.mean(axis=1), "Largest loss": losses.max(axis=1)}
    table = pd.DataFrame(table).map("{:.2%}".format).assign(On=losses.idxmax(axis=1))
    command.publish("hard fronts ablation", table.rename_axis(""))


if __name__ == "__main__":
    run_parts(__doc__, one_objective, collapse, unplanned, ablation)
