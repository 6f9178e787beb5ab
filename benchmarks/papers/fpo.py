"""Rerun the FPO paper's table, with three variables and an unbounded archive."""

from typing import Any

import pandas as pd
from scipy import stats

from pymoo_adaptive import FPOMOPSO, MOPSO, CoverRate
from pymoo_adaptive.problems import FPOProblem

from ..common import Command
from .cells import printed, publish_cells, within


def solutions(algorithm: Any) -> float:
    return len(algorithm.opt)


def cover_rate(algorithm: Any) -> float:
    return CoverRate()(algorithm.opt.get("F"))


def moves(algorithm: Any) -> float:
    return getattr(algorithm, "n_fpo_moves", 0)


def main(command: Command) -> None:
    problems = {f: FPOProblem(f, 3) for f in ("griewank", "ackley", "rastrigin")}
    swarms = {"mopso": MOPSO(archive_size=None)}
    swarms |= {v: FPOMOPSO(archive_size=None, variant=v) for v in ("original", "improved")}
    measures = {measure.__name__: measure for measure in (solutions, cover_rate, moves)}
    options = {"termination": ("n_gen", 200), "measures": measures}
    runs = command.compare("fpo", problems, swarms, 40_000, 30, **options).runs
    means = runs.groupby(["problem", "algorithm"])[list(measures)].mean()
    cells = printed("fpo-mopso").melt(["function", "measure"], value_name="paper").dropna()
    cells["ours"] = [means.loc[(c.function, c.variable), c.measure] for c in cells.itertuples()]
    cells["match"] = within(cells, 1.5)
    publish_cells(command, "fpo", cells, ["measure"])

    rows = {}
    for (function, measure), group in cells.groupby(["function", "measure"], sort=False):
        row = {c.variable: f"{c.ours:.3g} ({c.paper:g})" for c in group.itertuples()}
        mine = runs[runs["problem"] == function].groupby("algorithm")[measure]
        test = stats.mannwhitneyu(mine.get_group("improved"), mine.get_group("original"))
        rows[f"{function}, {measure}"] = row | {"p, improved against original": test.pvalue}
    command.publish("fpo claims", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main(Command(__doc__))
