"""Make an algorithm repeat under its seed although it makes generators without one."""

import random
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import get_ident

import numpy as np

_by_thread: dict[int, list[Callable[[int], int]]] = {}


@contextmanager
def seeding_new_generators(source: random.Random) -> Iterator[None]:
    """Meanwhile, a NumPy generator that this thread makes without a seed gets one from `source`.

    pymoo makes one wherever an algorithm does not pass its `random_state` on.
    """
    _by_thread.setdefault(get_ident(), []).append(source.getrandbits)
    # NumPy's source of seeds. Replacing `default_rng` itself would keep it from being pickled.
    vars(np.random.bit_generator)["randbits"] = _randbits
    try:
        yield
    finally:
        _by_thread[get_ident()].pop()
        if not any(list(_by_thread.values())):
            vars(np.random.bit_generator)["randbits"] = secrets.randbits


def _randbits(n: int) -> int:
    return (_by_thread.get(get_ident()) or [secrets.randbits])[-1](n)
