"""The bar that `progress=True` shows."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from .run import Run


@contextmanager
def progress_bar(run: Run, seconds: float) -> Iterator[Callable[[int, float], None]]:
    """Gives a function to call with the failures and the run's seconds, which start as given."""
    from alive_progress import alive_bar

    limits = run.limits()[0]
    first_share = limits.progress(*run.standing()[:2], seconds)
    style = {"length": 12, "stats": False, "elapsed": False, "receipt_text": True}
    # A log file gets only the last line, since every frame of a run of days would fill it.
    live = sys.stdout.isatty() or "ipykernel" in sys.modules
    with alive_bar(
        manual=True, enrich_print=False, force_tty=live, file=sys.stdout, refresh_secs=0.2, **style
    ) as bar:

        def show(n_failed: int, now: float) -> None:
            n_eval, generation, _ = run.standing()
            share, best = limits.progress(n_eval, generation, now), run.best()
            parts = [f"{n_eval} done", f"{n_failed} failed", "no feasible point"]
            if len(best):
                parts[2] = (
                    f"front of {len(best)}" if best.shape[1] > 1 else f"best {best[0, 0]:.6g}"
                )
            if share > first_share:
                left = (now - seconds) * (1 - share) / (share - first_share)
                parts.append(f"{timedelta(seconds=round(left))} left")
            bar.text = ", ".join(parts)
            bar(share)

        yield show
