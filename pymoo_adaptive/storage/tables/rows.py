"""Tell a table's points from its units, totals and notes."""

import re
import warnings
from typing import Any

from ...core.description import Variables
from .cells import STATES, Writer, is_blank, is_nan, status_in, truth_in
from .columns import Columns, key_of
from .numerals import readings
from .sheet import Sheet

_SUMMARY = re.compile(r"((grand|sub)?totals?|sum(me)?|gesamt|somme|mean|average|mittelwert):?")
_LIKE_A_NUMBER = re.compile(r"[^\w\[(#]*\d")


def keep_points(sheet: Sheet, columns: Columns, variables: Variables) -> None:
    """Leave in the sheet only the rows that are points, each as wide as the header."""
    choices = {i for i, one in zip(columns.variables, variables, strict=True) if one.options}
    labels = {key_of(str(option)) for variable in variables for option in variable.options}
    used, kept, notes = columns.used, [], []

    def is_value(index: int, cell: Any) -> bool:
        if not isinstance(cell, str):
            return index in choices or not (cell is None or is_nan(cell))
        known = index in choices and key_of(cell) in labels
        return known or bool(_LIKE_A_NUMBER.match(cell)) or truth_in(cell) is not None

    def is_trial(cells: list[Any]) -> bool:
        """One that has not begun has a status and no values."""
        status = None if columns.writer is Writer.HAND else columns.status
        return status is not None and status < len(cells) and status_in(cells[status]) in STATES

    for row, cells in enumerate(sheet.rows):
        first = next((cell for cell in cells if not is_blank(cell)), None)
        label = key_of(first) if isinstance(first, str) and first[:1].isalpha() else ""
        if _SUMMARY.fullmatch(label) and label not in labels:
            notes.append(row)
        elif cells == sheet.header:
            continue
        elif any(is_value(i, cells[i]) for i in used if i < len(cells)) or is_trial(cells):
            kept.append(row)
        elif row and any(isinstance(cell, str) and not is_blank(cell) for cell in cells):
            notes.append(row)  # the first may hold units, which need no remark
    if notes:
        warnings.warn(
            f"{sheet.place(notes[0])}, is left out, as a total or a note and not a point"
            + (f", and so are {len(notes) - 1} more." if len(notes) > 1 else "."),
            stacklevel=2,
        )
    sheet.keep(kept)
    _fit_to_header(sheet, used)


def _fit_to_header(sheet: Sheet, used: list[int]) -> None:
    """Refuse a row whose cells may have slipped into other columns, and fill up the rest."""
    width, lengths = len(sheet.header), {len(cells) for cells in sheet.rows}
    if lengths <= {width}:
        return
    longest = max(sheet.rows, key=len)[:width]
    ignored_numbers = [i for i, cell in enumerate(longest) if i not in used and readings(str(cell))]
    for row, cells in enumerate(sheet.rows):
        uneven = sheet.delimiter == "," and len(lengths) > 1
        too_long = len(cells) > width and (uneven or any(cells[width:]))
        too_short = max(used) < len(cells) <= max(ignored_numbers, default=0)
        if too_long or too_short:
            raise ValueError(
                f"{sheet.place(row)}, has {len(cells)} cells but the header has {width}. Give "
                "each column one heading and one cell, and put quotes around a number or a text "
                f"that holds {sheet.delimiter!r}."
            )
        cells += [""] * (width - len(cells))
