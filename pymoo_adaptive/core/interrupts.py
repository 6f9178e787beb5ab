"""Hold back Ctrl-C while a search changes its state, so that the state is always whole."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any


class _Handler:
    """One for each time that it is set, since a library that replaces it may go on calling it."""

    def __init__(self, guard: "_Guard", previous: Any) -> None:
        self.guard, self.previous = guard, previous

    def __call__(self, number: int, frame: FrameType | None) -> None:
        guard = self.guard
        if guard.handler is self:
            guard.held = bool(guard.holders) and not guard.held
            if guard.held:
                return
        self.previous(number, frame)


class _Guard(threading.local):
    """Within `with guard:`, the first Ctrl-C waits for the end. A second goes through at once."""

    def __init__(self) -> None:
        self.handler: Any = None
        self.watchers = 0
        self.holders = 0
        self.held = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Keep the signal handler in place around a loop, rather than set it for each batch."""
        self._watch()
        try:
            yield
        finally:
            self._unwatch()

    def __enter__(self) -> None:
        self.holders += 1
        self._watch()

    def __exit__(self, *error: object) -> None:
        handler = self.handler
        self._unwatch()
        self.holders -= 1
        if self.held and not self.holders:
            self.held = False
            handler.previous(signal.SIGINT, None)

    def _watch(self) -> None:
        self.watchers += 1
        if self.watchers == 1 and threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):
                self.handler = _Handler(self, handler)
                signal.signal(signal.SIGINT, self.handler)

    def _unwatch(self) -> None:
        self.watchers -= 1
        if not self.watchers and self.handler is not None:
            # A handler that the objective has set in the meantime stays.
            previous = self.handler.previous
            if signal.getsignal(signal.SIGINT) is self.handler:
                signal.signal(signal.SIGINT, previous)
            self.handler = None


guard = _Guard()
