"""Rerun Kumagai's tables 5.2 to 7.2: unbounded searches from the thesis's boxes, by their means."""

from typing import Any

import numpy as np
import pandas as pd

import pymoo_adaptive as pa
from pymoo_adaptive.problems import THESIS_FUNCTIONS, ThesisProblem

from ..common import Command
from ..scores import grid, measure
from . import lockstep
from .cells import printed, publish_cells, rounding_of, within

SCHEDULES = ["linear", "exponential"]
BASELINES = {
    "pso": pa.ParticleSwarm(bounded=False),
    "de": pa.DifferentialEvolution(bounded=False),
    "firefly": pa.Firefly(alpha=0.2, gamma=1e-4, bounded=False),
    "bee_colony": pa.BeeColony(bounded=False),
}
# For each of its own methods: the steered class, the runner, alpha and the fixed betas.
OWN = {
    "cuckoo": (
        pa.AdaptiveCuckooSearch,
        lockstep.cuckoo_search,
        0.1,
        np.append(np.linspace(0.3, 1.95, 34), 1.99).round(2),
    ),
    "difference": (
        pa.AdaptiveDifferenceSearch,
        lockstep.difference_search,
        1.2,
        np.linspace(1, 3, 11).round(1),
    ),
}
# Runs with many variables differ little, while one stuck run can decide a mean with ten.
SEEDS = {10: 50, 50: 12, 100: 6, 300: 2}
SEEDS_OF_BASELINES = {10: 12, 50: 5, 100: 3, 300: 2}  # which do not run in lockstep
PROBLEMS = {f"{f} {n}": ThesisProblem(f, n) for f in THESIS_FUNCTIONS for n in SEEDS}
OPTIMA = pd.Series({name: problem.pareto_front().item() for name, problem in PROBLEMS.items()})
CLAIMED_BETA = {2000: "beta_1.4", 20_000: "beta_2.0"}  # those that the thesis's section 6.3 names


def mean_errors(algorithm: str, problem: str, budget: int, n_seeds: int) -> dict[str, float]:
    """A baseline's, or one of the thesis's own methods' with each fixed beta and each schedule."""
    made, optimum = PROBLEMS[problem], OPTIMA[problem]
    if algorithm in BASELINES:
        study = pa.compare({"": made}, {"": BASELINES[algorithm]}, budget, n_seeds, progress=False)
        return {algorithm: study.runs["value"].mean() - optimum}
    steered, search, alpha, betas = OWN[algorithm]
    runs = lockstep.Runs(made, steered().pop_size, betas.repeat(n_seeds), None, seed=0)
    values = search(runs, budget, alpha).reshape(-1, n_seeds).mean(axis=1)
    means = {f"beta_{beta}": value for beta, value in zip(betas, values, strict=True)}
    for schedule in SCHEDULES:
        form = steered(schedule=schedule)
        first = np.full(n_seeds, form.beta)
        runs = lockstep.Runs(made, form.pop_size, first, form._own_feedback(), seed=1)
        means[schedule] = search(runs, budget, alpha).mean()
    return {name: mean - optimum for name, mean in means.items()}


def our_errors(command: Command, algorithms: Any, budget: int) -> pd.DataFrame:
    """A row for each problem."""
    cells = grid(algorithm=algorithms, problem=PROBLEMS, budget=[budget])
    for cell in cells:
        seeds = SEEDS_OF_BASELINES if cell["algorithm"] in BASELINES else SEEDS
        n_seeds = seeds[PROBLEMS[cell["problem"]].n_var] * (2 if budget <= 2000 else 1)
        cell["n_seeds"] = 50 if command.full else min(n_seeds, 50)
    runs = measure(command, "thesis", mean_errors, cells, all_ours=True)
    return runs.drop(columns=["algorithm", "budget", "n_seeds"]).groupby("problem").first()


def printed_rows(table: str, budget: int) -> pd.DataFrame:
    """As text, which shows how far each was rounded."""
    paper = printed(table, dtype=str)
    scale, column = (1, "evaluations") if "evaluations" in paper else (20, "generations")
    paper = paper[scale * paper[column].astype(int) == budget]
    return paper.set_index((paper["function"] + " " + paper["n_var"]).rename("problem"))


def cells_of(table: str, budget: int, ours: pd.DataFrame) -> pd.DataFrame:
    texts = printed_rows(table, budget)[ours.columns].rename_axis(columns="column").stack().dropna()
    cells = pd.DataFrame({"ours": ours.stack().reindex(texts.index), "paper": texts.astype(float)})
    cells = cells.assign(rounding=texts.map(rounding_of)).reset_index()
    cells["paper"] -= cells["problem"].map(OPTIMA)
    cells["match"] = within(cells, 1.5)
    variables = "D = " + cells["problem"].str.split().str[1]
    return cells.assign(table=table, budget=budget, variables=variables)


def count(wins: pd.Series) -> str:
    return f"{wins.sum()} of {len(wins)}"


def feedback_claims(table: str, budget: int, ours: pd.DataFrame) -> dict[str, dict[str, str]]:
    paper = printed_rows(table, budget)[ours.columns].astype(float)
    return {
        f"{table}, {budget:,}, {schedule}": {
            "Beats the median beta": count(ours[schedule] < ours["median"]),
            "In the thesis": count(paper[schedule] <= paper["median"]),
            "Beats the best beta": count(ours[schedule] < ours["best"]),
        }
        for schedule in SCHEDULES
    }


def baseline_claims(budget: int, ours: pd.DataFrame) -> dict[str, dict[str, str]]:
    """Ours are rounded as the printed values are, and a tie counts as half a win."""
    columns = [CLAIMED_BETA[budget], *BASELINES]
    paper = printed_rows("difference-search", budget)[columns].astype(float)
    sides, rows = [ours[columns].add(OPTIMA, axis=0).round(2), paper], {}
    for n_var in SEEDS:
        ours_and_printed = [side.filter(regex=f" {n_var}$", axis=0) for side in sides]
        figures = [
            pd.Series({b: (1 + np.sign(s[b] - s[columns[0]])).sum() / 2 for b in BASELINES})
            for s in ours_and_printed
        ]
        row = figures[0].combine(figures[1], "{:g} ({:g})".format).to_dict()
        ranks = (side.rank(axis=1)[columns[0]].mean() for side in ours_and_printed)
        rows[f"{budget:,}, D = {n_var}"] = row | {"Mean rank": "{:.1f} ({:.1f})".format(*ranks)}
    return rows


def main(command: Command) -> None:
    cells, steering, baselines = [], {}, {}
    for method, table, budgets in [
        ("cuckoo", "cuckoo", (1000, 10_000)),
        ("difference", "adaptive-difference-search", (2000, 20_000)),
    ]:
        for budget in budgets:
            errors = our_errors(command, [method], budget)
            fixed = errors.filter(like="beta_")
            ours = errors[SCHEDULES].assign(best=fixed.min(axis=1), median=fixed.median(axis=1))
            cells.append(cells_of(table, budget, ours))
            steering |= feedback_claims(table, budget, ours)
            if method == "difference":
                ours = fixed[["beta_1.2", "beta_1.4", "beta_2.0"]]
                ours = ours.join(our_errors(command, BASELINES, budget))
                cells.append(cells_of("difference-search", budget, ours))
                baselines |= baseline_claims(budget, ours)
    publish_cells(command, "thesis", pd.concat(cells), ["table", "budget"], ["variables"])
    command.publish("thesis claims", pd.DataFrame(steering).T)
    command.publish("thesis baselines", pd.DataFrame(baselines).T)


if __name__ == "__main__":
    main(Command(__doc__))
