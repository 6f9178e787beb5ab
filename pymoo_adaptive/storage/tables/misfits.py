"""Leave out the rows that are no result of this problem, and say why."""

import warnings
from collections import Counter
from difflib import get_close_matches
from functools import cache
from typing import Any

from .cells import Writer, is_empty, is_unfinished
from .columns import Columns
from .numerals import readings
from .sheet import Sheet


class Misfits:
    """The rows to leave out, by cause. A row counts under the first cause that is found."""

    def __init__(self, sheet: Sheet, columns: Columns) -> None:
        self.sheet, self.columns = sheet, columns
        self.causes: dict[int, tuple[int, str]] = {}
        self._counts = cache(lambda index: Counter(str(cells[index]) for cells in sheet.rows))

    def add_unfinished(self) -> None:
        """A row without values in a table of the user's own is a point to evaluate, and stays."""
        status, by_hand = self.columns.status, self.columns.writer is Writer.HAND
        outputs = [index for index in self.columns.outputs if index is not None]
        for row, cells in enumerate(self.sheet.rows):
            if status is None or not is_unfinished(cells[status]):
                continue
            if by_hand and all(is_empty(cells[index]) for index in outputs):
                for index in outputs:
                    cells[index] = None
            else:
                self.causes[row] = status, 'which is not "ok", "complete", "failed" or the like'

    def add(self, row: int, index: int, options: list[Any] | None) -> None:
        """Note a cell that is empty or holds none of the options, or refuse it as a slip."""
        cell = self.sheet.rows[row][index]
        if self.columns.writer is Writer.HAND:
            if is_empty(cell):
                raise self.sheet.fault(row, index, f"use one of {options}")
            # A dropped option is apt to be in several rows, and a slip in one.
            if self._counts(index)[str(cell)] == 1 and not readings(str(cell)):
                words = {str(option).casefold(): option for option in options or ()}
                if near := get_close_matches(str(cell).casefold(), words, 1, 0.7):
                    advice = f"write {words[near[0]]!r} if that is meant, or else delete the row"
                    raise self.sheet.fault(row, index, advice)
        cause = f"which is not among the options {options}"
        self.causes[row] = index, cause if options else "so the point is not whole"

    def leave_out(self) -> list[int]:
        """Warn once for each cause, take those rows from the sheet, and return the others."""
        sheet = self.sheet
        groups: dict[tuple[int, str], list[int]] = {}
        for row, cause in sorted(self.causes.items()):
            groups.setdefault(cause, []).append(row)
        remarks = []
        for (index, why), rows in groups.items():
            cells = list(dict.fromkeys(repr(sheet.rows[row][index]) for row in rows))
            shown = " or ".join(cells[:5]) + " or others" * (len(cells) > 5)
            more = f"and {len(rows) - 1} more have" if len(rows) > 1 else "has"
            remarks.append(f"{sheet.place(rows[0])}, {more} {sheet.header[index]}={shown}, {why}.")
        kept = [row for row in range(len(sheet.rows)) if row not in self.causes]
        if remarks and not kept:
            raise ValueError(f"No row can be used: {' '.join(remarks)}")
        for remark in remarks:
            warnings.warn(f"{remark} Such rows are left out.", stacklevel=2)
        sheet.keep(kept)
        return kept


def refuse_other_variables(sheet: Sheet, columns: Columns) -> None:
    """Values that were found while something else varied are not those of this problem."""
    for index in columns.other_variables:
        if len({str(cells[index]) for cells in sheet.rows}) > 1:
            raise ValueError(
                f"{sheet.name} varies {sheet.header[index]}, which is no variable of this problem. "
                "Keep only the rows with the value that it has now, or remove that column if it "
                "does not change the results."
            )
