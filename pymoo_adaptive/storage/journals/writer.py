"""Hold a journal for one run: check that it is of this problem, and append to it."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...core.description import Description
from ...identity.identity import Identity, with_changes
from ...identity.verdict import Evidence, confirm
from ..files import replacing
from .file import JournalFile, explaining_errors
from .format import CRASHED, FORMAT, KIND, RAISED, JournalContent, Row, as_line, read_content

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


class Journal:
    """Use it in a `with` block. `rows` are those that the file had, and `notes` go on the next."""

    def __init__(
        self, path: Path, description: Description, identify: Callable[[], Identity]
    ) -> None:
        self.path, self.description, self._identify = path, description, identify
        self.notes: dict[str, Any] = {}
        self._file: JournalFile | None = None
        self._n_appended, self._unsynced = 0, 0.0
        self._only_errors = True  # among the appended rows
        self._was_doubted = False
        self._identity: Identity = {}

    def __enter__(self) -> "Journal":
        from filelock import FileLock, Timeout

        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(f"{self.path}.lock", timeout=0)
        try:
            self._lock.acquire()
        except Timeout:
            raise FileExistsError(
                f"Another run is writing to the journal {self.path}. Wait for it to end, or give "
                "each run a journal of its own."
            ) from None
        try:
            self._read()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        try:
            if self._file is not None:
                self._file.close()
            elif self._was_doubted:
                self._note_on_last_row()
            changing = with_changes(self._identity, self._identify)["changing"]
            _changed_here.setdefault(self.path, set()).update(changing)
        finally:
            self._lock.release()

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
        self._only_errors &= row["status"] == RAISED
        self._write(as_line(row | self.notes), sync=self._unsynced >= _WORTH_A_SYNC)
        self.notes, self._n_appended = {}, self._n_appended + 1

    def take_back_errors(self) -> None:
        """Leave the file as it was found, unless more than errors has been appended."""
        if self._file is not None and self._only_errors:
            self._file.truncate(len(self._content.data))

    def _read(self) -> None:
        content = read_content(self.path) if self.path.exists() else JournalContent(None, [])
        self.had_rows = bool(content.rows)
        # Nothing but errors is what a bug leaves, and must not count against the mended problem.
        if all(row["status"] in (RAISED, CRASHED) for row in content.rows):
            content = JournalContent(None, [])
            _changed_here.pop(self.path, None)
        self._content, self.rows, self._identity = content, content.rows, self._identify()
        self.seed = content.header["seed"] if content.header else None

    def _note_on_last_row(self) -> None:
        """A finished run gets no new row, and would be checked again at every call."""
        before, _, last = self._content.data.rstrip().rpartition(b"\n")
        notes = {name: self.notes[name] for name in ("identity", "trusted") if name in self.notes}
        with explaining_errors(self.path), replacing(self.path) as file:
            file.write(before + b"\n" + as_line(json.loads(last) | notes))

    def _write(self, line: bytes, sync: bool) -> None:
        with explaining_errors(self.path):
            self._file = self._file or JournalFile(self.path, self._content.data)
            self._file.append(line, sync)
        self._unsynced *= not sync
