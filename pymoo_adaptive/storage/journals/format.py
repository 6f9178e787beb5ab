"""Format 1 of the journal: a header, and then one line of strict JSON for each evaluation.

The header has `journal`, `format`, `seed`, `problem` (a `Description`) and `identity`.
A row has `id`, `x` by name, `F`, `G`, `H`, `status`, `generation`, `started`, `seconds` and `clock`
and, where they apply:

- `outputs`, `error`, and `infinite`: the sign of each value that is, and 0 for the others;
- `infinite_outputs`: the same for each output that has an infinite number, by name;
- `dtype`: that of the point as it was handed out, if the problem declares another;
- `copy_of`: the id of an earlier row of the same point, whose values these are;
- `asked`: the point as it was handed out, if the evaluation moved it;
- `next_id`, on a failure: the points from this id on were asked after it had ended;
- `settled`: the errors up to here were found to be the points' own;
- `settings`: the workers and the limits from this row on, and `sizes`: each number of workers that
  a cluster has had since the row above;
- `restart`: the seed and the next id with which the algorithm started again from the rows above,
  and the ids that `retry_failed` has `set_aside`;
- `identity`: the problem from this row on, `trusted` if it was not checked, and `changing`: data
  that evaluations change.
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

from ...core.points import Outputs
from ..legacy.format2 import described_variables

FORMAT = 1
KIND = {"journal": "pymoo-adaptive"}
OK, NOT_FINITE, RAISED, CRASHED, TIMED_OUT = "ok", "failed", "error", "crashed", "timeout"
ERRORS = (RAISED, CRASHED, TIMED_OUT)  # the objective gave no answer
SHORT_STREAK = 3  # errors at the end of a call that may be the start of an outage
_COUNTS = ("n_obj", "n_ieq", "n_eq")
Row = dict[str, Any]

_START = json.dumps(KIND).encode()[:-1]
_numeric = itemgetter("id", "generation", "started", "seconds", "clock")
_NUMBER, _NOT_NUMBERS = {int, float}, (None, "inf", "-inf")
MOST_NUMBERS = 10_000  # in one output


@dataclass
class JournalContent:
    """What a file holds. `data` is all of it, without a torn last line."""

    header: dict[str, Any] | None
    rows: list[Row]
    data: bytes = b""

    @property
    def problem(self) -> dict[str, Any]:
        assert self.header is not None
        return described_variables(self.header["identity"]) | self.header["problem"]


def as_line(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, allow_nan=False)
    if "\\ud" in text:  # a lone surrogate, as in a file's name, makes other tools refuse the file
        text = json.dumps(
            json.loads(json.dumps(content, ensure_ascii=False).encode(errors="replace"))
        )
    return text.encode() + b"\n"


def values_as_json(values: list[float], outputs: Outputs) -> Row:
    """JSON has no NaN or infinity, and other tools want one type in a column, so both are null."""
    row = outputs.split([value if math.isfinite(value) else None for value in values])
    if any(map(math.isinf, values)):
        row["infinite"] = [int(math.copysign(math.isinf(value), value)) for value in values]
    return row


def values_in(row: Row) -> list[float]:
    """Release 0.2.0 wrote infinity as text, which `float` reads."""
    values = [math.nan if v is None else float(v) for v in (*row["F"], *row["G"], *row["H"])]
    for place, sign in enumerate(row.get("infinite", ())):
        values[place] = sign * math.inf if sign else values[place]
    return values


def plain_output(value: Any) -> Any:
    """Text, a number or an array as JSON, or a `ValueError`. What is not finite becomes null."""
    try:
        array = np.asarray(value)
    except Exception:  # a ragged list, or any object of the user's
        array = np.array(None)
    if array.dtype.kind not in "biufU" or array.size > MOST_NUMBERS:
        raise ValueError(f"only text, numbers and arrays of up to {MOST_NUMBERS:,} numbers")
    if array.dtype.kind == "f":
        array = np.where(np.isfinite(array), array.astype(float).astype(object), np.array(None))
    return array.tolist()


def signs_of_infinite(outputs: dict[Any, Any], kept: dict[str, Any]) -> dict[str, list[int]]:
    """What `plain_output` loses of the outputs that are `kept`, such as a problem's own CV."""
    flat = {name: np.ravel(value) for name, value in outputs.items() if name in kept}
    return {
        name: (np.isposinf(value) * 1 - np.isneginf(value)).tolist()
        for name, value in flat.items()
        if value.dtype.kind == "f" and np.isinf(value).any()
    }


def outputs_in(row: Row) -> dict[str, Any]:
    outputs = {}
    for name, value in row.get("outputs", {}).items():
        if value is None or isinstance(value, list):
            value = np.array(value)
            value = value.astype(float) if value.dtype == object else value
            for place, sign in enumerate(row.get("infinite_outputs", {}).get(name, ())):
                value.flat[place] = sign * math.inf if sign else value.flat[place]
            value = value[()]
        outputs[name] = value
    return outputs


def ids_set_aside(rows: list[Row]) -> set[int]:
    return {i for row in rows if "restart" in row for i in row["restart"].get("set_aside", ())}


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
def read_content(path: Path) -> JournalContent:
    """Read a journal, or refuse it by name. A file that has no header yet is an empty one."""
    data = path.read_bytes()
    lines = data.split(b"\n")
    if len(lines) == 1 and data[: len(_START)] == _START[: len(data)] and not header_in(data):
        return JournalContent(None, [])
    header = _checked_header(path, lines[0])
    torn = len(lines) > 1 and _parsed(lines[-1]) is None
    data = data[: len(data) - len(lines.pop())] if torn else data + b"\n"
    rows, ids = [], set()
    problem = header["problem"]
    names, sizes = set(problem["variables"]), [problem[count] for count in _COUNTS]
    filled = [(number, line) for number, line in enumerate(lines[1:], 2) if line.strip()]
    # One call is much faster than one for each line, which is needed only to find the damage.
    parsed = _parsed(b"[" + b",".join([line for _, line in filled]) + b"]")
    if parsed is None or len(parsed) != len(filled):
        parsed = [_parsed(line) for _, line in filled]
    for (number, _), row in zip(filled, parsed, strict=True):
        if not _is_row(row, names, sizes) or row["id"] in ids:
            raise ValueError(
                f"The journal {path} is damaged: line {number} is not an evaluation with an id of "
                "its own. Mend that line, or go back to a copy of the file."
            )
        rows.append(row)
        ids.add(row["id"])
    return JournalContent(header, rows, data)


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
    whole = isinstance(problem, dict) and problem.keys() >= {"variables", *_COUNTS}
    if number != FORMAT or not whole or not header.keys() >= {"seed", "identity"}:
        raise ValueError(f"The journal {path} is damaged: its header is not whole.")
    return header


def _is_row(row: Any, names: set[str], sizes: list[int]) -> bool:
    try:
        F, G, H = row["F"], row["G"], row["H"]
        if not _NUMBER.issuperset(map(type, [*_numeric(row), *F, *G, *H])):
            values = [value for value in (*F, *G, *H) if value not in _NOT_NUMBERS]
            if not _NUMBER.issuperset(map(type, [*_numeric(row), *values])):
                return False
        return [len(F), len(G), len(H)] == sizes and "status" in row and row["x"].keys() == names
    except (TypeError, KeyError, AttributeError):
        return False
