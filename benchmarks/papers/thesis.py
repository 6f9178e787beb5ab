"""Rerun Kumagai's tables 5.2 to 7.2: unbounded searches from the thesis's boxes, by their means."""

from typing import Any

import numpy as np
import pandas as pd

import pymoo_adaptive as pa
from pymoo_adaptive.problems import THESIS_FUNCTIONS, ThesisProblem

from ..common import Command, values_after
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
    """Collects the `cells` beside the printed ones, and the counts behind the `claims`."""

    def __init__(self, command: Command) -> None:
        self.command = command
        sizes = (10, 50, 100, 300) if command.full else (10, 50, 100)
        self.problems = {f"{f} {n}": ThesisProblem(f, n) for f in THESIS_FUNCTIONS for n in sizes}
        self.optima = pd.Series({n: p.pareto_front().item() for n, p in self.problems.items()})
        self.cells: list[pd.DataFrame] = []
        self.claims: dict[str, dict[str, str]] = {}

    def cuckoo(self, budget: int) -> None:
        betas = [0.3, 0.6, 0.9, 1.2, 1.45, 1.7, 1.99]
        betas = np.linspace(0.3, 1.99, 35) if self.command.full else betas
        options = {"alpha": 0.1, "n_offsprings": self.batch(budget), **FREE}
        fixed = {f"cuckoo {b:.2f}": pa.CuckooSearch(beta=b, **options) for b in betas}
        steered = {s: pa.AdaptiveCuckooSearch(alpha=0.1, schedule=s, **FREE) for s in SCHEDULES}
        self.add_steered("cuckoo", budget, self.means(fixed, budget), self.means(steered, budget))

    def difference(self, budget: int) -> None:
        betas = np.linspace(1, 3, 11).round(1)
        options = {"n_offsprings": self.batch(budget), **FREE}
        fixed = self.means(
            {f"beta_{b}": pa.DifferenceSearch(beta=b, **options) for b in betas}, budget
        )
        steered = self.means(
            {s: pa.AdaptiveDifferenceSearch(schedule=s, **options) for s in SCHEDULES}, budget
        )
        tabled = fixed[["beta_1.2", "beta_1.4", "beta_2.0"]]
        self.add_steered("adaptive-difference-search", budget, fixed, steered)
        self.add_cells("difference-search", budget, tabled.join(self.means(BASELINES, budget)))

    def batch(self, budget: int) -> int:
        """The tables match one point at a time. The long runs take four, at a third of the cost."""
        return 1 if self.command.full or budget <= 2000 else 4

    def means(self, algorithms: dict[str, Any], budget: int) -> pd.DataFrame:
        seeds = 50 if self.command.full else 10
        study = self.command.compare(f"thesis-{budget}", self.problems, algorithms, budget, seeds)
        return values_after(study, budget, "mean")

    def table(self, name: str, budget: int) -> pd.DataFrame:
        """The printed rows of our problems."""
        paper = printed(name)
        evaluations = paper["evaluations"] if "evaluations" in paper else 20 * paper["generations"]
        paper = paper.set_index(paper["function"] + " " + paper["n_var"].astype(str))
        return paper[(evaluations == budget).to_numpy() & paper.index.isin(self.problems)]

    def add_cells(self, table: str, budget: int, ours: pd.DataFrame) -> None:
        sides = {"ours": ours, "paper": self.table(table, budget)[ours.columns]}
        errors = {side: values.sub(self.optima, axis=0).stack() for side, values in sides.items()}
        cells = pd.concat({(table, budget): pd.DataFrame(errors).dropna()})
        self.cells.append(cells.rename_axis(["table", "budget", "problem", "column"]).reset_index())

    def add_steered(
        self, table: str, budget: int, fixed: pd.DataFrame, steered: pd.DataFrame
    ) -> None:
        best, median, paper = fixed.min(axis=1), fixed.median(axis=1), self.table(table, budget)
        self.add_cells(table, budget, steered.assign(best=best, median=median))
        for schedule in SCHEDULES:
            self.claims[f"{table}, {budget:,}, {schedule}"] = {
                "Ours beats the median beta": _share(steered[schedule] < median),
                "In the thesis": _share(paper[schedule] <= paper["median"]),
                "Ours beats the best beta": _share(steered[schedule] < best),
            }

    def publish(self) -> None:
        cells = pd.concat(self.cells, ignore_index=True)
        # The tables round to two decimals, so all below 0.005 is alike.
        cells["match"] = within(cells, 1.5) | ((cells["ours"] - cells["paper"]).abs() < 0.005)
        publish_cells(self.command, "thesis", cells, ["table", "budget"])
        self.command.publish("thesis claims", pd.DataFrame(self.claims).T)


def _share(wins: pd.Series) -> str:
    return f"{wins.sum()} of {len(wins)}"


def main(command: Command) -> None:
    thesis = Thesis(command)
    for budget in (1000, 10_000):
        thesis.cuckoo(budget)
    for budget in (2000, 20_000):
        thesis.difference(budget)
    thesis.publish()


if __name__ == "__main__":
    main(Command(__doc__))
