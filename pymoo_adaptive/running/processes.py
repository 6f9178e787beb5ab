"""End a worker with all that it started. As a script, do so for a run once its driver is gone.

That takes a process of its own, since a worker that is stuck in compiled code notices nothing.
"""

import os
import signal
import sys
import time
from contextlib import suppress

import psutil

_POLL = 0.1  # seconds
_ROUNDS = 50  # of killing, for processes that go on starting others


def marked(marker: str, value: str | None, since: float) -> list[psutil.Process]:
    """The processes that inherited a variable of the environment, with their descendants."""
    found = []
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            if process.create_time() >= since and _is_alive(process):
                mark = process.environ().get(marker)
                if mark is not None and value in (None, mark):
                    found += [process, *process.children(recursive=True)]
    return [process for process in dict.fromkeys(found) if _is_alive(process)]


def end_marked(marker: str, value: str | None, since: float) -> None:
    for _ in range(_ROUNDS):
        found = marked(marker, value, since)
        if not found:
            return
        for process in found:
            end_group(process.pid)
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)


def end_group(leader: int) -> None:
    """For those that left their parent and cleared their environment too."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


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
    end_marked(marker, None, since)


if __name__ == "__main__":
    _clean_up_after(int(sys.argv[1]), sys.argv[2], float(sys.argv[3]))
