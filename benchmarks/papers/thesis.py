"""Rerun Kumagai's tables 5.2 to 7.2: unbounded searches from the thesis's boxes, by their means."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import pymoo_adaptive as pa
from pymoo_adaptive.problems import THESIS_FUNCTIONS, ThesisProblem

from ..common import Command
from .cells import printed, publish_cells, within

FREE = {"bounded": False}
SCHEDULES = ("linear", "exponential")
BASELINES = {
    "pso": pa.ParticleSwarm(**FREE),
    "de": pa.DifferentialEvolution(**FREE),
    "firefly": pa.Firefly(alpha=0.2, gamma=1e-4, **FREE),
    "bee_colony": pa.BeeColony(**FREE),
}


class Thesis:
    def __init__(self, command: Command) -> None:
        self.command = command
        sizes = (10, 50, 100, 300) if command.full else (10, 50, 100)
        self.problems = {f"{f} {n}": ThesisProblem(f, n) for f in THESIS_FUNCTIONS for n in sizes}
        self.optima = {name: p.pareto_front().item() for name, p in self.problems.items()}

    def means(self, algorithms: dict[str, Any], budget: int, at: int) -> pd.DataFrame:
        """Mean values after `at` evaluations. A method without a schedule needs only one run."""
        seeds = 50 if self.command.full else 10
        curves = self.command.compare(
            f"thesis-{budget}", self.problems, algorithms, budget, seeds
        ).curves
        runs = (
            curves[curves["n_eval"] <= at].groupby(["problem", "algorithm", "seed"])["value"].min()
        )
        return runs.groupby(["problem", "algorithm"]).mean().unstack()[list(algorithms)]

    def cuckoo(self, budget: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        betas = np.linspace(0.3, 1.99, 35) if self.command.full else [0.4, 0.7, 1, 1.3, 1.6, 1.9]
        fixed = {f"cuckoo {b:.2f}": pa.CuckooSearch(alpha=0.1, beta=b, **FREE) for b in betas}
        steered = {s: pa.AdaptiveCuckooSearch(alpha=0.1, schedule=s, **FREE) for s in SCHEDULES}
        return self.means(fixed, budget, budget), self.means(steered, budget, budget)

    def difference(self, budget: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        betas = np.linspace(1, 3, 11) if self.command.full else [1.2, 1.4, 1.6, 2.0, 2.4, 2.8]
        # The tables match one point at a time. The long runs take four, at a quarter of the cost.
        options = {"n_offsprings": 1 if self.command.full or budget == 2000 else 4, **FREE}
        fixed = {f"beta_{b:.1f}": pa.DifferenceSearch(beta=b, **options) for b in betas}
        steered = {s: pa.AdaptiveDifferenceSearch(schedule=s, **options) for s in SCHEDULES}
        return self.means(fixed, budget, budget), self.means(steered, budget, budget)

    def cells(
        self, table: str, ours: pd.DataFrame, paper: pd.DataFrame, budget: int
    ) -> Iterator[Any]:
        paper = paper.set_index(paper["function"] + " " + paper["n_var"].astype(str))
        for problem in ours.index.intersection(paper.index):
            for column in ours.columns.intersection(paper.columns):
                values = ours.loc[problem, column], float(paper.loc[problem, column])
                errors = [value - self.optima[problem] for value in values]
                yield table, budget, problem, column, *errors

    def run(self) -> None:
        cells, claims = [], {}
        tables = {name: printed(name) for name in ("cuckoo", "adaptive-difference-search")}
        difference = tables["adaptive-difference-search"]
        difference["evaluations"] = 20 * difference["generations"]
        plain = printed("difference-search")
        for table, method, budget in [
            ("adaptive-difference-search", self.difference, 2000),
            ("adaptive-difference-search", self.difference, 20_000),
            ("cuckoo", self.cuckoo, 1000),
            # One evaluation at a time makes these long runs slow.
            *[("cuckoo", self.cuckoo, 10_000)] * self.command.full,
        ]:
            fixed, steered = method(budget)
            paper = tables[table].query(f"evaluations == {budget}")
            over_beta = {"best": fixed.min(axis=1), "median": fixed.median(axis=1)}
            cells += self.cells(table, steered.assign(**over_beta), paper, budget)
            for schedule in SCHEDULES:
                same = paper[paper["n_var"].isin({p.n_var for p in self.problems.values()})]
                claims[f"{table}, {budget:,}, {schedule}"] = {
                    "Ours beats the median beta": _share(steered[schedule] < over_beta["median"]),
                    "In the thesis": _share(same[schedule] <= same["median"]),
                    "Ours beats the best beta": _share(steered[schedule] < over_beta["best"]),
                }
            if method == self.difference:
                ours = fixed.join(self.means(BASELINES, 20_000, budget))
                paper = plain.query(f"evaluations == {budget}")
                cells += self.cells("difference-search", ours, paper, budget)
        frame = pd.DataFrame(
            cells, columns=["table", "budget", "problem", "column", "ours", "paper"]
        )
        # The tables round to two decimals, so all below 0.005 is alike.
        rounded = (frame["ours"] - frame["paper"]).abs() < 0.005
        frame["match"] = within(frame, 1.5) | rounded
        publish_cells(self.command, "thesis", frame, ["table", "budget"])
        self.command.publish("thesis claims", pd.DataFrame(claims).T)


def _share(wins: pd.Series) -> str:
    return f"{wins.sum()} of {len(wins)}"


if __name__ == "__main__":
    Thesis(Command(__doc__)).run()
