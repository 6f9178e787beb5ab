"""The user's variables, and the unit cube in which every method searches."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# The papers give lengths for their test boxes. A default is the same share of the user's box.
PAPER_WIDTH = 10.0
# An unbounded search stops this many widths out, so that squares and cubes stay finite.
REACH = 1e30
MAX_OPTIONS = 100_000
_WIDEST = 1e13  # a range, in multiples of 1 or of its value nearest to 0


class Space:
    """Maps between the user's variables `X` and unit coordinates `x`.

    Fixed variables have no coordinate. An integer variable's range grows by a half at each end,
    so that every value owns an equal part of [0, 1]. A `log` variable's coordinate follows its
    logarithm. A `categorical` one is an integer whose values have no order. `ranks` may list
    such a variable's values in an order that does not depend on how the user listed them.
    """

    log: Any = False
    categorical: Any = False
    has_log = False
    # For each categorical variable: its number, and the value at each place along its coordinate.
    orders: Sequence[tuple[int, Array]] = ()

    def __init__(
        self,
        low: Array,
        high: Array,
        integer: Any = False,
        bounded: Any = True,
        log: Any = False,
        categorical: Any = False,
        ranks: Mapping[int, Array] | None = None,
    ) -> None:
        _check_bounds(low, high)
        self.log, self.categorical = (np.full(low.shape, m, bool) for m in (log, categorical))
        self.integer = np.broadcast_to(integer, low.shape).astype(bool) | self.categorical
        self.low = np.where(self.integer, np.ceil(low), low)
        self.high = np.where(self.integer, np.floor(high), high)
        self._check_kinds(low, high)
        self.free = self.high > self.low
        self.has_log = bool(self.log.any())
        self.origin = self._scaled((self.low - 0.5 * self.integer)[None])[0, self.free]
        self.width = (self.high - self.low + self.integer)[self.free]
        if self.has_log:
            ends = self._scaled((self.high + 0.5 * self.integer)[None])[0, self.free]
            self.width = np.where(self.log[self.free], ends - self.origin, self.width)
        self.bounded = np.broadcast_to(bounded, low.shape) | ~self.free | self.categorical
        reach = np.minimum(self.high - self.low, 1e270) * np.where(self.bounded, 0, REACH)
        self.floor, self.ceiling = self.low - reach, self.high + reach
        self.floor[self.log & ~self.bounded] = np.where(self.integer, 1, 1e-300)[
            self.log & ~self.bounded
        ]
        self.n_var, self.dims = len(low), len(self.width)
        self.has_integers = bool(self.integer.any())
        self.orders = [
            (i, (ranks or {}).get(i, np.arange(self.low[i], self.high[i] + 1)))
            for i in np.flatnonzero(self.categorical & self.free).tolist()
        ]

    def _check_kinds(self, low: Array, high: Array) -> None:
        faults = {
            "is an integer, but its bounds {} hold none": self.low > self.high,
            "is searched by decades, so its bounds {} must be above 0": self.log & (self.low <= 0),
            f"is categorical, but its bounds {{}} hold over {MAX_OPTIONS:,} options": (
                self.categorical & (self.high - self.low >= MAX_OPTIONS)
            ),
        }
        for fault, variables in faults.items():
            for i in np.flatnonzero(variables):
                raise ValueError(f"Variable {i} {fault.format(f'[{low[i]}, {high[i]}]')}.")

    @cached_property
    def counts(self) -> Array:
        """How many values each coordinate has within the bounds."""
        return np.where(self.integer, self.high - self.low + 1, math.inf)[self.free]

    @cached_property
    def unordered(self) -> Array:
        """Which coordinates are categories."""
        return np.broadcast_to(self.categorical, self.n_var)[self.free]

    @property
    def size(self) -> float:
        """How many different points there are."""
        if not (self.integer & self.bounded)[self.free].all():
            return math.inf
        return math.prod(self.counts.tolist())

    def caveat(self, start: Array) -> str:
        """What to warn of, if these variables or their `start` cannot be served."""
        if not self.dims:
            return (
                "Every variable has equal lower and upper bounds, so there is only one point. "
                "The bounds are the least and the largest value, not a centre and a width."
            )
        in_turn = self.low.min() + np.arange(self.n_var)
        if len(start) * (self.n_var - 1) > 6 and (np.sort(start, axis=1) == in_turn).all():
            return (
                "The first points are permutations, which these algorithms do not keep: later "
                "ones will repeat values. Search real keys and sort by them, or use pymoo's GA."
            )
        nearest = np.maximum(np.abs(np.clip(0, self.low, self.high)), 1)
        for i in np.flatnonzero((self.high - self.low > _WIDEST * nearest) & ~self.log):
            return (
                f"The bounds of variable {i}, [{self.low[i]:g}, {self.high[i]:g}], are too wide to "
                f"resolve: values less than about {1e-16 * (self.high - self.low)[i]:.0e} apart "
                "cannot be told apart. Narrow them, search by decades, or pass bounded=False "
                "with a box to start in."
            )
        return ""

    def shuffled(self, rng: np.random.Generator) -> "Space":
        """With each category's values in a random order, so that no listing favours any."""
        if not self.orders:
            return self
        space = copy.copy(self)
        space.orders = [(i, rng.permutation(values)) for i, values in self.orders]
        return space

    def part(self, coordinates: Array) -> "Space":
        """The space of only some coordinates."""
        kept = np.flatnonzero(self.free)[coordinates]
        log, unordered = np.broadcast_to(self.log, self.n_var)[kept], self.unordered[coordinates]
        low, high = self.low[kept], self.high[kept]
        return Space(low, high, self.integer[kept], self.bounded[kept], log, unordered)

    def listed(self) -> Array:
        """Every point of a finite space."""
        X = np.tile(self.low, (int(self.size), 1))
        X[:, self.free] += np.indices(self.counts.astype(int).tolist()).reshape(self.dims, len(X)).T
        return self._with_options(X)

    def encode(self, X: Array) -> Array:
        """Unit coordinates of the user's points."""
        if self.has_log or self.orders:
            X = self._scaled(X)
        return ((X if self.dims == self.n_var else X[:, self.free]) - self.origin) / self.width

    def decode(self, x: Array, rng: np.random.Generator | None = None) -> Array:
        """Valid points for unit coordinates: inside the bounds, and whole where they must be."""
        X = self.origin + x * self.width
        if self.has_log:
            log = self.log[self.free]
            X[:, log] = 10 ** np.clip(X[:, log], -300, 300)
        if self.dims < self.n_var:
            X, varying = np.tile(self.low, (len(x), 1)), X
            X[:, self.free] = varying
        return self._with_options(self.confine(X, rng))

    def __getstate__(self) -> dict[str, Any]:
        # A copy may get other `orders`, and a checkpoint need not hold them twice.
        return {name: value for name, value in vars(self).items() if name != "_options"}

    @cached_property
    def _options(self) -> tuple[Array, Array, Array, Array]:
        """All `orders` end to end: their variables, where each starts, the values, the places."""
        variables = np.array([i for i, _ in self.orders])
        starts = np.cumsum([0] + [len(values) for _, values in self.orders[:-1]])
        values = np.concatenate([values for _, values in self.orders])
        places = np.concatenate([self.low[i] + values.argsort() for i, values in self.orders])
        return variables, starts, values, places

    def _with_options(self, X: Array) -> Array:
        if self.orders:
            variables, starts, values, _ = self._options
            X[:, variables] = values[(X[:, variables] - self.low[variables]).astype(int) + starts]
        return X

    def _scaled(self, X: Array) -> Array:
        """With logarithms, and each option's place in place of its value."""
        X = X.copy()
        if self.has_log:
            X[:, self.log] = np.log10(np.maximum(X[:, self.log], 1e-300))
        if self.orders:
            variables, starts, _, places = self._options
            low, high = self.low[variables], self.high[variables]
            options = np.minimum(np.maximum(X[:, variables].round(), low), high) - low
            X[:, variables] = places[options.astype(int) + starts]
        return X

    def confine(self, X: Array, rng: np.random.Generator | None = None) -> Array:
        """Round and clip the user's points, in place.

        With `rng`, 2.3 becomes 3 three times in ten, so steps below a half still move a search.
        """
        if self.has_integers:
            whole = X[:, self.integer]
            shift = 0.5 if rng is None else rng.random(whole.shape)
            below = np.floor(whole)
            X[:, self.integer] = below + (whole - below + shift >= 1)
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
        """In unit coordinates: `given` in the variables' units or decades, or else the paper's."""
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
