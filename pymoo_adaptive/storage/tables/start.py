"""Read the first points of a run from a table."""

import os
import sys
import warnings
from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.description import Description, Variables
from ...core.signs import turned
from ...core.space import Array
from ..journal import is_journal, read_journal
from .cells import STATES, CellReader, Writer, is_nan, says_failed, status_in
from .columns import Columns, Headings, is_heading
from .exports import headings_of, is_export_heading, with_constraints_spread
from .misfits import Misfits, refuse_other_variables
from .numerals import marks_in
from .rows import keep_points
from .sheet import Sheet, sheet_of_file, sheet_of_frame


def is_table(source: Any) -> bool:
    """Whether it is a path or a DataFrame."""
    pandas = sys.modules.get("pandas")
    is_frame = pandas is not None and isinstance(source, pandas.DataFrame)
    return is_frame or isinstance(source, str | os.PathLike)


def read_start(source: Any, problem: Description) -> tuple[Array, Array, Array]:
    """The points, their values with objectives to be minimised, and which rows have values."""
    if isinstance(source, str | os.PathLike):
        name, path = f"sampling={str(source)!r}", _existing(source)
        source = (
            read_journal(path) if is_journal(path) else _sheet_of_csv(path, name, problem.variables)
        )
    else:
        name = "sampling"
    stored = None if isinstance(source, Sheet) else source.attrs.get("problem")
    of_journal = isinstance(stored, dict)
    if of_journal:
        problem = _as_in_journal(problem, source.attrs["problem"], name)
    sheet = source if isinstance(source, Sheet) else sheet_of_frame(source, name)
    sheet = with_constraints_spread(sheet, problem.outputs.n_ieq)
    columns = _columns(sheet, problem, of_journal)
    keep_points(sheet, columns, problem.variables)
    if not sheet.rows and sheet.delimiter:
        raise ValueError(f"{sheet.name} has a header but no points.")
    readers = _readers(sheet, columns, problem)
    X = _read_variables(sheet, columns, problem, readers)
    refuse_other_variables(sheet, columns)
    values, known = _read_outputs(sheet, columns, problem, readers)
    return X, turned(values, problem.signs), known


class MissingTable(FileNotFoundError, TypeError):
    """Also a `TypeError`, since the text may be meant as something other than a path."""


def _existing(source: str | os.PathLike[str]) -> Path:
    if not (path := Path(source).expanduser()).is_file():
        raise MissingTable(
            f"sampling={str(source)!r} is not allowed: there is no such file. Use the path of a "
            "CSV file or of a journal, a DataFrame, or the points themselves."
        )
    return path


def _sheet_of_csv(path: Path, name: str, variables: Variables) -> Sheet:
    def is_ours(cell: str) -> bool:
        return is_heading(cell.removeprefix("%"), variables) or is_export_heading(cell)

    labels = [str(option) for variable in variables for option in variable.options]
    return sheet_of_file(path, name, is_ours, variables.names + labels)


def _as_in_journal(problem: Description, stored: dict[str, Any], name: str) -> Description:
    """The problem under the journal's headings and labels, if its values are of the same kind."""
    theirs = Description.from_json(stored).variables
    cause = problem.difference_of_outputs(stored)
    if sorted(theirs.names) != sorted(names := problem.variables.names):
        cause = f"it has the variables {theirs.names}, not {names}"
    if cause:
        raise ValueError(
            f"{name} is the journal of another problem: {cause}. To use only its points, pass them "
            "as an array."
        )
    members = []
    for variable in problem.variables:
        place = theirs.names.index(str(variable.name))
        members.append(
            replace(variable.as_in(theirs.members[place]), name=stored["columns"][place])
        )
    return replace(problem, variables=Variables(members, named=True))


def _columns(sheet: Sheet, problem: Description, of_journal: bool) -> Columns:
    if of_journal:
        headings = Headings(sheet.header, sheet.header, sheet.header, Writer.JOURNAL)
    else:
        headings = headings_of(sheet.header, problem.variables.names, problem.outputs.names)
    columns = Columns(headings, problem, sheet.name)
    # A column "state" is the status only if it holds a trial's states, and not those of matter.
    if columns.status is None and (state := columns.state) is not None:
        words = {status_in(cells[state]) for cells in sheet.rows if state < len(cells)}
        columns.status = state if words.intersection(STATES) else None
    return columns


def _readers(sheet: Sheet, columns: Columns, problem: Description) -> dict[int, CellReader]:
    marks = {index: marks_in(cells[index] for cells in sheet.rows) for index in columns.used}
    in_table: set[str] = set().union(*marks.values())
    for index, variable in zip(columns.variables, problem.variables, strict=True):
        if variable.integer and not variable.indexed:  # such a column has no decimals to show
            marks[index] = in_table
    by_program = columns.writer is not Writer.HAND and sheet.delimiter == " "
    if not in_table and (sheet.delimiter in (",", None) or len(sheet.header) == 1 or by_program):
        in_table = {"."}
    return {index: CellReader(in_table, marks[index]) for index in marks}


def _read_column(
    sheet: Sheet, index: int, read: Callable[[Any], Any], skipped: Container[int] = ()
) -> list[Any]:
    values = []
    for row, cells in enumerate(sheet.rows):
        try:
            values.append(None if row in skipped else read(cells[index]))
        except ValueError as error:
            raise sheet.fault(row, index, str(error)) from None
    return values


def _read_variables(
    sheet: Sheet, columns: Columns, problem: Description, readers: dict[int, CellReader]
) -> Array:
    """The points. Rows that are no result of this problem are taken from the sheet."""
    writer, misfits = columns.writer, Misfits(sheet, columns)
    misfits.add_unfinished()
    X = np.empty((len(sheet.rows), len(problem.variables)))
    for place, (index, variable) in enumerate(
        zip(columns.variables, problem.variables, strict=True)
    ):
        if options := list(variable.options):
            read = partial(readers[index].option, options=options, writer=writer)
            column = _read_column(sheet, index, read, misfits.causes)
        else:
            binary = variable.integer and variable.low >= 0 and variable.high <= 1
            number = partial(readers[index].coordinate, binary=binary, writer=writer)
            column = _read_column(sheet, index, number, misfits.causes)
            column = [value if value is None else variable.number(value) for value in column]
        for row, value in enumerate(column):
            if value is None and row not in misfits.causes:
                misfits.add(row, index, options)
        X[:, place] = column
    return X[misfits.leave_out()]


def _read_outputs(
    sheet: Sheet, columns: Columns, problem: Description, readers: dict[int, CellReader]
) -> tuple[Array, Array]:
    n_obj, names = problem.outputs.n_obj, problem.outputs.names
    values = np.full((len(sheet.rows), len(names)), np.nan)
    given = np.zeros(values.shape, dtype=bool)
    for place, index in enumerate(columns.outputs):
        if index is not None:
            column = _read_column(sheet, index, readers[index].output)
            values[:, place] = np.array(column, dtype=float)
            given[:, place] = [value is not None for value in column]
    failed = (given & ~np.isfinite(values)).any(axis=1)
    if columns.status is not None:
        words = [status_in(cells[columns.status]) for cells in sheet.rows]
        failed |= np.array([says_failed(word) for word in words], dtype=bool)
    else:
        _warn_of_gaps(sheet, columns, names)
    values[failed] = np.nan
    for row in np.flatnonzero(given[:, :n_obj].any(axis=1) & ~given.all(axis=1) & ~failed).tolist():
        lacking = ", ".join(np.array(names)[~given[row]])
        raise ValueError(
            f"{sheet.place(row)}, has a value in F but lacks {lacking}. Add what it lacks, or "
            "empty its F to have the point evaluated again."
        )
    others = [h for i, h in enumerate(sheet.header) if h and i not in columns.variables]
    if others and all(index is None for index in columns.outputs[:n_obj]):
        warnings.warn(
            f"{sheet.name} has no column {', '.join(names[:n_obj])}, so every point is evaluated. "
            f"If the objective is among {others[:12]}, rename it.",
            stacklevel=2,
        )
    return values, given.all(axis=1) | failed


def _warn_of_gaps(sheet: Sheet, columns: Columns, names: list[str]) -> None:
    """pandas fills a gap with NaN, so in a DataFrame a failure and a gap look the same."""
    for name, index in zip(names, columns.outputs, strict=True):
        rows = [
            r for r, cells in enumerate(sheet.rows) if index is not None and is_nan(cells[index])
        ]
        if rows:
            warnings.warn(
                f"{sheet.place(rows[0])}, has NaN in {name}. Such rows count as failed, and are "
                "not evaluated. To have them evaluated, pass frame.convert_dtypes(), which turns "
                "NaN into pandas.NA. To mark a failure without this warning, use infinity.",
                stacklevel=2,
            )
            return
