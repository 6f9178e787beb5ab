"""A study's table of results, with its marks and the lines that explain them."""

import math
from typing import TYPE_CHECKING, Any

from ..folder.store import Plan
from .statistics import Significance
from .tables import DAGGER, Best, Rows, number

if TYPE_CHECKING:
    import pandas as pd


def marked(summary: "pd.DataFrame", ranks: "pd.DataFrame", pairs: "pd.DataFrame") -> "pd.DataFrame":
    """With each result's rank, and whether it is best or significantly worse than a best one."""
    cells = list(zip(summary["problem"], summary["algorithm"], strict=True))
    rank = [ranks.at[cell] if cell[0] in ranks.index else math.nan for cell in cells]
    summary = summary.assign(rank=rank).astype({"rank": float})
    leads = summary["rank"] == summary.groupby("problem")["rank"].transform("min")
    leads &= summary["median"].map(math.isfinite).astype(bool)
    best = {cell for cell, is_best in zip(cells, leads, strict=True) if is_best}
    beaten = {
        (pair.problem, pair.second if pair.better == pair.first else pair.first)
        for pair in pairs.itertuples()
        if pair.better and (pair.problem, pair.better) in best
    }
    best -= beaten  # equal medians can hide a significant difference
    return summary.assign(
        best=[cell in best for cell in cells],
        significantly_worse=[cell in beaten for cell in cells],
    )


def rows_of(summary: "pd.DataFrame", plan: Plan, digits: int) -> Rows:
    names, n_seeds = list(plan.algorithms), len(plan.seeds)
    cells = {(r.problem, r.algorithm): _cell(r, digits, n_seeds) for r in summary.itertuples()}
    rows: list[list[str | Best]] = [["problem", *names]]
    rows += [[p, *(cells.get((p, name), "") for name in names)] for p in plan.problems]
    if len(means := summary.groupby("algorithm")["rank"].mean().dropna()):
        ranks = {n: Best(f"{r:.2f}") if r == means.min() else f"{r:.2f}" for n, r in means.items()}
        rows.append(["mean rank", *(ranks.get(name, "") for name in names)])
    if summary["better"].nunique() > 1:
        directions = dict(zip(summary["problem"], summary["better"], strict=True))
        column = ["better", *(directions.get(problem, "") for problem in plan.problems), "lower"]
        rows = [[*row, direction] for row, direction in zip(rows, column, strict=False)]
    return rows


def notes_of(summary: "pd.DataFrame", plan: Plan, mark: str, tests: Significance) -> list[str]:
    kinds = {"best value" if p["n_obj"] == 1 else "hypervolume" for p in plan.problems.values()}
    runs = f"{len(plan.seeds)} run{'s' * (len(plan.seeds) > 1)} of {plan.budget:,} evaluations"
    what = f"Median (interquartile range) of the {' or '.join(sorted(kinds))} in {runs}."
    directions = set(summary["better"])
    direction = f"{directions.pop().capitalize()} is better. " if len(directions) == 1 else ""
    notes = [what, f"{direction}Rank 1 is best. {mark} marks the best."]
    if len(plan.algorithms) > 1:
        notes += [f"{DAGGER} Significantly worse than the best: {tests.method}", *tests.notes]
    return notes


def cautions(summary: "pd.DataFrame", digits: int, far_references: list[str]) -> list[str]:
    """Where the table could mislead."""
    shown = summary.assign(text=[number(median, digits) for median in summary["median"]])
    ranks = shown[shown["median"].abs() < math.inf].groupby(["problem", "text"], sort=False)["rank"]
    problems = {
        "Medians that look equal differ in later digits on {}.": [
            problem for (problem, _), n_ranks in ranks.nunique().items() if n_ranks > 1
        ],
        "Poor fronts put the reference point far out on {}, which makes hypervolumes look alike. "
        "Give reference_points.": far_references,
        "The ranks and marks leave out {}, which not every algorithm has run.": list(
            summary.loc[summary["rank"].isna(), "problem"]
        ),
    }
    return [note.format(", ".join(dict.fromkeys(on))) for note, on in problems.items() if on]


def _cell(row: Any, digits: int, n_seeds: int) -> str | Best:
    text = "none"
    if math.isfinite(row.median):
        spread = row.upper_quartile - row.lower_quartile
        text = f"{number(row.median, digits)} ({number(spread, digits)})"
    if row.runs < n_seeds:
        text += f", {row.runs}/{n_seeds} runs"
    if row.feasible + row.failed < row.runs:
        text += f", {row.feasible}/{row.runs} feasible"
    text += f", {row.failed} failed" if row.failed else ""
    return Best(text) if row.best else text + f" {DAGGER}" * row.significantly_worse
