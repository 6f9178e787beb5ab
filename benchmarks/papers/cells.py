"""Set our figures beside a paper's."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..common import DOCS, ROOT, Command


def printed(name: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv", **options)


def rounding_of(text: str) -> float:
    """Half a unit of a printed number's last digit."""
    return 0.5 * 10.0 ** -len(text.partition(".")[2])


def within(cells: pd.DataFrame, factor: float) -> pd.Series:
    """Whether ours is within that factor of any value that rounds to the printed one."""
    ours, paper, rounding = cells["ours"], cells["paper"], cells.get("rounding", 0)
    return (ours <= factor * (paper + rounding)) & (paper - rounding <= factor * ours.clip(lower=0))


def publish_cells(command: Command, paper: str, cells: pd.DataFrame, *groupings: list[str]) -> None:
    """Save every cell, and publish how many match in each group. `cells` has `match`."""
    folder = DOCS / "results" if command.write else ROOT / "runs"
    cells.to_csv(folder / f"{paper}.csv", index=False, float_format="%.4g")
    missed, is_lower = ~cells["match"], cells["ours"] < cells["paper"]
    counts = cells[["match"]].assign(cells=1, lower=missed & is_lower, higher=missed & ~is_lower)
    names = (cells[by].astype(str).agg(", ".join, axis=1).to_numpy() for by in groupings)
    table = pd.concat([counts.groupby(name, sort=False).sum() for name in names])
    table.loc["all"] = counts.sum()
    table["match"] = (table["match"] / table["cells"]).map("{:.0%}".format)
    table.columns = ["Matching", "Cells", "Ours lower", "Ours higher"]
    command.publish(f"{paper} cells", table.rename_axis(""))
    print(f"Every cell is in {folder / f'{paper}.csv'}")
