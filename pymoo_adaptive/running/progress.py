"""What `progress=True` shows: a bar on a screen, and a line now and then in a file."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta
from typing import Any, TextIO

from .run import Run

_LINES = 10  # in a file, for a quick run
_LONGEST_SILENCE = 600.0  # seconds
_STYLE: dict[str, Any] = {"length": 12, "stats": False, "elapsed": False, "receipt_text": True}
_STYLE |= {"manual": True, "enrich_print": False, "force_tty": True, "refresh_secs": 0.2}


class Progress:
    """It can stand in for pymoo's `ProgressBar`."""

    def __init__(self, file: TextIO | None = None) -> None:
        self._file, self._stack = file or sys.stdout, ExitStack()
        self._bar: Any = None
        self._line, self._step, self._printed = "", -1, 0.0
        if self._file is not None and (self._file.isatty() or "ipykernel" in sys.modules):
            from alive_progress import alive_bar

            is_unicode = (self._file.encoding or "").lower().startswith("utf")
            bar = alive_bar(file=self._file, theme="smooth" if is_unicode else "classic", **_STYLE)
            self._bar = self._stack.enter_context(bar)

    def set(self, share: float, text: str = "") -> None:
        share = min(max(share, 0.0), 1.0)
        if self._bar is not None:
            self._bar.text = text
            self._bar(share)
            return
        self._line = f"{int(100 * share):3}% {text}".rstrip()
        is_due = time.monotonic() - self._printed > _LONGEST_SILENCE
        if is_due or int(_LINES * share) > self._step:
            self._step = max(self._step, int(_LINES * share))
            self._print()

    def close(self) -> None:
        self._stack.close()
        self._print()

    def _print(self) -> None:
        if self._line:
            print(self._line, file=self._file, flush=True)
            self._line, self._printed = "", time.monotonic()


@contextmanager
def progress_of(run: Run, seconds: float) -> Iterator[Callable[[int, float], None]]:
    """Gives a function to call with the failures and the run's seconds, which start as given."""
    limits = run.limits()[0]
    first_share = limits.progress(*run.standing()[:2], seconds)

    def show(n_failed: int, now: float) -> None:
        n_eval, generation, _ = run.standing()
        share, best = limits.progress(n_eval, generation, now), run.best()
        parts = [f"{n_eval} done", f"{n_failed} failed", "no feasible point"]
        if len(best):
            parts[2] = f"front of {len(best)}" if best.shape[1] > 1 else f"best {best[0, 0]:.6g}"
        if share > first_share:
            left = (now - seconds) * (1 - share) / (share - first_share)
            parts.append(f"{timedelta(seconds=round(left))} left")
        progress.set(share, ", ".join(parts))

    with closing(Progress()) as progress:
        yield show
