"""Hold a journal for one run: check that it is of this problem, and append to it."""

import math
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...core.description import Description
from ...identity.identity import Identity, with_changes
from ...identity.verdict import Evidence, confirm
from ..files import replacing
from ..locks import locked
from .file import JournalFile, explaining_errors
from .format import (
    CRASHED,
    ERRORS,
    FORMAT,
    KIND,
    RAISED,
    SHORT_STREAK,
    JournalContent,
    Row,
    as_line,
    read_content,
)
from .unsettled import unsettled, without

_WORTH_A_SYNC = 0.5  # seconds of evaluation that a power cut may cost
_LOOK_AT_DATA = (0, 10, 100)  # after how many rows, since it may cost more than an evaluation
# For each journal, the data that evaluations have changed in this process, as in a notebook.
_changed_here: dict[Path, set[str]] = {}


def journal_path(journal: Any) -> Path:
    if not isinstance(journal, str | os.PathLike):
        raise TypeError(f"journal={journal!r} is not allowed: use the path of a file.")
    path = Path(journal).expanduser().resolve()
    if path.is_dir():
        raise ValueError(f"journal={str(journal)!r} is a folder: it must name a file.")
    return path


def _is_error(row: Row) -> bool:
    return row["status"] in ERRORS


class Journal:
    """Use it in a `with` block. `rows` are those that the file had, and `notes` go on the next."""

    def __init__(
        self,
        path: Path,
        description: Description,
        identify: Callable[[], Identity],
        keeps_errors: bool,
    ) -> None:
        self.path, self.description, self._identify = path, description, identify
        self.notes: dict[str, Any] = {}
        self._file: JournalFile | None = None
        self._n_appended, self._unsynced = 0, 0.0
        self._keeps_errors = keeps_errors
        self._suspicions: list[Callable[[Row], bool]] = []
        self._was_doubted = False
        self._identity: Identity = {}

    def __enter__(self) -> "Journal":
        refusal = (
            f"Another run is writing to the journal {self.path}. Wait for it to end, or give each "
            "run a journal of its own."
        )
        with ExitStack() as stack:
            stack.enter_context(locked(Path(f"{self.path}.lock"), 0, refusal))
            self._read()
            self._held = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        with self._held:
            if self._file is not None:
                self._file.close()
            self._amend()
            changing = with_changes(self._identity, self._identify)["changing"]
            _changed_here.setdefault(self.path, set()).update(changing)

    def confirm(self, evidence: Callable[[list[Row]], Evidence] | None) -> None:
        """Make sure that the rows are of this problem. Without `evidence` they are trusted."""
        header, rows = self._content.header, self.rows
        if header is None:
            return
        stored = next((row for row in reversed(rows) if "identity" in row), header)["identity"]
        changing = {name for row in rows for name in row.get("changing", ())}
        stored = stored | {"changing": changing | _changed_here.get(self.path, set())}
        # Rows from before a change that the user vouched for need not come out the same again.
        first = max((place for place, row in enumerate(rows) if "trusted" in row), default=0)
        ways_on = (
            "Name a new journal. If the old values still hold, start from them with "
            f"sampling={str(self.path)!r}.",
            "Name a new journal or, if its values hold or are noisy, pass trust_journal=True.",
        )
        origin = {"problem": self._content.problem, "identity": stored}
        found = None if evidence is None else lambda: evidence(rows[first:])
        holder = f"The journal {self.path}"
        doubt = confirm(holder, origin, self.description, self._identity, found, ways_on)
        self._was_doubted = bool(doubt)
        if doubt or "code" not in stored:
            self.notes["identity"] = self._identity
        if doubt and evidence is None:
            self.notes["trusted"] = True

    def begin(self, seed: int) -> None:
        """Write the header of a journal without rows."""
        problem, identity = self.description.as_json(), self._identity
        header = {**KIND, "format": FORMAT, "seed": seed, "problem": problem, "identity": identity}
        self._write(as_line(header), sync=False)

    def append(self, row: Row) -> None:
        if self._n_appended in _LOOK_AT_DATA:
            before, self._identity = self._identity, with_changes(self._identity, self._identify)
            if self._identity != before:
                self.notes["changing"] = self._identity["changing"]
        self._unsynced += row["seconds"]
        self._write(as_line(row | self.notes), sync=self._unsynced >= _WORTH_A_SYNC)
        self.notes, self._n_appended = {}, self._n_appended + 1

    def take_back(self, is_suspect: Callable[[Row], bool]) -> None:
        """Have the last rows of this kind removed, once the run has stopped."""
        self._suspicions.append(is_suspect)

    def _read(self) -> None:
        content = read_content(self.path) if self.path.exists() else JournalContent(None, [])
        self.had_rows = bool(content.rows)
        # Nothing but errors is what a bug leaves, and must not count against the mended problem.
        if all(row["status"] in (RAISED, CRASHED) for row in content.rows) and not (
            self._keeps_errors and content.rows
        ):
            content = JournalContent(None, [])
            _changed_here.pop(self.path, None)
        # A run that was killed in a streak of errors never learnt whether that was an outage.
        answered = [row["id"] for row in content.rows if row["status"] not in ERRORS]
        suspects, last = unsettled(content.rows, _is_error), max(answered, default=math.inf)
        if sum(row["id"] > last for row in suspects) >= SHORT_STREAK:
            content = without(content, suspects, {})
        self._content, self.rows, self._identity = content, content.rows, self._identify()
        self.seed = content.header["seed"] if content.header else None

    def _amend(self) -> None:
        """Remove what was taken back, and keep the notes for which no further row has come."""
        lasting = ("settled", *("identity", "trusted") * self._was_doubted)
        notes = {name: self.notes[name] for name in lasting if name in self.notes}
        if not (notes or self._suspicions) or (content := read_content(self.path)).header is None:
            return
        suspects = unsettled(content.rows, lambda row: any(test(row) for test in self._suspicions))
        if suspects or notes:
            with explaining_errors(self.path), replacing(self.path) as file:
                file.write(without(content, suspects, notes).data)

    def _write(self, line: bytes, sync: bool) -> None:
        with explaining_errors(self.path):
            self._file = self._file or JournalFile(self.path, self._content.data)
            self._file.append(line, sync)
        self._unsynced *= not sync
