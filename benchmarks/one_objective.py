"""`AdaptiveSearch` beside its peers. It was tuned on BBOB instances 10 and up, and on CEC 2014."""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.isres import ISRES
from pymoo.algorithms.soo.nonconvex.pso import PSO

from pymoo_adaptive import AdaptiveDifferenceSearch, AdaptiveSearch
from pymoo_adaptive.problems import THESIS_FUNCTIONS
from pymoo_adaptive.study.reports.plots.curves import draw_targets
from pymoo_adaptive.study.reports.targets import share_reached

from .ablation import SearchWithout
from .common import Command, run_parts
from .peers import CMA, Minion
from .single import (
    CURVE,
    bbob_names,
    cec_names,
    errors,
    function_of,
    gains,
    mean_ranks,
    median_errors,
)

NAME = "AdaptiveSearch"
OURS = {NAME: AdaptiveSearch()}
THESIS = {"AdaptiveDifferenceSearch": AdaptiveDifferenceSearch()}
STRONG = {"IPOP-CMA-ES": CMA(), "L-SHADE": Minion("LSHADE")}
STRONG |= {"jSO": Minion("jSO"), "ARRDE": Minion("ARRDE")}
PYMOO = {"pymoo PSO": PSO(), "pymoo DE": DE()}
CONSTRAINED = ["pymoo pressure_vessel", *(f"pymoo g{n}" for n in range(1, 25))]
BUDGET = 20_000
BATCHED = {f"{NAME}, 32": "", "without feedback, 32": "feedback"}


def main_table(command: Command) -> None:
    problems = bbob_names(10, 9 if command.full else 3)
    runs = errors(command, OURS | STRONG | THESIS | PYMOO, problems, BUDGET, with_curve=True)
    table = runs.groupby("algorithm")["share"].mean().to_frame("Share of targets")
    table = table.assign(**{"Mean rank": mean_ranks(runs)}).sort_values("Mean rank")
    command.publish("bbob", table.rename_axis(""))
    table = median_errors(runs, function_of(runs))[[*OURS, *STRONG]]
    command.publish("bbob losses", table[table.min(axis=1) < table[NAME]])
    _plot_targets(command, runs)


def _plot_targets(command: Command, runs: pd.DataFrame) -> None:
    curves = runs.groupby("algorithm", sort=False)["curve"]
    shares = {name: share_reached(np.array(list(rows))).mean(axis=0) for name, rows in curves}
    ax = draw_targets(pd.DataFrame(shares, index=CURVE * BUDGET), list(shares), None)
    ax.set_title("BBOB with 10 variables: higher is better")
    command.save("bbob", ax.figure)


def other_sizes(command: Command) -> None:
    algorithms, columns = OURS | STRONG | (PYMOO if command.full else {}), {}
    for n_var, budget, instances in [
        (10, 2000, 3),
        (5, 10_000, 3),
        (20, 40_000, 1),
        (10, 100_000, 3),
    ]:
        problems = bbob_names(n_var, 9 if command.full else instances)
        runs = errors(command, algorithms, problems, budget)
        shares = runs.groupby("algorithm", sort=False)["share"].mean()
        columns[f"D = {n_var}, {budget:,}"] = shares.combine(
            mean_ranks(runs), "{:.3f} ({:.2f})".format
        )
    command.publish("bbob sizes", pd.DataFrame(columns).loc[list(algorithms)].rename_axis(""))


def three_seeds(command: Command, algorithms: Any, problems: list[str]) -> pd.DataFrame:
    return errors(command, algorithms, problems, BUDGET, 15 if command.full else 3)


def unseen_suites(command: Command) -> None:
    algorithms, ranks = OURS | STRONG | (PYMOO if command.full else {}), {}
    for year in (2017, 2022):
        runs = three_seeds(command, algorithms, cec_names(year, 10))
        command.publish(f"cec{year}", median_errors(runs, function_of(runs)))
        ranks[f"CEC {year}"] = mean_ranks(runs)
    command.publish("cec ranks", pd.DataFrame(ranks).rename_axis(""))


def constrained(command: Command) -> None:
    algorithms = OURS | THESIS | {"pymoo DE": DE(), "pymoo GA": GA(), "pymoo ISRES": ISRES()}
    runs = three_seeds(command, algorithms, CONSTRAINED)
    gaps = median_errors(runs, function_of(runs)).clip(lower=1e-6).rename_axis("problem")
    table = gaps.map(lambda gap: "none" if gap == np.inf else "0" if gap == 1e-6 else f"{gap:.1e}")
    table = table.astype(object)
    table.loc["Feasible runs"] = (runs["error"] < np.inf).groupby(runs["algorithm"]).sum()
    table.loc["Mean rank"] = gaps.rank(axis=1).mean()
    command.publish("constrained", table)


def many_variables(command: Command) -> None:
    tables = []
    for n_var, functions, seeds in [(300, THESIS_FUNCTIONS, 3), (1000, ["sphere", "rastrigin"], 1)]:
        problems = [f"thesis {function} d{n_var}" for function in functions]
        runs = errors(command, OURS | THESIS, problems, 200 * n_var, seeds)
        tables.append(median_errors(runs, function_of(runs) + f", D = {n_var:,}"))
    command.publish("many variables", pd.concat(tables))


def ablation(command: Command) -> None:
    parts = ["SQP", "coordinate search", "differential grouping", "CMA-ES", "feedback"]
    parts += ["restarts", "SHADE", "edge search"]
    algorithms = OURS | {f"without {part}": SearchWithout(without=part) for part in parts}
    columns = {}
    bbob, cec = bbob_names(10, 3), cec_names(2017, 10)
    mixed = [f"mixed f{n} i{i}" for n in range(1, 25) for i in (1, 2)]
    more = 5 if command.full else 1
    for name, problems, budget, n_seeds in [
        ("BBOB", bbob, 2000, 1),
        ("CEC 2017", cec, 5000, 2),
        ("Mixed", mixed, BUDGET, 1),
        ("Thesis", [f"thesis {function} d50" for function in THESIS_FUNCTIONS], BUDGET, 2),
    ]:
        runs = errors(command, algorithms, problems, budget, more * n_seeds)
        columns[f"{name}, {budget:,}"] = gains(runs, "share", NAME)
    hard = [f"pymoo g{n}" for n in (2, 5, 10, 13, 14, 17, 18, 21, 23)]
    runs = errors(command, algorithms, hard, BUDGET, more * 4)
    columns["Constrained"] = gains(runs.assign(solved=runs["error"] < 1e-4), "solved", NAME)
    batched = {name: SearchWithout(without=part, n_offsprings=32) for name, part in BATCHED.items()}
    runs = errors(command, batched, bbob, 6400, more * 2)
    runs["algorithm"] = runs["algorithm"].str.removesuffix(", 32")
    columns["BBOB, 6,400 in batches of 32"] = gains(runs, "share", NAME)
    table = pd.DataFrame(columns).loc[list(algorithms)].fillna("")
    command.publish("search ablation", table.rename(index=lambda n: n.removeprefix("without ")))


if __name__ == "__main__":
    run_parts(
        __doc__, unseen_suites, main_table, constrained, other_sizes, many_variables, ablation
    )
