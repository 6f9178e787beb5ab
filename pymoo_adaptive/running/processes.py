"""End a worker with all that it started. As a script, do so for a run once its driver is gone.

That takes a process of its own, since a worker that is stuck in compiled code notices nothing.
"""

import os
import signal
import sys
import time
from contextlib import suppress
from typing import IO, NamedTuple

import psutil

CLOCK_SLACK = 2.0  # seconds by which the system's times of birth may be off
_POLL = 0.1  # seconds
_ROUNDS = 50  # of killing, for processes that go on starting others


class Family(NamedTuple):
    """Workers, the processes in their sessions or with their mark, and all that descend from those.

    No one sign is enough: macOS may hide a process's environment, and Windows has no sessions.
    """

    workers: dict[int, float]  # the time of birth for each process id
    marker: str  # a variable of the environment
    value: str | None  # None for any
    since: float  # no member is older

    def members(self) -> list[psutil.Process]:
        # An id that a younger process has taken over is no longer the worker's.
        ids = {pid for pid, born in self.workers.items() if birth_of(pid) <= born + CLOCK_SLACK}
        found = []
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.create_time() >= self.since and self._includes(process, ids):
                    found += [process, *process.children(recursive=True)]
        return [process for process in dict.fromkeys(found) if _is_alive(process)]

    def end(self) -> None:
        for _ in range(_ROUNDS):
            if not (found := self.members()):
                return
            for process in found:
                if hasattr(os, "killpg"):  # for those that have lost both parent and mark
                    with suppress(OSError):
                        os.killpg(process.pid, signal.SIGKILL)
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(0.01)

    def _includes(self, process: psutil.Process, ids: set[int]) -> bool:
        if process.pid in ids or (hasattr(os, "getsid") and os.getsid(process.pid) in ids):
            return True
        mark = process.environ().get(self.marker)
        return mark is not None and self.value in (None, mark)


def end_all(roll: IO[bytes], marker: str, since: float) -> None:
    """Each line of the `roll` has a worker's id with its time of birth, or with 0 once it ended."""
    roll.seek(0)
    births = {int(pid): float(born) for pid, born in map(bytes.split, roll.read().splitlines())}
    Family({pid: born for pid, born in births.items() if born}, marker, None, since).end()


def birth_of(pid: int) -> float:
    """When a process started, or 0 if it is gone."""
    try:
        return float(psutil.Process(pid).create_time())
    except psutil.Error:
        return 0.0


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _clean_up_after(driver_pid: int, marker: str, since: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.Error):
        driver = psutil.Process(driver_pid)
        while _is_alive(driver):
            time.sleep(_POLL)
    end_all(sys.stdin.buffer, marker, since)


if __name__ == "__main__":
    _clean_up_after(int(sys.argv[1]), sys.argv[2], float(sys.argv[3]))
