"""Make an algorithm repeat under its seed although it draws from other generators than its own."""

import random
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import get_ident
from typing import Any

import numpy as np

from ..core.seeding import seeded

_by_thread: dict[int, Callable[[int], int]] = {}


class Draws:
    """The global generators as one algorithm sees them, whatever the objective draws between."""

    def __init__(self, seed: int) -> None:
        self._seed, self._n_turns = seed, 0
        with seeded(seed):
            self._states = _states()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Meanwhile, a NumPy generator that this thread makes without a seed gets one.

        pymoo makes one wherever an algorithm does not pass its `random_state` on.
        """
        users, outer = _swap(self._states), _by_thread.get(get_ident())
        self._n_turns += 1
        _by_thread[get_ident()] = random.Random(f"{self._seed} {self._n_turns}").getrandbits
        # NumPy's source of seeds. Replacing `default_rng` itself would keep it from being pickled.
        vars(np.random.bit_generator)["randbits"] = _randbits
        try:
            yield
        finally:
            self._states = _swap(users)
            del _by_thread[get_ident()]
            if outer is not None:
                _by_thread[get_ident()] = outer
            elif not _by_thread:
                vars(np.random.bit_generator)["randbits"] = secrets.randbits


def _randbits(n: int) -> int:
    return _by_thread.get(get_ident(), secrets.randbits)(n)


def _states() -> Any:
    return random.getstate(), np.random.get_state()  # noqa: NPY002


def _swap(states: Any) -> Any:
    before = _states()
    random.setstate(states[0])
    np.random.set_state(states[1])  # noqa: NPY002
    return before
