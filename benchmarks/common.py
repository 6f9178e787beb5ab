"""What the benchmark commands share: options, the runner, and writing tables into the docs."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pymoo_adaptive import Study, compare
from pymoo_adaptive.study.reports.tables import as_markdown

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
FLOOR = 1e-8  # errors below this count as equal


class Command:
    """A benchmark's options. Runs are stored under `runs`, so a command can be stopped at will."""

    def __init__(self, description: str | None, parts: Sequence[str] = ()) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--jobs", type=int, default=2, help="processes to use")
        parser.add_argument("--full", action="store_true", help="more seeds, or the paper's size")
        parser.add_argument("--write", action="store_true", help="put the tables into the docs")
        parser.add_argument("--only", nargs="+", choices=parts, default=parts, help="parts to run")
        options = parser.parse_args()
        self.jobs, self.full, self.write = options.jobs, options.full, options.write
        self.parts = options.only

    def compare(self, folder: str, *args: Any, **kwargs: Any) -> Study:
        return compare(*args, path=ROOT / "runs" / folder, n_jobs=self.jobs, **kwargs)

    def publish(self, name: str, table: pd.DataFrame) -> None:
        """Print a table and, with --write, put it between its markers in the docs."""
        rows = [[table.index.name or "", *table.columns], *table.itertuples()]
        text = as_markdown([[_text(cell) for cell in row] for row in rows])
        print(f"\n{name}\n\n{text}", flush=True)
        marked = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
        for page in DOCS.glob("*.md") if self.write else ():
            content = page.read_text("utf-8")
            page.write_text(marked.sub(lambda m: f"{m[1]}\n{text}\n\n{m[2]}", content), "utf-8")

    def save(self, name: str, figure: Any) -> None:
        folder = DOCS / "images" if self.write else ROOT / "runs"
        figure.savefig(folder / f"{name}.png", dpi=110)


def _text(cell: Any) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if pd.isna(cell):
        return ""
    return f"{cell:,.0f}" if 1000 <= abs(cell) < 1e7 else f"{cell:.3g}"


def medians(study: Study) -> pd.DataFrame:
    """A row for each problem and a column for each algorithm, in the study's order."""
    summary = study.summary()
    table = summary.pivot(index="problem", columns="algorithm", values="median")
    return table.loc[summary["problem"].unique(), summary["algorithm"].unique()]


def values_after(study: Study, n_eval: int, statistic: str) -> pd.DataFrame:
    """A statistic over the seeds of the best value that `n_eval` evaluations had found."""
    curves, cell = study.curves.query(f"n_eval <= {n_eval}"), ["problem", "algorithm"]
    runs = curves.groupby([*cell, "seed"], sort=False)["value"].min()
    return runs.groupby(cell, sort=False).agg(statistic).unstack(sort=False)


def run_parts(description: str | None, *parts: Callable[[Command], None]) -> None:
    command = Command(description, [part.__name__ for part in parts])
    for part in parts:
        if part.__name__ in command.parts:
            part(command)
