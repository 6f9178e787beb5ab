"""Run a benchmark's cells once. The peers' scores are kept in the repository."""

import hashlib
import json
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from .common import ROOT, Command

Cell = dict[str, Any]  # the arguments of one run, with its `algorithm`
KEPT = Path(__file__).with_name("scores")


@cache
def _version() -> str:
    """Changes with any of our algorithms, whose runs are then made again."""
    folders = (ROOT / "pymoo_adaptive" / name for name in ("core", "methods"))
    sources = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def _file(name: str, cell: Cell, all_ours: bool) -> Path:
    if all_ours or cell["algorithm"].startswith(("Adaptive", "without")):
        return ROOT / "runs" / f"{name}-{_version()}.jsonl"
    return KEPT / f"{name}.jsonl"


def _scored(run: Callable[..., dict[str, Any]], cell: Cell) -> tuple[Cell, dict[str, Any]]:
    return cell, run(**cell)


def measure(
    command: Command,
    name: str,
    run: Callable[..., dict[str, Any]],
    cells: Iterable[Cell],
    all_ours: bool = False,
) -> pd.DataFrame:
    """A row for each cell, with the plain values that `run(**cell)` returns."""
    wanted = {json.dumps(cell): cell for cell in cells}
    found = {}
    for path in {_file(name, cell, all_ours) for cell in wanted.values()}:
        for line in path.read_text().splitlines() if path.exists() else ():
            cell, score = json.loads(line)
            found[json.dumps(cell)] = score
    missing = (delayed(_scored)(run, cell) for key, cell in wanted.items() if key not in found)
    for cell, score in Parallel(command.jobs, return_as="generator_unordered")(missing):
        score = {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in score.items()}
        found[json.dumps(cell)] = score
        (path := _file(name, cell, all_ours)).parent.mkdir(exist_ok=True)
        with path.open("a") as file:
            file.write(json.dumps([cell, score], separators=(",", ":")) + "\n")
    return pd.DataFrame([cell | found[key] for key, cell in wanted.items()])


def grid(**choices: Iterable[Any]) -> list[Cell]:
    cells: list[Cell] = [{}]
    for name, values in choices.items():
        values = list(values)
        cells = [cell | {name: value} for cell in cells for value in values]
    return cells


def mean_median_worst(scores: pd.Series) -> str:
    """A table's cell for scores of which more is better."""
    return f"{scores.mean():.3f} / {scores.median():.2f} / {scores.min():.2f}"


def ranked(runs: pd.DataFrame, column: str, block: list[str], higher_is_better: bool) -> pd.Series:
    """Each algorithm's mean, with its mean rank among the runs of one `block` in brackets."""
    ranks = runs.groupby(block)[column].rank(ascending=not higher_is_better)
    means = runs.assign(rank=ranks).groupby("algorithm", sort=False)[[column, "rank"]].mean()
    return means.apply(lambda row: "{:.3f} ({:.2f})".format(*row), axis=1)
