"""Notice the signals that a terminal or a scheduler sends to every process of a job.

They end simulators and workers too, in any order, and what fails then is not its point's fault.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"  # the last is Ctrl-Break on Windows
STOPPING = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_CONTROL_C_EXIT = 0xC000013A  # what Windows reports after Ctrl-C, Ctrl-Break or a closed console
AROUND = 5.0  # seconds before and after a signal, within which a failure may be its doing


class Signals:
    """The user's handlers are called as before."""

    def __init__(self) -> None:
        self.latest = -math.inf
        self._fatal: int | None = None

    @property
    def are_recent(self) -> bool:
        return time.monotonic() - self.latest < AROUND

    @contextmanager
    def watched(self, stop: Callable[[BaseException], None] | None) -> Iterator[None]:
        """With `stop`, a signal that would end the process lets the run tidy up first."""
        former: dict[int, Any] = {}

        def handle(number: int, frame: FrameType | None) -> None:
            self.latest = time.monotonic()
            if callable(former[number]):
                former[number](number, frame)
            elif stop is not None:
                self._fatal = number
                signal.signal(number, signal.SIG_DFL)  # a second one ends the process at once
                stop(SystemExit(128 + number))

        if threading.current_thread() is threading.main_thread():
            for number in STOPPING:
                handler = signal.getsignal(number)
                if callable(handler) or (stop and handler == signal.SIG_DFL):
                    former[number] = handler
                    signal.signal(number, handle)
        try:
            yield
        finally:
            for number, handler in former.items():
                if signal.getsignal(number) is handle:  # one that the objective has set stays
                    signal.signal(number, handler)

    def deliver(self) -> None:
        """End the process as a signal would have."""
        if self._fatal is not None:
            signal.raise_signal(self._fatal)


def is_stopping(exit_code: Any) -> bool:
    """Whether a process was ended by such a signal, as Python, a shell or Windows reports it."""
    return exit_code == _CONTROL_C_EXIT or any(exit_code in (-n, 128 + n) for n in STOPPING)
