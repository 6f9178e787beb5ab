"""How this package's callbacks meet an algorithm."""

from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback, CallbackCollection


class BatchCallback(Callback):
    """A callback that our algorithms call after every batch, and others after a generation."""

    def before_run(self, algorithm: Algorithm) -> None:
        """Called before the first batch, or as early as the algorithm allows."""

    def after_batch(self, algorithm: Algorithm, stopping: bool) -> None:
        """Called with `stopping` true if the run has ended or is raising an error."""

    def _update(self, algorithm: Algorithm) -> None:
        if self not in getattr(algorithm, "_listeners", ()):
            self.before_run(algorithm)
            self.after_batch(algorithm, stopping=not algorithm.has_next())


class Callbacks(CallbackCollection):
    """Several callbacks in one, called in order, and any `Checkpoint` last.

    Use it in place of pymoo's `CallbackCollection`, which skips `notify` and takes no functions.

    Parameters
    ----------
    *args : Callback or callable
        Each is called with the algorithm after every generation.

    Examples
    --------
    >>> Callbacks(print, print)("generation done")
    generation done
    generation done
    """

    def update(self, algorithm: Algorithm) -> None:
        last = [c for c in self.callbacks if isinstance(c, BatchCallback)]
        try:
            for callback in self.callbacks:
                if callback not in last:
                    callback(algorithm)
        finally:
            for callback in last:
                callback(algorithm)


def callbacks_in(callback: Any) -> list[Any]:
    """The callbacks in a collection, or the one that is given."""
    if isinstance(callback, CallbackCollection):
        return [inner for member in callback.callbacks for inner in callbacks_in(member)]
    return [] if callback is None or type(callback) is Callback else [callback]
