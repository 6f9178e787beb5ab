"""Append to a journal's file, and put it back if something else changes it meanwhile."""

import io
import os
import shutil
import tempfile
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..files import move, replacing, sync_file, sync_folder

_IN_MEMORY = 10_000_000  # bytes of the spare copy, beyond which it goes to a temporary file


class JournalFile:
    """`content` is what the file is to start with.

    An editor, git or rsync may replace, shorten or delete a file that is open, and what is written
    then reaches no one. So a spare copy is kept, from which the file is restored.
    """

    def __init__(self, path: Path, content: bytes) -> None:
        found = path.read_bytes() if path.exists() else b""
        if not (found.startswith(content) or content.startswith(found)):
            with replacing(path) as file:
                file.write(found := content)
        self.path, self._file = path, io.FileIO(path, "a")
        self._file.truncate(min(len(found), len(content)))
        self._file.write(content[len(found) :])
        sync_file(self._file.fileno())  # a run that was killed may have left rows unsynced
        sync_folder(path.parent)
        self._spare = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._spare.write(content)
        self._is_whole = True

    def append(self, line: bytes, sync: bool) -> None:
        self._is_whole = False
        self._restore_if_changed()
        self._spare.write(line)
        while line:
            line = line[self._file.write(line) :]
        self._is_whole = True
        if sync:
            sync_file(self._file.fileno())

    def close(self) -> None:
        try:
            if self._is_whole:
                self._restore_if_changed()
        finally:
            self._spare.close()
            if not self._file.closed:  # a failure to restore it leaves it closed
                with self._file, suppress(OSError):
                    sync_file(self._file.fileno())

    def _restore_if_changed(self) -> None:
        with suppress(FileNotFoundError):
            found, own = self.path.stat(), os.fstat(self._file.fileno())
            if os.path.samestat(found, own) and own.st_size == self._spare.tell():
                return
        self._file.close()  # Windows replaces no file that is open
        self._spare.seek(0)
        remark = ""
        if self.path.exists() and (other := self.path.read_bytes()) != self._spare.read(len(other)):
            aside = self.path.with_name(f"{self.path.name}.{uuid.uuid4().hex[:8]}.found")
            move(self.path, aside)
            remark = f" What stood in its place is now {aside}."
        self._spare.seek(0)
        with replacing(self.path) as file:
            shutil.copyfileobj(self._spare, file)
        self._file = io.FileIO(self.path, "a")
        warnings.warn(
            f"The journal {self.path} was replaced, changed or deleted during the run. It has been "
            f"written again, with every row.{remark}",
            stacklevel=2,
        )


@contextmanager
def explaining_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(
            error.errno,
            f"The journal {path} cannot be written ({error.strerror}), so the run has stopped. "
            "Make room or allow writing, and run again to carry on.",
        ) from error
