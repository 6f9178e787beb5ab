"""Hold a journal for one run: check that it is of this problem, and append to it."""

import io
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...identity.identity import Identity, check_variables, difference
from .format import CRASHED, FORMAT, KIND, RAISED, JournalContent, Row, as_line, read_stored
from .layout import Layout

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
        self, path: Path, layout: Layout, identify: Callable[[], Identity], trusted: bool
    ) -> None:
        self.path, self.layout, self._identify, self._trusted = path, layout, identify, trusted
        self.notes: dict[str, Any] = {}
        self._file: io.FileIO | None = None
        self._n_appended, self._unsynced = 0, 0.0
        self._only_errors = True  # among the appended rows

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
                with self._file, suppress(OSError):
                    os.fsync(self._file.fileno())
            _changed_here.setdefault(self.path, set()).update(self._changed_data())
        finally:
            self._lock.release()

    def begin(self, seed: int) -> None:
        """Write the header of a journal without rows."""
        problem, identity = self.layout.described(), self._identity
        header = {**KIND, "format": FORMAT, "seed": seed, "problem": problem, "identity": identity}
        self._write(as_line(header), sync=False)

    def append(self, row: Row) -> None:
        if self._n_appended in _LOOK_AT_DATA and (changed := self._changed_data() - self._changing):
            self.notes["changing"] = sorted(changed)
            self._changing |= changed
        self._unsynced += row["seconds"]
        self._only_errors &= row["status"] == RAISED
        self._write(as_line(row | self.notes), sync=self._unsynced >= _WORTH_A_SYNC)
        self.notes, self._n_appended = {}, self._n_appended + 1

    def take_back_errors(self) -> None:
        """Leave the file as it was found, unless more than errors has been appended."""
        if self._file is not None and self._only_errors:
            self._file.truncate(self._stored.size)

    def _read(self) -> None:
        stored = read_stored(self.path) if self.path.exists() else JournalContent(None, [], 0)
        self.had_rows = bool(stored.rows)
        # Nothing but errors is what a bug leaves, and must not count against the mended problem.
        if all(row["status"] in (RAISED, CRASHED) for row in stored.rows):
            stored = JournalContent(None, [], 0)
            _changed_here.pop(self.path, None)
        self._stored, self.rows, self._identity = stored, stored.rows, self._identify()
        self.seed = stored.header["seed"] if stored.header else None
        self._changing = {name for row in self.rows for name in row.get("changing", ())}
        if stored.header is not None:
            self._check_problem(stored.header)

    def _check_problem(self, header: dict[str, Any]) -> None:
        holder, now = f"The journal {self.path}", self._identity
        if cause := self.layout.difference(header["problem"]):
            raise ValueError(
                f"{holder} is of another problem: {cause}. Name a new journal. If the old values "
                f"still hold, start from them with sampling={str(self.path)!r}."
            )
        latest = next((row for row in reversed(self.rows) if "identity" in row), header)["identity"]
        ignored = self._changing | _changed_here.get(self.path, set())
        before = latest | {"data": {n: d for n, d in latest["data"].items() if n not in ignored}}
        if not self._trusted:
            check_variables(before, now, holder)
            if cause := difference(before, now):
                raise ValueError(
                    f"{holder} is of another problem: {cause}. Name a new journal or, if its "
                    "values still hold, pass trust_journal=True."
                )
        other = [name for name, data in before["data"].items() if now["data"].get(name) != data]
        if other and not self._trusted:
            warnings.warn(
                f"{holder} may be of another problem: {', '.join(other)} changed. Its values are "
                "kept, and are wrong if the problem now gives others.",
                stacklevel=2,
            )
        if other or self._trusted:
            self.notes["identity"] = now

    def _changed_data(self) -> set[str]:
        try:
            now = self._identify()["data"]
        except RuntimeError:  # another thread's evaluation is changing it
            return set()
        return {name for name, data in self._identity["data"].items() if now.get(name) != data}

    def _write(self, line: bytes, sync: bool) -> None:
        try:
            if self._file is None:
                self._file = io.FileIO(self.path, "a")
                self._file.truncate(self._stored.size)
                line = line if self._stored.ends_its_line else b"\n" + line
            while line:
                line = line[self._file.write(line) :]
            if sync:
                os.fsync(self._file.fileno())
                self._unsynced = 0.0
        except OSError as error:
            raise OSError(
                error.errno,
                f"The journal {self.path} cannot be written ({error.strerror}), so the run has "
                "stopped. Make room or allow writing, and run again to carry on.",
            ) from error
