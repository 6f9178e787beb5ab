"""Write a table of text in several formats, such that names stay text."""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...core.parameters import Number, OneOf


class Best(NamedTuple):
    """A cell that stands out: in bold or, in plain text, with a star."""

    text: str


Rows = Sequence[Sequence[str | Best]]
DAGGER = "\N{DAGGER}"
_NOTE_WIDTH = 75  # characters that fit the page of a LaTeX article

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    DAGGER: r"\dag{}",
}


def check_format(format: str, digits: int) -> None:
    OneOf((*WRITERS, "csv")).check("format", format)
    Number(1, whole=True).check("digits", digits)


def number(value: float, digits: int) -> str:
    """The one notation that suits numbers of every size."""
    return f"{value:.{digits - 1}e}"


def _written(rows: Rows, escape: Callable[[str], str], best: str) -> list[list[str]]:
    def write(cell: str | Best) -> str:
        if isinstance(cell, Best):
            return best.format(write(cell.text))
        return escape(re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", cell))

    return [[write(cell) for cell in row] for row in rows]


def as_text(rows: Rows, notes: Sequence[str] = ()) -> str:
    *cells, below = _written([*rows, notes], str, "{} *")
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join([*lines, *[""] * bool(below), *below])


def as_markdown(rows: Rows, notes: Sequence[str] = ()) -> str:
    # An underscore inside a word is no emphasis, and reads better unescaped.
    special = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
    header, *body, below = _written([*rows, notes], partial(special.sub, r"\\\g<0>"), "**{}**")
    lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body]]
    return "\n".join([*lines, *[""] * bool(below), *below])


def as_latex(rows: Rows, notes: Sequence[str] = ()) -> str:
    """A `tabular` that needs no package."""
    escapes, n = str.maketrans(_LATEX), len(rows[0])
    notes = [line for note in notes for line in textwrap.wrap(note, _NOTE_WIDTH)]
    *cells, below = _written([*rows, notes], lambda text: text.translate(escapes), r"\textbf{{{}}}")
    header, *body = (" & ".join(row) + r" \\" for row in cells)
    footer = [rf"\multicolumn{{{n}}}{{l}}{{\footnotesize {note}}} \\" for note in below]
    begin = rf"\begin{{tabular}}{{{'l' * n}}}"
    lines = [begin, r"\hline", header, r"\hline", *body, r"\hline", *footer, r"\end{tabular}"]
    return "\n".join(lines)


WRITERS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}


def as_csv(rows: Sequence[Sequence[Any]]) -> str:
    """A name that a spreadsheet would take for a formula gets an apostrophe in front."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow(f"'{cell}" if _looks_like_formula(cell) else cell for cell in row)
    return text.getvalue()


def _looks_like_formula(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.match(r"\s*[=+\-@]|[\t\r]", cell))
