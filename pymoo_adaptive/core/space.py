"""The user's variables, and the unit cube in which every method searches."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# The papers give lengths for their test boxes. A default is the same share of the user's box.
PAPER_WIDTH = 10.0
# An unbounded search stops this many widths out, so that squares and cubes stay finite.
REACH = 1e30


class Space:
    """Maps between the user's variables `X` and unit coordinates `x`.

    Fixed variables have no coordinate. An integer variable's range grows by a half at each end,
    so that every value owns an equal part of [0, 1].
    """

    def __init__(self, low: Array, high: Array, integer: Any = False, bounded: Any = True) -> None:
        _check_bounds(low, high)
        self.integer = np.broadcast_to(integer, low.shape).astype(bool)
        self.low = np.where(self.integer, np.ceil(low), low)
        self.high = np.where(self.integer, np.floor(high), high)
        for i in np.flatnonzero(self.low > self.high):
            raise ValueError(
                f"Variable {i} is an integer, but its bounds [{low[i]}, {high[i]}] hold none."
            )
        self.free = self.high > self.low
        self.origin = (self.low - 0.5 * self.integer)[self.free]
        self.width = (self.high - self.low + self.integer)[self.free]
        self.bounded = np.broadcast_to(bounded, low.shape) | ~self.free
        reach = np.minimum(self.high - self.low, 1e270) * np.where(self.bounded, 0, REACH)
        self.floor, self.ceiling = self.low - reach, self.high + reach
        self.n_var, self.dims = len(low), len(self.width)
        self.has_integers = bool(self.integer.any())

    @property
    def size(self) -> float:
        """How many different points there are."""
        if not (self.integer & self.bounded)[self.free].all():
            return math.inf
        return math.prod(self.width.tolist())

    def part(self, coordinates: Array) -> "Space":
        """The space of only some coordinates."""
        kept = np.flatnonzero(self.free)[coordinates]
        return Space(self.low[kept], self.high[kept], self.integer[kept], self.bounded[kept])

    def encode(self, X: Array) -> Array:
        """Unit coordinates of the user's points."""
        return ((X if self.dims == self.n_var else X[:, self.free]) - self.origin) / self.width

    def decode(self, x: Array, rng: np.random.Generator | None = None) -> Array:
        """Valid points for unit coordinates: inside the bounds, and whole where they must be."""
        X = self.origin + x * self.width
        if self.dims < self.n_var:
            X, varying = np.tile(self.low, (len(x), 1)), X
            X[:, self.free] = varying
        return self.confine(X, rng)

    def confine(self, X: Array, rng: np.random.Generator | None = None) -> Array:
        """Round and clip the user's points, in place.

        With `rng`, 2.3 becomes 3 three times in ten, so steps below a half still move a search.
        """
        if self.has_integers:
            whole = X[:, self.integer]
            shift = 0.5 if rng is None else rng.random(whole.shape)
            X[:, self.integer] = np.floor(whole) + (whole % 1 + shift >= 1)
        np.maximum(X, self.floor, out=X)
        return np.minimum(X, self.ceiling, out=X)

    def snap(self, x: Array) -> Array:
        """Unit coordinates of the nearest valid points."""
        return self.encode(self.decode(x))

    def clip(self, x: Array) -> Array:
        """Unit coordinates, held inside the box where it is binding."""
        reach = np.where(self.bounded[self.free], 0, REACH)
        return np.minimum(np.maximum(x, -reach), 1 + reach)

    def length(self, given: float | None, published: float) -> Any:
        """A length in unit coordinates: `given` in the variables' units, else the paper's."""
        return published / PAPER_WIDTH if given is None else given / self.width


def _check_bounds(low: Array, high: Array) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        width = high - low
    for i in np.flatnonzero(~(np.isfinite(width) & (width >= 0))):
        fault = "reversed" if low[i] > high[i] else "not finite"
        raise ValueError(
            f"The bounds of variable {i}, [{low[i]}, {high[i]}], are {fault}: every variable "
            "needs a finite lower bound that is at most its finite upper bound. To search "
            "beyond the box, give a box to start in and pass bounded=False."
        )


def as_numbers(name: str, value: Any) -> Array:
    """`value` as a new float array, or an error that names the argument."""
    try:
        if value is None:
            raise TypeError
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name}={value!r} is not allowed: it must hold numbers, in rows of equal length."
        ) from None


def per_variable(name: str, value: Any, size: int) -> Array:
    """A number, or a sequence with one for each variable, as an array of that length."""
    array = as_numbers(name, value)
    if array.shape not in ((), (size,)):
        raise ValueError(
            f"{name} has shape {array.shape}: it must be one number or {size}, one per variable."
        )
    return np.broadcast_to(array, size).copy()
