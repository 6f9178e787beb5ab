"""`AdaptiveSurrogateSearch` beside its peers. Tuned on BBOB instances 10 and up, and CEC 2014."""

import pandas as pd
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSurrogateSearch, HybridSurrogatePSO, compare
from pymoo_adaptive.study.targets import share_reached

from .ablation import SurrogateWithout
from .common import FLOOR, Command, medians, run_parts, scores, side_by_side
from .papers.cells import printed
from .peers import CMA, COBYQA, DYCORS
from .scores import grid, measure
from .suites import SuiteProblem, bbob, cec

NAME = "AdaptiveSurrogateSearch"
OURS = {NAME: AdaptiveSurrogateSearch()}
PEERS = {"COBYQA": COBYQA(), "DYCORS": DYCORS(), "lq-CMA-ES": CMA(surrogate=True)}
INEQUALITIES = [f"g{n}" for n in (1, 2, 4, 6, 7, 8, 9, 10, 12, 16, 18, 19, 24)]


def on_bbob(algorithm: str, n_var: int, function: int, instance: int) -> dict[str, float]:
    problem = SuiteProblem("bbob", function, n_var, instance)
    study = compare({"": problem}, {"": (OURS | PEERS)[algorithm]}, 20 * n_var, 1, progress=False)
    run = study.runs.iloc[0]
    return {"error": run.value, "ms": 1000 * run.cpu_seconds / (20 * n_var)}


def few_variables(command: Command) -> None:
    columns, times = {}, {}
    for n_var, n_instances in [(10, 2), (5, 2), (20, 1)]:
        instances = range(1, 6 if command.full else n_instances + 1)
        cells = grid(
            algorithm=OURS | PEERS, n_var=[n_var], function=range(1, 25), instance=instances
        )
        runs = measure(command, "expensive", on_bbob, cells)
        runs["share"] = share_reached(runs["error"].to_numpy())
        runs["rank"] = (
            runs["error"].clip(lower=FLOOR).groupby([runs.function, runs.instance]).rank()
        )
        by_algorithm = runs.groupby("algorithm", sort=False)
        columns[f"D = {n_var}, {20 * n_var}"] = by_algorithm[["share", "rank"]].mean()
        times[f"ms, D = {n_var}"] = by_algorithm["ms"].median()
    command.publish(
        "expensive bbob", side_by_side(columns).join(pd.DataFrame(times)).rename_axis("")
    )


def fifty_variables(command: Command) -> None:
    problems, seeds = cec(2013, 50), 5 if command.full else 1
    ours = medians(command.compare("expensive-50", problems, OURS, 1000, seeds))[NAME]
    paper = printed("hybrid-surrogate-pso").query("n_var == 50 and evaluations == 1000")
    paper = paper.set_index("function")[["hybrid", "oups"]]
    losses = ours.index[ours >= paper.min(axis=1)]
    wins = {"Better than both": f"{28 - len(losses)} of 28", "Not on": ", ".join(losses)}
    command.publish("expensive paper", pd.DataFrame({NAME: wins}).T)


def seven_functions() -> dict[str, Problem]:
    problems = cec(2013, 50)
    return {f"F{n}": problems[f"F{n}"] for n in (1, 2, 6, 11, 14, 17, 22)}


def beside_dycors(command: Command) -> None:
    seeds = 5 if command.full else 1
    algorithms = OURS | {"HybridSurrogatePSO": HybridSurrogatePSO(), "DYCORS": DYCORS()}
    study = command.compare("expensive-50", seven_functions(), algorithms, 1000, seeds)
    table = medians(study)
    table.loc["Mean rank"] = study.ranks()
    table.loc["CPU seconds a run"] = study.runs.groupby("algorithm")["cpu_seconds"].median()
    command.publish("expensive cec", table)


def ablation(command: Command) -> None:
    parts = ["trend", "quadratic", "RBF", "probes", "feedback"]
    algorithms = OURS | {f"without {part}": SurrogateWithout(without=part) for part in parts}
    problems = bbob(10, range(1, 6 if command.full else 3))
    study = command.compare("expensive-10", problems, algorithms, 200, 1)
    table = scores(study)
    study = command.compare("expensive-50", seven_functions(), algorithms, 1000, 5)
    table["CEC 2013, mean rank"] = study.ranks(FLOOR)
    problems = {name: get_problem(name) for name in INEQUALITIES}
    summary = command.compare("expensive-constrained", problems, algorithms, 200, 5).summary()
    table["G problems, feasible runs"] = summary.groupby("algorithm")["feasible"].sum()
    command.publish("expensive ablation", table.loc[list(algorithms)])


if __name__ == "__main__":
    run_parts(__doc__, few_variables, fifty_variables, beside_dycors, ablation)
