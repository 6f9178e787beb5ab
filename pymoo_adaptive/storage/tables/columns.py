"""Find a problem's variables and outputs among a table's headings."""

import re
import unicodedata
from dataclasses import dataclass, field

from ...core.description import Description, Variables
from .cells import Writer

_NUMBERED = re.compile(r"([xfgh])(\d*)")


def is_heading(cell: str, variables: Variables) -> bool:
    key = key_of(cell)
    return bool(_NUMBERED.fullmatch(key)) or (
        variables.named and key in map(key_of, variables.names)
    )


def key_of(text: str) -> str:
    """What is left of a name without its letter case, spaces and underscores."""
    return re.sub(r"[\s_\u200b\ufeff]|^#", "", unicodedata.normalize("NFKC", text)).casefold()


@dataclass
class Headings:
    """A header, and the name of each column as a variable and as an output. "" is no name.

    `varied` are the columns that the writer is known to have used for its variables.
    """

    header: list[str]
    variables: list[str]
    outputs: list[str]
    writer: Writer = Writer.HAND
    varied: list[int] = field(default_factory=list)


class Columns:
    """Where each variable and output is. An output that the table lacks is at None."""

    def __init__(self, headings: Headings, problem: Description, table: str) -> None:
        self.header, self.writer, self.table = headings.header, headings.writer, table
        self._key = str if self.writer is Writer.JOURNAL else key_of
        self._spelt = {*problem.variables.names, *problem.outputs.names}
        self._look_among(headings.variables, taken=[])
        if problem.variables.named:
            found = [self._take(name) for name in problem.variables.names]
        else:
            found = self._numbered("x", len(problem.variables))
        if missing := [
            n for n, index in zip(problem.variables.names, found, strict=True) if index is None
        ]:
            raise ValueError(
                f"{table} has no column {_listed(missing)}. It needs a header that names every "
                f"variable, and it has: {_listed(self.header)}."
            )
        self.variables = [index for index in found if index is not None]
        self._look_among(headings.outputs, taken=self.variables)
        self.outputs = [i for item in problem.outputs.sizes.items() for i in self._numbered(*item)]
        self.other_variables = [index for index in headings.varied if index in self._free]
        self.status = self._first("status", "trial_status")
        self.state = self._first("state")

    @property
    def used(self) -> list[int]:
        return [index for index in (*self.variables, *self.outputs) if index is not None]

    def _look_among(self, names: list[str], taken: list[int]) -> None:
        self._names = names
        self._free = {i: self._key(name) for i, name in enumerate(names) if name}
        for index in taken:
            self._free.pop(index, None)

    def _first(self, *names: str) -> int | None:
        found = [i for name in names for i, key in self._free.items() if key == self._key(name)]
        return min(found, key=lambda index: self.header[index] != names[0], default=None)

    def _take(self, name: str) -> int | None:
        key = self._key(name)
        # A variable h and an output H each keep the column that is spelt as they are.
        others = self._spelt - {name}
        found = [i for i, k in self._free.items() if k == key and self._names[i] not in others]
        if self.writer is Writer.EXPORT:  # a program means something else by another spelling
            found = [index for index in found if self.header[index] == name] or found
        copies = [i for i, k in self._free.items() if k == f"{key}.1"]  # as pandas renames them
        if found and len(found + copies) > 1:
            raise ValueError(
                f"{self.table} has several columns for {name}: "
                f"{_listed([self.header[i] for i in found + copies])}. Keep only one so named."
            )
        for index in found:
            del self._free[index]
        return found[0] if found else None

    def _numbered(self, letter: str, size: int) -> list[int | None]:
        """The columns letter0, letter1 and so on, which may also count from 1."""
        if not size:
            return []
        if size == 1 and (index := self._take(letter)) is not None:
            return [index]
        pattern = re.compile(rf"{self._key(letter)}(0|[1-9]\d*)")
        matches = {i: pattern.fullmatch(key) for i, key in self._free.items()}
        numbers = {int(match[1]) for match in matches.values() if match}
        first = int(numbers == set(range(1, size + 1)))
        if max(numbers, default=0) >= first + size:
            theirs = [self.header[index] for index, match in matches.items() if match]
            raise ValueError(
                f"{self.table} has the columns {_listed(theirs)}, but this problem has "
                f"{_listed([f'{letter}{n}' for n in range(size)])}. Is it of another problem? If "
                "not, rename or remove the others."
            )
        return [self._take(f"{letter}{first + index}") for index in range(size)]


def _listed(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:12] if name) + ", ..." * (len(names) > 12)
