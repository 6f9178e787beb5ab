"""What a cell means as a variable's value or as an output."""

import math
import re
import unicodedata
from collections.abc import Callable
from enum import Enum
from numbers import Number
from typing import Any

import numpy as np

from .numerals import number_in

_TRUE = ("true", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "ja", "oui")
_FALSE = ("false", "no", "falsch", "faux", "falso", "onwaar", "nein", "non")
_TRUTHS = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
_BLANKS = {"", "-", "\u2013", "\u2014", "none", "null", "<na>"}
_FAILURE = re.compile(
    r"[+\-\u2212]?(nan|inf|infinity|\u221e)|n/?a|#[\w/]+[!?]|#n/?[avd]"
    r"|fail(ed|ure)?|error|crash(ed)?|time(d )?-?out"
)
STATES = ("complete", "fail", "pruned", "running", "waiting")  # of a trial in Optuna
_SUCCESS = re.compile(r"ok(ay)?|completed?|success(ful)?|succeeded|done|finished|converged|passed")


class Writer(Enum):
    """Who filled the cells, which says how far one may differ from the option that it means."""

    JOURNAL = "a journal, whose cells have kept their types"
    EXPORT = "a program, which spells an option in one way"
    HAND = "a person or a spreadsheet"


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _BLANKS)


def is_nan(cell: Any) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def says_failed(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_FAILURE.fullmatch(cell.strip().lower()))


def is_empty(cell: Any) -> bool:
    return is_blank(cell) or is_nan(cell)


def status_in(cell: Any) -> str:
    """The word alone, also of an enum such as TrialState.FAIL."""
    word = "" if is_empty(cell) else _folded(str(cell)).removesuffix(".")
    return re.sub(r"^[a-z]+\.(?=[a-z])", "", word)


def is_unfinished(cell: Any) -> bool:
    """Whether it is a status that tells of neither success nor failure."""
    word = status_in(cell)
    return bool(word) and not says_failed(word) and not _SUCCESS.fullmatch(word)


def truth_in(cell: Any) -> bool | None:
    if isinstance(cell, str):
        return _TRUTHS.get(cell.strip().lower())
    return bool(cell) if isinstance(cell, bool | np.bool_) else None


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _is_number(option: Any) -> bool:
    return isinstance(option, Number) and not isinstance(option, bool)


class CellReader:
    """Reads the cells of one column. A `ValueError` says what is wrong with one."""

    def __init__(self, table_marks: set[str], column_marks: set[str]) -> None:
        self.marks = table_marks, column_marks

    def output(self, cell: Any) -> float | None:
        """None for a value that is yet to be found, and NaN for a failure."""
        if (number := self._number(cell)) is not None or is_blank(cell):
            return number
        if says_failed(cell):
            return math.nan
        raise ValueError('write a number, "failed", or nothing to have the point evaluated')

    def coordinate(self, cell: Any, binary: bool, writer: Writer) -> float | None:
        """None where a program left a gap, as for a variable that a trial did not use."""
        if writer is not Writer.HAND and is_empty(cell):
            return None
        number = self._number(cell)
        if number is None and binary:
            number = truth_in(cell)
        if number is None or not math.isfinite(number):
            raise ValueError("write TRUE or FALSE" if binary else "write a plain, finite number")
        return number

    def option(self, cell: Any, options: list[Any], writer: Writer) -> int | None:
        """The index of the option, by the strictest likeness that any has to the cell, or None."""
        is_text = isinstance(cell, str)
        for index, option in enumerate(options):
            if option is cell:
                return index
        text, truth = str(cell).strip(), truth_in(cell)
        is_number = not is_text and truth is None
        typed: list[Callable[[Any], Any]] = [
            lambda option: type(option) is type(cell) and np.array_equal(option, cell),
            lambda option: is_number and _is_number(option) and option == self._number(cell),
            lambda option: option is None and is_nan(cell),
        ]
        written: list[Callable[[Any], Any]] = [
            lambda option: str(option).strip() == text,
            lambda option: getattr(option, "__name__", None) == text,
            lambda option: _is_number(option) and option == self._number(cell),
            lambda option: isinstance(option, bool) and option is truth,
            lambda option: option is None and not text,
        ]
        loose: list[Callable[[Any], Any]] = [
            lambda option: _folded(str(option)) == _folded(text),
            lambda option: truth is not None and truth_in(option) is truth,
            lambda option: isinstance(option, Number) and option == self._number(cell),
            lambda option: option is None and is_blank(cell),
            # A spreadsheet turns the label "01" into the number 1.
            lambda option: isinstance(option, str) and self._same_number(option, cell),
        ]
        # Elsewhere text has no type, so it cannot tell the option "1" from the option 1.
        likenesses = typed if writer is Writer.JOURNAL else typed * (not is_text) + written
        # From a program, "Adam" is an option that was dropped, and no way to write "adam".
        for alike in likenesses + loose * (writer is Writer.HAND):
            found = [index for index, option in enumerate(options) if alike(option)]
            if len({repr(options[index]) for index in found}) > 1:
                raise ValueError(f"it fits each of the options {[options[i] for i in found]}")
            if found:
                return found[0]
        return None

    def _same_number(self, option: str, cell: Any) -> bool:
        number = self._number(cell)
        return number is not None and number == number_in(option, {"."}, {"."})

    def _number(self, cell: Any) -> float | None:
        if isinstance(cell, str):
            return number_in(cell.strip(), *self.marks)
        if isinstance(cell, list | tuple | np.ndarray):
            return self._number(np.ravel(cell).item()) if np.size(cell) == 1 else None
        return float(cell) if hasattr(cell, "__float__") else None
