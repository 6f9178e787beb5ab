"""Find a problem's variables and outputs among a table's headings."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from ...core.points import Outputs
from ...core.space import Space
from ..journals.format import output_columns

_NUMBERED = re.compile(r"([xfgh])(\d*)")


@dataclass
class Schema:
    """What a table must hold for a problem.

    `variables` maps each name, if they have names, to the options of a choice or to None.
    `signs` is 1 for an objective that the user maximises and -1 for one that is minimised.
    """

    space: Space
    outputs: Outputs
    variables: dict[str, list[Any] | None] | None
    signs: list[float]

    @property
    def names(self) -> list[str]:
        return list(self.variables or (f"x{index}" for index in range(self.space.n_var)))

    @property
    def options(self) -> list[list[Any] | None]:
        return list(self.variables.values()) if self.variables else [None] * self.space.n_var

    @property
    def sizes(self) -> dict[str, int]:
        return {"F": self.outputs.n_obj, "G": self.outputs.n_ieq, "H": self.outputs.n_eq}

    @property
    def output_names(self) -> list[str]:
        return [
            name for letter, size in self.sizes.items() for name in output_columns(letter, size)
        ]

    def is_heading(self, cell: str) -> bool:
        key = key_of(cell)
        return bool(_NUMBERED.fullmatch(key)) or key in map(key_of, self.variables or ())


def key_of(text: str) -> str:
    """What is left of a name without its letter case, spaces and underscores."""
    return re.sub(r"[\s_\u200b\ufeff]|^#", "", unicodedata.normalize("NFKC", text)).casefold()


class Columns:
    """Where each variable and output is. An output that the table lacks is at None."""

    def __init__(self, header: list[str], schema: Schema, table: str, exact: bool) -> None:
        self.header, self.table = header, table
        self._key = str if exact else key_of
        self._free = {index: self._key(heading) for index, heading in enumerate(header)}
        self._spelt = {*schema.names, *schema.output_names}
        if schema.variables:
            found = [self._take(name) for name in schema.names]
        else:
            found = self._numbered("x", schema.space.n_var)
        if missing := [n for n, index in zip(schema.names, found, strict=True) if index is None]:
            raise ValueError(
                f"{table} has no column {_listed(missing)}. It needs a header that names every "
                f"variable, and it has: {_listed(header)}."
            )
        self.variables = [index for index in found if index is not None]
        self.outputs = [i for item in schema.sizes.items() for i in self._numbered(*item)]
        self.status = next((i for i, key in self._free.items() if key == "status"), None)

    @property
    def used(self) -> list[int]:
        return [index for index in (*self.variables, *self.outputs) if index is not None]

    def _take(self, name: str) -> int | None:
        key = self._key(name)
        # A variable h and an output H each keep the column that is spelt as they are.
        others = self._spelt - {name}
        found = [i for i, k in self._free.items() if k == key and self.header[i] not in others]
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
            raise ValueError(
                f"{self.table} has the columns {_listed([f'{letter}{n}' for n in sorted(numbers)])}"
                f", but this problem has {_listed([f'{letter}{n}' for n in range(size)])}. Is it "
                "of another problem? If not, rename or remove the others."
            )
        return [self._take(f"{letter}{first + index}") for index in range(size)]


def _listed(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:12] if name) + ", ..." * (len(names) > 12)
