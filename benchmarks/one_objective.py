"""`AdaptiveSearch` beside its peers. It was tuned on BBOB instances 10 and up, and on CEC 2014."""

from typing import Any

import pandas as pd
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.isres import ISRES
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveDifferenceSearch, AdaptiveSearch, Study
from pymoo_adaptive.problems import THESIS_FUNCTIONS, ThesisProblem
from pymoo_adaptive.study.targets import share_reached

from .ablation import SearchWithout
from .common import FLOOR, Command, medians, run_parts, scores, side_by_side
from .peers import CMA, Minion
from .suites import bbob, cec

OURS = {"AdaptiveSearch": AdaptiveSearch()}
THESIS = {"AdaptiveDifferenceSearch": AdaptiveDifferenceSearch()}
STRONG = {"IPOP-CMA-ES": CMA(), "L-SHADE": Minion("LSHADE")}
STRONG |= {"jSO": Minion("jSO"), "ARRDE": Minion("ARRDE")}
PYMOO = {"pymoo PSO": PSO(), "pymoo DE": DE()}
CONSTRAINED = ["pressure_vessel", *(f"g{n}" for n in range(1, 25))]


def on_bbob(command: Command, algorithms: Any, n_var: int, budget: int, instances: int) -> Study:
    problems = bbob(n_var, range(1, 10 if command.full else instances + 1))
    return command.compare(f"bbob-{n_var}-{budget}", problems, algorithms, budget, 1)


def main_table(command: Command) -> None:
    study = on_bbob(command, OURS | STRONG | THESIS | PYMOO, 10, 20_000, 3)
    command.publish("bbob", scores(study))
    ax = study.plot_targets(optimum=0)
    ax.set(title="BBOB, 10 variables", xlim=(100, 20_000))
    command.save("bbob", ax.figure)
    errors = study.runs.assign(function=study.runs["problem"].str.split().str[0])
    errors = errors.groupby(["function", "algorithm"], sort=False)["value"].median().unstack()
    errors = errors[[*OURS, *STRONG]].clip(lower=FLOOR)
    command.publish("bbob losses", errors[errors.min(axis=1) < errors["AdaptiveSearch"]])


def other_sizes(command: Command) -> None:
    algorithms, columns = OURS | STRONG | (PYMOO if command.full else {}), {}
    for n_var, budget, instances in [
        (10, 2000, 3),
        (5, 10_000, 3),
        (20, 40_000, 1),
        (10, 100_000, 1),
    ]:
        columns[f"D = {n_var}, {budget:,}"] = scores(
            on_bbob(command, algorithms, n_var, budget, instances)
        )
    command.publish("bbob sizes", side_by_side(columns).loc[list(algorithms)])


def on_cec(command: Command, algorithms: Any, year: int) -> Study:
    seeds = 15 if command.full else 3
    return command.compare(f"cec{year}", cec(year, 10), algorithms, 20_000, seeds)


def unseen_suites(command: Command) -> None:
    algorithms, ranks = OURS | STRONG | PYMOO, {}
    for year in (2017, 2022):
        study = on_cec(command, algorithms, year)
        command.publish(f"cec{year}", medians(study)[[*OURS, *STRONG]].clip(lower=FLOOR))
        ranks[f"CEC {year}"] = study.ranks(FLOOR)
    command.publish("cec ranks", pd.DataFrame(ranks).loc[list(algorithms)])


def on_constrained(command: Command, algorithms: Any) -> Study:
    problems = {name: get_problem(name) for name in CONSTRAINED}
    return command.compare("constrained", problems, algorithms, 20_000, 15 if command.full else 3)


def gap_to_optimum(table: pd.DataFrame, column: str) -> pd.Series:
    optima = table["problem"].map({n: get_problem(n).pareto_front().flat[0] for n in CONSTRAINED})
    return (table[column] - optima) / optima.abs().clip(lower=1)


def constrained(command: Command) -> None:
    algorithms = OURS | THESIS | {"pymoo DE": DE(), "pymoo GA": GA(), "pymoo ISRES": ISRES()}
    summary = on_constrained(command, algorithms).summary()
    summary["gap"] = gap_to_optimum(summary, "median")

    def cell(row: Any) -> str:
        gap = "none" if row.gap == float("inf") else "0" if row.gap < 1e-6 else f"{row.gap:.1e}"
        return gap if row.feasible in (0, row.runs) else f"{gap} ({row.feasible}/{row.runs})"

    summary["cell"] = summary.apply(cell, axis=1)
    table = summary.pivot(index="problem", columns="algorithm", values="cell")
    table = table.loc[CONSTRAINED, list(algorithms)]
    gaps = summary.pivot(index="problem", columns="algorithm", values="gap").clip(lower=1e-6)
    table.loc["Feasible runs"] = summary.groupby("algorithm")["feasible"].sum()
    table.loc["Mean rank"] = gaps.rank(axis=1).mean()
    command.publish("constrained", table)


def many_variables(command: Command) -> None:
    tables = []
    for n_var, functions, seeds in [(300, THESIS_FUNCTIONS, 3), (1000, ["sphere", "rastrigin"], 1)]:
        problems = {f"{f}, D = {n_var:,}": ThesisProblem(f, n_var, shifted=True) for f in functions}
        study = command.compare(f"large-{n_var}", problems, OURS | THESIS, 200 * n_var, seeds)
        optima = [problem.pareto_front().item() for problem in problems.values()]
        tables.append(medians(study).sub(optima, axis=0).clip(lower=FLOOR))
    command.publish("many variables", pd.concat(tables))


def ablation(command: Command) -> None:
    parts = [
        "SQP",
        "coordinate search",
        "differential grouping",
        "CMA-ES",
        "feedback",
        "restarts",
        "SHADE",
    ]
    algorithms = OURS | {f"without {part}": SearchWithout(without=part) for part in parts}
    columns = {
        f"BBOB, {budget:,}": scores(on_bbob(command, algorithms, 10, budget, 9)).iloc[:, 0]
        for budget in (2000, 20_000)
    }
    for year in (2017, 2022):
        columns[f"CEC {year}, mean rank"] = on_cec(command, algorithms, year).ranks(FLOOR)
    runs = on_constrained(command, algorithms).runs
    solved = gap_to_optimum(runs, "value") < 1e-4  # an infeasible run has no value
    columns["Constrained, share solved"] = solved.groupby(runs["algorithm"]).mean()
    command.publish("search ablation", pd.DataFrame(columns).loc[list(algorithms)])


def close_calls(command: Command) -> None:
    """The parts that the ablation cannot tell from noise, with more runs on the tuning problems."""
    parts = ["coordinate search", "feedback", "SHADE"]
    variants = {part: SearchWithout(without=part) for part in parts}
    tuning, columns = bbob(10, range(10, 30)), {}
    for suite, problems, budget, seeds in [
        ("BBOB", tuning, 6000, 1),
        ("BBOB", tuning, 20_000, 1),
        ("CEC 2014", cec(2014, 10), 20_000, 12),
    ]:
        folder = f"tuning-{suite}-{budget}"
        runs = command.compare(folder, problems, OURS | variants, budget, seeds).runs
        runs = runs.assign(share=share_reached(runs["value"].to_numpy()))
        shares = runs.pivot(index=["problem", "seed"], columns="algorithm", values="share")
        gains = shares[list(variants)].rsub(shares["AdaptiveSearch"], axis=0)
        columns[f"{suite}, {budget:,}"] = gains.apply(lambda g: f"{g.mean():+.3f} ± {g.sem():.3f}")
    command.publish("close calls", pd.DataFrame(columns).rename_axis("Part"))


if __name__ == "__main__":
    run_parts(
        __doc__,
        unseen_suites,
        main_table,
        constrained,
        other_sizes,
        many_variables,
        ablation,
        close_calls,
    )
