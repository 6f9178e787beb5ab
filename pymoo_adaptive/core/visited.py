"""Keep a search from paying twice for the same point."""

from collections.abc import Callable, Iterator

import numpy as np

from .space import Array, Space

Repair = Callable[[Array], Array]

_LISTABLE = 100_000
_TRIES = 32


def _name(point: Array) -> bytes:
    return (point + 0.0).tobytes()  # adding zero turns -0.0 into 0.0


class Visited:
    """The points that have been evaluated, and a way to find others near them."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.names: set[bytes] = set()

    def add(self, X: Array) -> None:
        self.names.update(map(_name, X))

    def rows(self) -> Array:
        return np.frombuffer(b"".join(self.names)).reshape(-1, self.space.n_var)

    def is_new(self, X: Array) -> Array:
        return np.array([_name(point) not in self.names for point in X], dtype=bool)

    def replace_repeats(self, X: Array, rng: np.random.Generator, repair: Repair) -> Array:
        """`X` with every repeat moved to a new point. It is shorter if the space runs out."""
        batch: dict[bytes, Array] = {}
        for point in X:
            for other in self._alternatives(point, rng, repair):
                name = _name(other)
                if name not in self.names and name not in batch:
                    batch[name] = other
                    break
            else:
                break
        return np.array(list(batch.values())).reshape(-1, self.space.n_var)

    def _alternatives(
        self, point: Array, rng: np.random.Generator, repair: Repair
    ) -> Iterator[Array]:
        """The point itself, then others ever further from it."""
        space = self.space
        yield point
        x = space.encode(point[None])
        for radius in np.geomspace(1e-3, 1, 7):
            steps = radius * rng.standard_normal((_TRIES, space.dims))
            yield from repair(space.decode(x + steps, rng))
        if space.size <= _LISTABLE:
            yield from repair(rng.permutation(space.listed()))
        else:
            # Enough draws to find the last of about as many points as have been visited.
            for _ in range(16):
                yield from repair(space.decode(rng.random((len(self.names) + 64, space.dims))))
