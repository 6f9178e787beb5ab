"""Recognise the tables that programs write, and say what each of their columns may hold."""

import re
from dataclasses import replace
from typing import Any

from ...core.points import Outputs
from .cells import Writer
from .columns import Headings, key_of
from .sheet import Sheet

_JOURNAL = {"id", "status", "error", "generation", "started", "seconds", "clock"}
# Each pattern is of a heading in lower case, and gives our name for that output.
_OPTUNA = {r"values_(\d+)": r"F\1", r"value(_.+)?": "F"}
_SPOTPY = {r"like(\d+)": r"F\1"}
_DAKOTA = {
    r"(?:obj|response)_fn_?(\d*)": r"F\1",
    r"nln_ineq_con_(\d+)": r"G\1",
    r"nln_eq_con_(\d+)": r"H\1",
}
_DAKOTA_IDS = ("%evalid", "%interface")


def is_export_heading(cell: str) -> bool:
    """Whether it marks the header of an export, among the lines of a file."""
    key = key_of(cell)
    return key.startswith("params") or key in _DAKOTA_IDS or bool(_renamed(cell, _SPOTPY | _DAKOTA))


def headings_of(header: list[str], names: list[str], outputs: list[str]) -> Headings:
    """`names` and `outputs` are the problem's, which may look like any program's own columns."""
    ours, keys = set(map(key_of, names)), list(map(key_of, header))

    def after(prefix: str) -> set[str]:
        return {key.removeprefix(prefix) for key in set(keys) - ours if key.startswith(prefix)}

    if _JOURNAL.issubset(keys):
        return _of_journal(header, names, outputs)
    if after("params") & ours or (after("params") and {"number", "state"}.issubset(keys)):
        return _of_tuner(header, "params[_ ]?", _OPTUNA)
    marks = len({"like1", "chain"}.intersection(keys))
    if (after("par") & ours and marks) or (after("par") and marks == 2):
        return _of_tuner(header, "par", _SPOTPY)
    others = [heading for heading in header if key_of(heading) not in ours]
    if any(key_of(heading) in _DAKOTA_IDS or _renamed(heading, _DAKOTA) for heading in others):
        return _of_dakota(header, ours)
    return Headings(header, _without_prefix(header, names), header)


def _renamed(heading: str, patterns: dict[str, str]) -> str:
    text = heading.lower().replace(" ", "_")
    matches = ((re.fullmatch(pattern, text), name) for pattern, name in patterns.items())
    return next((match.expand(name) for match, name in matches if match), "")


def _without_prefix(header: list[str], names: list[str]) -> list[str]:
    """A journal writes the variable clock as x.clock, since it has a clock of its own."""
    exact = {f"x.{name}": name for name in names if f"x.{name}" not in names}
    moved = {key_of(heading): name for heading, name in exact.items()}
    renamed = [exact.get(heading) or moved.get(key_of(heading)) for heading in header]
    # A heading that is spelt as another variable is, such as Clock, stays that variable's.
    taken = {key_of(name) for name in renamed if name}
    spelt = set(names).difference(renamed)
    return [
        name or ("" if key_of(heading) in taken and heading not in spelt else heading)
        for heading, name in zip(header, renamed, strict=True)
    ]


def _of_journal(header: list[str], names: list[str], outputs: list[str]) -> Headings:
    keys = list(map(key_of, header))
    own = {header.index(n) if n in header else keys.index(n) for n in _JOURNAL}
    values = [index for index, heading in enumerate(header) if heading in outputs]
    variables = [
        "" if index in own or index in values else name
        for index, name in enumerate(_without_prefix(header, names))
    ]
    varied = [index for index in range(min(own), min(values, default=0)) if variables[index]]
    return Headings(header, variables, header, Writer.EXPORT, varied)


def _of_tuner(header: list[str], prefix: str, patterns: dict[str, str]) -> Headings:
    """Every variable has the prefix, so no other column is one, whatever its name."""
    matches = [re.fullmatch(f"{prefix}(.+)", heading, re.IGNORECASE) for heading in header]
    variables = [match[1] if match else "" for match in matches]
    outputs = [_renamed(heading, patterns) or heading for heading in header]
    varied = [index for index, name in enumerate(variables) if name]
    return Headings(header, variables, outputs, Writer.EXPORT, varied)


def _of_dakota(header: list[str], ours: set[str]) -> Headings:
    """The ids come first, then the variables, and then the responses."""
    keys = list(map(key_of, header))
    first = max((index + 1 for index, key in enumerate(keys) if key in _DAKOTA_IDS), default=0)
    if keys[first - 1 : first + 1] == ["%evalid", "interface"]:
        # Without the column of interfaces, this one may be a variable.
        first += "interface" not in ours or keys.count("interface") > 1
    variables = [""] * first + [heading.removeprefix("%") for heading in header[first:]]
    if "cdv1" not in ours:  # Dakota's name for a continuous design variable that was given none
        variables = [_renamed(name, {r"cdv_(\d+)": r"x\1"}) or name for name in variables]
    responses = [_renamed(heading, _DAKOTA) for heading in header]
    end = next((index for index, name in enumerate(responses) if name), 0)
    outputs = [name or heading for name, heading in zip(responses, header, strict=True)]
    # A table without the ids may be the user's own, with notes among the variables.
    varied = [index for index in range(first, end) if first and variables[index]]
    return Headings(header, variables, outputs, Writer.EXPORT, varied)


def with_constraints_spread(sheet: Sheet, n_ieq: int) -> Sheet:
    """Optuna keeps a trial's inequalities together in one cell. Give each a column."""
    heading, names = "system_attrs_constraints", Outputs(0, n_ieq).names
    if not n_ieq or heading not in sheet.header or names[0] in sheet.header:
        return sheet
    index, rows = sheet.header.index(heading), []
    for cells in sheet.rows:
        values = _numbers_in(cells[index] if index < len(cells) else None)
        rows.append(
            cells[:index] + (values if len(values) == n_ieq else [None] * n_ieq) + cells[index:]
        )
    return replace(sheet, header=sheet.header[:index] + names + sheet.header[index:], rows=rows)


def _numbers_in(cell: Any) -> list[float]:
    """Those of a tuple or a list, or of its text, such as "(np.float64(0.5), 2)"."""
    if not isinstance(cell, str | tuple | list):
        return []
    text = re.sub(r"np\.\w+|[()\[\],]", " ", str(cell))
    try:
        return [float(word) for word in text.split()]
    except ValueError:
        return []
