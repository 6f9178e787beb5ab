"""Rerun the FPO paper's table, with three variables and an archive of 200."""

from typing import Any

import pandas as pd
from scipy import stats

from pymoo_adaptive import FPOMOPSO, MOPSO, CoverRate
from pymoo_adaptive.problems import FPOProblem

from ..common import Command
from .cells import printed, publish_cells, within

# The second is a fit to the table: the text says that the inertia is constant.
SETTINGS: dict[str, Any] = {"published": {}, "fitted": {"w_end": 0.4, "rebound": 0}}


def solutions(algorithm: Any) -> float:
    return len(algorithm.opt)


def cover_rate(algorithm: Any) -> float:
    return CoverRate()(algorithm.opt.get("F"))


def moves(algorithm: Any) -> float:
    return getattr(algorithm, "n_fpo_moves", 0)


MEASURES = {measure.__name__: measure for measure in (solutions, cover_rate, moves)}


def runs_of(command: Command, setting: str, merge: str) -> pd.DataFrame:
    problems = {f: FPOProblem(f, 3) for f in ("griewank", "ackley", "rastrigin")}
    options = {"archive_size": 200, **SETTINGS[setting]}
    swarms = {"mopso": MOPSO(**options)}
    swarms |= {v: FPOMOPSO(variant=v, merge=merge, **options) for v in ("original", "improved")}
    options = {"termination": ("n_gen", 200), "measures": MEASURES}
    return command.compare("fpo", problems, swarms, 40_000, 30, **options).runs


def main(command: Command) -> None:
    paper = printed("fpo-mopso").melt(["function", "measure"], value_name="paper").dropna()
    counts = paper.query("measure == 'solutions'").groupby("function")["paper"]
    rows = {"printed": counts.agg(lambda n: " / ".join(map("{:.0f}".format, n))).to_dict()}
    all_cells = []
    for setting in SETTINGS:
        for merge in ("rank", "dominance"):
            runs = runs_of(command, setting, merge)
            groups = runs.groupby(["problem", "algorithm"], sort=False)
            means = groups[list(MEASURES)].mean()
            ours = [means.loc[(c.function, c.variable), c.measure] for c in paper.itertuples()]
            all_cells.append(paper.assign(ours=ours, setting=setting, merge=merge))
            row = rows[f"{setting}, {merge}"] = {}
            for function, found in means["solutions"].groupby("problem"):
                pair = (groups.get_group((function, v)) for v in ("improved", "original"))
                p_value = stats.mannwhitneyu(*(group["solutions"] for group in pair)).pvalue
                row[function] = " / ".join(map("{:.0f}".format, found)) + f" (p = {p_value:.2f})"
    cells = pd.concat(all_cells)
    publish_cells(command, "fpo", cells.assign(match=within(cells, 1.5)), ["setting", "merge"])
    command.publish("fpo claims", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main(Command(__doc__))
