"""Split a DataFrame or a CSV file into a header and rows of cells."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MAX_BYTES = 50_000_000
MAX_ROWS = 200_000
_TITLE_LINES = 100  # how far down the header may be
_DELIMITERS = ";,\t| "  # a single column takes the first, which leaves its decimal commas whole
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "mac_roman", "cp850")
_NOT_TEXT = {
    b"PK\x03\x04": "an .xlsx or .ods workbook, or a zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
}
_END = "\x1f"  # a last line of our own, which an open quotation mark would swallow


@dataclass
class Sheet:
    """Cells as they were found. `places` has the line or the index label of each row."""

    name: str
    header: list[str]
    rows: list[list[Any]]
    places: list[Any]
    delimiter: str | None = None  # None unless it was a text file

    def place(self, row: int) -> str:
        return f"{self.name}, {'line' if self.delimiter else 'row'} {self.places[row]}"

    def fault(self, row: int, index: int, advice: str) -> ValueError:
        cell = self.rows[row][index]
        return ValueError(f"{self.place(row)}, has {self.header[index]}={cell!r}: {advice}.")

    def keep(self, rows: list[int]) -> None:
        self.rows, self.places = [self.rows[r] for r in rows], [self.places[r] for r in rows]


def sheet_of_frame(frame: Any, name: str) -> Sheet:
    """The index comes first, as it would in a CSV file."""
    _check_rows(name, len(frame))
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    labels = ["" if n is None or n in frame.columns else n for n in frame.index.names]
    columns = [*levels, *(column for _, column in frame.items())]
    rows = [list(row) for row in zip(*(_cells_of(column) for column in columns), strict=True)]
    # Optuna's two levels of headings, such as ("params", "x"), become its flat ones.
    levels = [n if isinstance(n, tuple) else (n,) for n in (*labels, *frame.columns)]
    header = ["_".join(filter(None, map(str, parts))) for parts in levels]
    return Sheet(name, header, rows, frame.index.tolist())


def _cells_of(column: Any) -> list[Any]:
    import pandas as pd

    return [None if cell is pd.NA else cell for cell in column.tolist()]


def sheet_of_file(
    path: Path, name: str, is_heading: Callable[[str], bool], words: Iterable[str]
) -> Sheet:
    """The header is the line with the most headings. Expected `words` tell code pages apart."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"{name} has {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:.0f} MB. Keep "
            "only the rows and columns that matter."
        )
    lines = io.StringIO(_decoded(path.read_bytes(), name, words), newline="").readlines()
    try:
        top, delimiter = _find_header(lines, is_heading)
        reader = _reader([*lines[top:], "\n", _END], delimiter)
        records, places, line = [], [], top + 1
        for record in reader:
            if any(cells := [cell.strip(" \t\xa0\u200b\ufeff") for cell in record]):
                records.append(cells)
                places.append(line)
                _check_rows(name, len(records) - 2)
            line = top + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{name} is not a CSV file, or a quote is left open: {error}.") from None
    if records.pop() != [_END]:
        raise ValueError(f"{name}, line {places[-1]}, opens a quotation mark that is never closed.")
    if not records:
        raise ValueError(f"{name} is empty: it needs a header and a row for each point.")
    return Sheet(name, records[0], records[1:], places[1:-1], delimiter)


def _check_rows(name: str, n_rows: int) -> None:
    if n_rows > MAX_ROWS:
        raise ValueError(f"{name} has more rows than the limit of {MAX_ROWS:,}. Keep the best.")


def _decoded(data: bytes, name: str, words: Iterable[str]) -> str:
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(
                f"{name} is {kind}, not a CSV file. Save it as CSV, or read it with pandas and "
                "pass the DataFrame."
            )
    encoding = next((e for mark, e in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        foreign = [word.casefold() for word in words if not word.isascii()]
        readings = (data.decode(page, "replace") for page in _CODE_PAGES[: None if foreign else 1])
        text = max(readings, key=lambda text: sum(map(text.casefold().__contains__, foreign)))
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise ValueError(f"{name} is not a text file. Save it as CSV in UTF-8.")
    return text


def _reader(lines: list[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = [line.strip() for line in lines[:-1]] + lines[-1:]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _find_header(lines: list[str], is_heading: Callable[[str], bool]) -> tuple[int, str]:
    stated = lines[0].strip('"\r\n').lower() if lines else ""
    has_hint = stated.startswith("sep=") and len(stated) > 4
    delimiters = (stated[4] if has_hint else "") + _DELIMITERS

    def headings(candidate: tuple[int, str]) -> tuple[int, bool]:
        top, delimiter = candidate
        cells = next(_reader([*lines[top : top + 10], ""], delimiter))
        found = sum(map(is_heading, cells))
        # A title may name the variables too, between spaces and other words.
        is_title = delimiter == " " and found < len(cells) / 2 and cells[0] != "%eval_id"
        return (0 if is_title else found), delimiter != " "

    tops = range(has_hint, max(min(len(lines), _TITLE_LINES), has_hint + 1))
    return max(((top, delimiter) for top in tops for delimiter in delimiters), key=headings)
