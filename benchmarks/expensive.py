"""`AdaptiveSurrogateSearch` beside its peers. Tuned on BBOB instances 10 and up, and CEC 2014."""

import numpy as np
import pandas as pd

from pymoo_adaptive import AdaptiveSurrogateSearch

from .ablation import SurrogateWithout
from .common import Command, run_parts
from .papers.cells import printed
from .peers import CMA, COBYQA, DYCORS
from .single import (
    bbob_names,
    cec_names,
    errors,
    function_of,
    gains,
    mean_ranks,
    median_errors,
)

NAME = "AdaptiveSurrogateSearch"
OURS = {NAME: AdaptiveSurrogateSearch()}
PEERS = {"COBYQA": COBYQA(), "DYCORS": DYCORS(), "lq-CMA-ES": CMA(surrogate=True)}
INEQUALITIES = [f"pymoo g{n}" for n in (1, 2, 4, 6, 7, 8, 9, 10, 12, 16, 18, 19, 24)]
SEVEN_FUNCTIONS = [f"cec2013 F{n} d50" for n in (1, 2, 6, 11, 14, 17, 22)]


def few_variables(command: Command) -> None:
    columns = {}
    for n_var, n_instances in [(5, 2), (10, 2), (20, 1)]:
        problems = bbob_names(n_var, 5 if command.full else n_instances)
        runs = errors(command, OURS | PEERS, problems, 20 * n_var)
        shares, ranks = runs.groupby("algorithm", sort=False)["share"].mean(), mean_ranks(runs)
        columns[f"D = {n_var}, {20 * n_var}"] = shares.combine(ranks, "{:.3f} ({:.2f})".format)
    command.publish("expensive bbob", pd.DataFrame(columns).rename_axis(""))


def fifty_variables(command: Command) -> None:
    runs = errors(command, OURS, cec_names(2013, 50), 1000, 5 if command.full else 1)
    ours = median_errors(runs, function_of(runs))[NAME]
    paper = printed("hybrid-surrogate-pso").query("n_var == 50 and evaluations == 1000")
    paper = paper.set_index("function")[["hybrid", "oups"]]
    losses = ours.index[ours >= paper.min(axis=1)]
    wins = {"Better than both": f"{28 - len(losses)} of 28", "Not on": ", ".join(losses)}
    command.publish("expensive paper", pd.DataFrame({NAME: wins}).T)


def beside_dycors(command: Command) -> None:
    algorithms = OURS | {"DYCORS": PEERS["DYCORS"]}
    runs = errors(command, algorithms, SEVEN_FUNCTIONS, 1000, 5 if command.full else 1)
    table = median_errors(runs, function_of(runs))
    table.loc["Mean rank"] = mean_ranks(runs)
    command.publish("expensive cec", table)


def ablation(command: Command) -> None:
    parts = ["trend", "quadratic", "RBF", "mutation", "feedback"]
    algorithms = OURS | {f"without {part}": SurrogateWithout(without=part) for part in parts}
    runs = errors(command, algorithms, bbob_names(10, 9 if command.full else 5), 200)
    columns = {"BBOB, share of targets": gains(runs, "share", NAME)}
    runs = errors(command, algorithms, SEVEN_FUNCTIONS, 1000, 5 if command.full else 1)
    runs["digits"] = -np.log10(runs["error"])
    columns["CEC 2013, -log10 of the error"] = gains(runs, "digits", NAME)
    runs = errors(command, algorithms, INEQUALITIES, 200, 15 if command.full else 6)
    runs["feasible"] = runs["error"] < np.inf
    columns["G problems, share feasible"] = gains(runs, "feasible", NAME)
    table = pd.DataFrame(columns).loc[list(algorithms)]
    command.publish("expensive ablation", table.rename(index=lambda n: n.removeprefix("without ")))


def rugged_ablation(command: Command) -> None:
    algorithms = OURS | {f"without {p}": SurrogateWithout(without=p) for p in ("trend", "mutation")}
    rippled = [f"bbob f{n} d10 i{i}" for n in (15, 17, 18, 19) for i in range(1, 7)]
    separable = ["pymoo schwefel d10", "thesis two_n_minima d10"]
    columns = {}
    for title, problems, budget, n_seeds in [
        ("Rippled bowls, 200", rippled, 200, 1),
        ("Separable, with distant basins, 500", separable, 500, 10),
    ]:
        runs = errors(command, algorithms, problems, budget, n_seeds)
        columns[title] = gains(runs.assign(digits=-np.log10(runs["error"])), "digits", NAME)
    table = pd.DataFrame(columns).loc[list(algorithms)]
    command.publish("rugged ablation", table.rename(index=lambda n: n.removeprefix("without ")))


if __name__ == "__main__":
    run_parts(__doc__, few_variables, fifty_variables, beside_dycors, ablation, rugged_ablation)
