"""Lock a file against other runs, also where the file system has no `flock`."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .files import UNSUPPORTED, make_folder


@contextmanager
def locked(path: Path, seconds: float, refusal: str) -> Iterator[None]:
    """Wait for the lock at `path` for some `seconds`, and then raise the `refusal`.

    Without `flock` the lock is the file's existence. Such a lock is broken if its holder has died
    on this machine, but no one can tell whether a holder on another node still lives.
    """
    from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

    def acquire(lock: BaseFileLock) -> None:
        try:
            lock.acquire(0)
        except Timeout:  # an older filelock spends its first try on breaking a dead holder's lock
            lock.acquire(seconds)

    make_folder(path.parent)
    lock = FileLock(path)
    try:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "flock not supported")
                acquire(lock)
        except OSError as error:
            if error.errno not in {errno.ENOLCK, *UNSUPPORTED}:
                raise
            acquire(lock := SoftFileLock(f"{path}.soft"))
    except Timeout:
        raise FileExistsError(
            f"{refusal} If no other run is going on, one was killed on a file system that cannot "
            f"release its lock: remove the file {lock.lock_file}, and run again."
        ) from None
    try:
        yield
    finally:
        lock.release()
