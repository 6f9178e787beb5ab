"""Read a journal as a table."""

import os
from collections.abc import Container
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.description import Description
from .journals.format import collector_paused, header_in, ids_set_aside, read_content, values_in

if TYPE_CHECKING:
    import pandas as pd

_LAST_COLUMNS = ("status", "error", "generation", "started", "seconds", "clock")


def is_journal(path: str | os.PathLike[str]) -> bool:
    """Whether a file starts with a journal's header."""
    try:
        with Path(path).expanduser().open("rb") as file:
            return header_in(file.readline()) is not None
    except OSError:
        return False


def read_journal(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """Every evaluation in a journal, in the order in which they ended. The run may still go on.

    Parameters
    ----------
    path : str or Path
        A file written through `journal=`.

    Returns
    -------
    pandas.DataFrame
        The columns are `id`; the variables by name, or `x0`, `x1`, ...; `F`, or `F0`, `F1`, ...
        for several objectives, and likewise `G` and `H`; other plain outputs; `status` (`ok`,
        `failed` for NaN or infinity, `error`, `crashed` or `timeout`); `error`; `generation`;
        `started`; the evaluation's `seconds`; and `clock`, the seconds that the run had taken by
        its end. After `retry_failed=True`, `set_aside` marks the rows that no longer count.
        A variable whose name is taken gets the prefix `x.`, and an output `out.`.
        `attrs["problem"]` has `variables`, their `columns`, `low`, `high`, `integer`, `options`,
        `n_obj`, `n_ieq`, `n_eq`, and `weights`: -1 for each objective that is minimised, else 1.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import minimize
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.jsonl")
    ...     res = minimize(get_problem("sphere", n_var=2), None, ("n_eval", 12), journal=path)
    ...     table = read_journal(path)
    >>> len(table), list(table.columns[:5])
    (12, ['id', 'x0', 'x1', 'F', 'status'])
    """
    with collector_paused():
        return _as_table(path)


def _as_table(path: str | os.PathLike[str]) -> "pd.DataFrame":
    import pandas as pd

    stored = read_content(Path(path).expanduser())
    if stored.header is None:
        raise ValueError(f"{path} is not a journal yet: it has no header.")
    problem, rows = stored.problem, stored.rows
    names = Description.from_json(problem).outputs.names
    table = np.array([values_in(row) for row in rows]).reshape(len(rows), len(names))
    values = dict(zip(names, table.T, strict=True))
    last: dict[str, Any] = {name: [row.get(name) for row in rows] for name in _LAST_COLUMNS}
    milliseconds = (np.array(last["started"], float) * 1000).round().astype("int64")
    last["started"] = pd.to_datetime(milliseconds, unit="ms", utc=True)
    columns: dict[str, Any] = {"id": np.array([row["id"] for row in rows], int)}
    reserved, points = {"id", *values, *last}, [row["x"] for row in rows]
    for name in problem["variables"]:
        column = list(map(itemgetter(name), points))
        is_choice = name in problem["options"]
        mixed = is_choice and len({type(option) for option in problem["options"][name]}) > 1
        columns[_free_name(name, "x.", reserved | columns.keys())] = (
            pd.Series(column, dtype=object) if mixed else column if is_choice else np.array(column)
        )
    problem["columns"] = list(columns)[1:]
    columns |= values
    outputs = [row.get("outputs", {}) for row in rows]
    for name in dict.fromkeys(name for output in outputs for name in output):
        column = [output.get(name) for output in outputs]
        columns[_free_name(name, "out.", reserved | columns.keys())] = column
    if set_aside := ids_set_aside(rows):
        last[_free_name("set_aside", "row.", columns)] = [row["id"] in set_aside for row in rows]
    frame = pd.DataFrame(columns | last)
    frame.attrs["problem"] = problem
    return frame


def _free_name(name: str, prefix: str, taken: Container[str]) -> str:
    while name in taken:
        name = prefix + name
    return name
