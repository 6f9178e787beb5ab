"""Lock a file against other runs, also where the file system has no `flock`."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_UNSUPPORTED = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP}


@contextmanager
def locked(path: Path, seconds: float, refusal: str) -> Iterator[None]:
    """Wait for the lock at `path` for some `seconds`, and then raise the `refusal`.

    Without `flock` the lock is the file's existence. Such a lock is broken if its holder has died
    on this machine, but no one can tell whether a holder on another node still lives.
    """
    from filelock import FileLock, SoftFileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "flock not supported")
                lock.acquire(seconds)
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
            (lock := SoftFileLock(f"{path}.soft")).acquire(seconds)
    except Timeout:
        raise FileExistsError(
            f"{refusal} If no other run is going on, one was killed on a file system that cannot "
            f"release its lock: remove the file {lock.lock_file}, and run again."
        ) from None
    try:
        yield
    finally:
        lock.release()
