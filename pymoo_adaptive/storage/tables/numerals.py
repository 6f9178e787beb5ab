"""Read numbers that are written with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from typing import Any

_SIGNS = str.maketrans("\u2212\u2013\u2010\u2019", "---'")
# Only the forms that mean the same: a superscript must not become a digit.
_SIGNS |= {ord(space): ord(" ") for space in "\xa0\u202f\u2009"}
_SIGNS |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])(?:\d{{2,3}}(?P=gap))*\d{{3}}(?:[{mark}]\d*)?"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped})")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark with which it is a number."""
    text, found = text if text.isascii() else text.translate(_SIGNS), {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            found[mark] = float(digits.replace(mark, ".").lower().replace("d", "e"))
    return found


def marks_in(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    marks: set[str] = set()
    for cell in cells:
        # A cell without another mark than those known can prove nothing new.
        news = isinstance(cell, str) and any(m in cell and m not in marks for m in ".,")
        if news and len(found := readings(cell)) == 1:
            marks |= found.keys()
    return marks


def number_in(text: str, table_marks: set[str], column_marks: set[str]) -> float | None:
    """The value of `text`, or None if it is no number.

    In 1.234 or 1,234 the mark is decimal if the table or the column shows no other. To mean
    thousands, which is rarer, both must show the other.
    """
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    for mark, value in found.items():
        agreeing = [marks == {mark} for marks in (table_marks, column_marks)]
        if any(agreeing) if mark in text else all(agreeing):
            return value
    small, large = sorted(found.values(), key=abs)
    raise ValueError(
        f"it may be {small:.3f} or {large:.0f}. Write it as {text}0 for the first, or as "
        f"{large:.0f} for the second"
    )
