"""Format 1 of the journal: a header, and then one line of strict JSON for each evaluation.

The header has `journal`, `format`, `seed`, `problem` (see `Layout.described`) and `identity`.
A row has `id`, `x` by name, `F`, `G`, `H`, `status`, `generation`, `started`, `seconds` and `clock`
and, where they apply:

- `outputs` and `error`;
- `asked`: the point as it was handed out, if the evaluation moved it;
- `settings`: the workers and the limits from this row on;
- `restart`: the seed and the next id with which the algorithm started again from the rows above;
- `identity`: the problem from this row on, and `changing`: data that evaluations change.
"""

import codecs
import gc
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

FORMAT = 1
KIND = {"journal": "pymoo-adaptive"}
OK, NOT_FINITE, RAISED, CRASHED, TIMED_OUT = "ok", "failed", "error", "crashed", "timeout"
COUNTS = {"F": "n_obj", "G": "n_ieq", "H": "n_eq"}
Row = dict[str, Any]

_START = json.dumps(KIND).encode()[:-1]
_numeric = itemgetter("id", "generation", "started", "seconds", "clock")
_NUMBER, _NOT_NUMBERS = {int, float}, (None, "inf", "-inf")
_MOST_NUMBERS = 1000  # in one output


@dataclass
class JournalContent:
    """What a file holds. `size` is its length in bytes, without a torn last line."""

    header: dict[str, Any] | None
    rows: list[Row]
    size: int
    ends_its_line: bool = True


def as_line(content: dict[str, Any]) -> bytes:
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def plain_numbers(values: list[float]) -> list[Any]:
    """JSON has no NaN or infinity. `np.array(..., dtype=float)` reads these forms back."""
    return [v if math.isfinite(v) else None if math.isnan(v) else str(v) for v in values]


def plain_outputs(outputs: dict[Any, Any]) -> dict[str, Any]:
    """Those that are text, a number or a short array. One that is not finite becomes null."""
    plain = {}
    for name, value in outputs.items():
        try:
            array = np.asarray(value)
        except Exception:  # a ragged list, or any object of the user's
            continue
        if array.dtype.kind in "biufU" and array.size <= _MOST_NUMBERS:
            if array.dtype.kind == "f":
                array = np.where(
                    np.isfinite(array), array.astype(float).astype(object), np.array(None)
                )
            plain[str(name)] = array.tolist()
    return plain


def values_in(row: Row) -> list[Any]:
    return [*row["F"], *row["G"], *row["H"]]


def header_in(line: bytes) -> dict[str, Any] | None:
    header = _parsed(line.removeprefix(codecs.BOM_UTF8))
    return header if isinstance(header, dict) and KIND.items() <= header.items() else None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows are many small containers without cycles, which it would look through in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_stored(path: Path) -> JournalContent:
    """Read a journal, or refuse it by name. A file that has no header yet is an empty one."""
    data = path.read_bytes()
    lines = data.split(b"\n")
    if len(lines) == 1 and data[: len(_START)] == _START[: len(data)] and not header_in(data):
        return JournalContent(None, [], 0)
    header = _checked_header(path, lines[0])
    torn = len(lines) > 1 and _parsed(lines[-1]) is None
    size = len(data) - len(lines.pop()) if torn else len(data)
    rows, ids = [], set()
    problem = header["problem"]
    names, sizes = set(problem["variables"]), [problem[count] for count in COUNTS.values()]
    filled = [(number, line) for number, line in enumerate(lines[1:], 2) if line.strip()]
    # One call is much faster than one for each line, which is needed only to find the damage.
    parsed = _parsed(b"[" + b",".join([line for _, line in filled]) + b"]")
    if parsed is None or len(parsed) != len(filled):
        parsed = [_parsed(line) for _, line in filled]
    for (number, _), row in zip(filled, parsed, strict=True):
        if not _is_row(row, names, sizes) or row["id"] in ids:
            raise ValueError(
                f"The journal {path} is damaged: line {number} is not an evaluation with an id of "
                "its own. Mend or delete that line to keep the rest."
            )
        rows.append(row)
        ids.add(row["id"])
    return JournalContent(header, rows, size, torn)


def _parsed(text: bytes) -> Any:
    try:
        return json.loads(text.decode())
    except ValueError:
        return None


def _checked_header(path: Path, line: bytes) -> dict[str, Any]:
    header = header_in(line)
    if header is None:
        raise ValueError(f"{path} is not a journal: its first line is not a journal's header.")
    number, problem = header.get("format"), header.get("problem")
    if isinstance(number, int) and number > FORMAT:
        raise ValueError(
            f"The journal {path} has format {number}, and this release reads up to {FORMAT}. "
            "Upgrade pymoo-adaptive."
        )
    whole = isinstance(problem, dict) and problem.keys() >= {"variables", *COUNTS.values()}
    if number != FORMAT or not whole or not header.keys() >= {"seed", "identity"}:
        raise ValueError(f"The journal {path} is damaged: its header is not whole.")
    return header


def _is_row(row: Any, names: set[str], sizes: list[int]) -> bool:
    try:
        F, G, H = row["F"], row["G"], row["H"]
        if not _NUMBER.issuperset(map(type, [*_numeric(row), *F, *G, *H])):
            values = [value for value in values_in(row) if value not in _NOT_NUMBERS]
            if not _NUMBER.issuperset(map(type, [*_numeric(row), *values])):
                return False
        return [len(F), len(G), len(H)] == sizes and "status" in row and row["x"].keys() == names
    except (TypeError, KeyError, AttributeError):
        return False


def output_columns(letter: str, size: int) -> list[str]:
    """A table's names for the objectives ("F") or for one kind of constraint."""
    return [letter] if size == 1 else [f"{letter}{index}" for index in range(size)]
