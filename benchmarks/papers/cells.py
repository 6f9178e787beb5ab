"""Set our figures beside a paper's."""

from pathlib import Path

import pandas as pd

from ..common import DOCS, ROOT, Command


def printed(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")


def within(cells: pd.DataFrame, factor: float) -> pd.Series:
    return (cells["ours"] <= factor * cells["paper"]) & (cells["paper"] <= factor * cells["ours"])


def publish_cells(command: Command, paper: str, cells: pd.DataFrame, by: list[str]) -> None:
    """Save every cell, and publish how many match in each group. `cells` has `match`."""
    folder = DOCS / "results" if command.write else ROOT / "runs"
    cells.to_csv(folder / f"{paper}.csv", index=False, float_format="%.4g")
    missed = ~cells["match"]
    counts = cells.assign(
        group=cells[by].astype(str).agg(", ".join, axis=1),
        cells=1,
        lower=missed & (cells["ours"] < cells["paper"]),
        higher=missed & ~(cells["ours"] < cells["paper"]),
    )
    table = counts.groupby("group", sort=False)[["cells", "match", "lower", "higher"]].sum()
    table.loc["all"] = table.sum()
    table["match"] = (table["match"] / table["cells"]).map("{:.0%}".format)
    table.columns = ["Cells", "Matching", "Ours lower", "Ours higher"]
    command.publish(f"{paper} cells", table.rename_axis(""))
    print(f"Every cell is in {folder / f'{paper}.csv'}")
