"""Notice that the workers' copies of a random generator all give the same numbers."""

import os
import random
import socket
import warnings
from typing import Any

import numpy as np

from ..identity.contents import is_generator, reachable
from ..identity.fingerprint import fingerprint
from .evaluation import Outcome, Task

_WATCHED = 5  # evaluations in each worker


class WatchingDraws:
    """A worker's task. Its outcomes name the first state of each generator that it has used."""

    def __init__(self, task: Task) -> None:
        self._task, self._n_calls = task, 0
        self._generators = [part for part, _ in reachable(task) if is_generator(part)]
        self._first = self._states()

    def __call__(self, point: Any) -> Outcome:
        outcome = self._task(point)
        self._n_calls += 1
        if self._n_calls <= _WATCHED:
            used = [old for old, new in zip(self._first, self._states(), strict=True) if old != new]
            outcome.draws = dict.fromkeys(used, f"{socket.gethostname()} {os.getpid()}")
        return outcome

    def _states(self) -> list[str]:
        shared = random.getstate(), np.random.get_state()  # noqa: NPY002
        return [fingerprint(generator) for generator in (*shared, *self._generators)]


class Draws:
    """The driver's side: which process first drew from each state."""

    def __init__(self) -> None:
        self._drawn: dict[str, str] | None = {}

    def warn_if_repeated(self, outcome: Outcome) -> None:
        drawn = self._drawn
        if drawn is None or all(drawn.setdefault(s, by) == by for s, by in outcome.draws.items()):
            return
        self._drawn = None
        warnings.warn(
            "Each worker has its own copy of the objective's random generator, so the workers "
            "draw the same numbers. For independent noise, make the generator inside the "
            "objective: np.random.default_rng([seed, point_id()]).",
            stacklevel=2,
        )
