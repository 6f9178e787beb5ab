"""Write a file so that a crash never leaves half of it."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

# What a file system answers to a call that it lacks. The last two differ on macOS.
UNSUPPORTED = {errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}
_PAUSES = [0.002 * 2**n for n in range(10)]  # seconds, about two in all


@contextmanager
def replacing(path: Path, suffix: str = ".partial") -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole and synced.

    A link stays a link: the file that it points to is replaced.
    """
    path = path.resolve() if path.is_symlink() else path
    partial = path.with_name(path.name + suffix)
    make_folder(path.parent)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            sync_file(file.fileno())
        with suppress(OSError):  # there may be no file yet
            shutil.copymode(path, partial)
        move(partial, path)
    finally:
        with suppress(OSError):  # which would hide the first error
            partial.unlink()


def move(source: Path, target: Path) -> None:
    """Windows refuses while a reader or a virus scanner has either file open, so wait a little."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            break
        time.sleep(pause)
    else:
        source.replace(target)
    sync_folder(target.parent)


def make_folder(folder: Path) -> None:
    missing = [one for one in (folder, *folder.parents) if not one.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for one in missing:
        sync_folder(one.parent)


def sync_file(descriptor: int) -> None:
    """Have what was written reach the disk, if the file system can."""
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in {errno.EINVAL, *UNSUPPORTED}:
            raise


def sync_folder(folder: Path) -> None:
    """A new name outlasts a power cut only after this. Windows and some mounts cannot do it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync_file(descriptor)
        finally:
            os.close(descriptor)
