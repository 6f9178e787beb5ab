"""Evaluated points, and the one order in which every method ranks them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .space import Array

LARGEST = float(np.finfo(float).max)


@dataclass(frozen=True)
class Outputs:
    """What an evaluation returns, and how far a constraint may be missed."""

    n_obj: int = 1
    n_ieq: int = 0
    n_eq: int = 0
    ieq_tolerance: float = 0.0
    eq_tolerance: float = 1e-4
    total_tolerance: float = 0.0

    @property
    def width(self) -> int:
        return self.n_obj + self.n_ieq + self.n_eq

    @property
    def sizes(self) -> dict[str, int]:
        return {"F": self.n_obj, "G": self.n_ieq, "H": self.n_eq}

    @property
    def names(self) -> list[str]:
        """The headings of the outputs in a table: F, or F0, F1 and so on for several."""
        return [f"{key}{i if n > 1 else ''}" for key, n in self.sizes.items() for i in range(n)]

    def split(self, values: Any) -> dict[str, Any]:
        """One evaluation's values as F, G and H."""
        first, last = self.n_obj, self.n_obj + self.n_ieq
        return {"F": values[:first], "G": values[first:last], "H": values[last:]}

    def margins(self, constraints: Array) -> Array:
        """The inequalities, and two sides for each equality, such that at most 0 is feasible."""
        G, H = constraints[:, : self.n_ieq], constraints[:, self.n_ieq :]
        return np.hstack([G - self.ieq_tolerance, H - self.eq_tolerance, -H - self.eq_tolerance])

    def violation(self, constraints: Array) -> Array:
        """The sum by which each row misses its constraints, as pymoo counts it."""
        with np.errstate(over="ignore", invalid="ignore"):
            total = np.minimum(np.maximum(self.margins(constraints), 0).sum(axis=1), LARGEST)
        return np.where(total <= self.total_tolerance, 0.0, total)


class Points:
    """Rows of evaluated points in one table, so that selecting some is one array operation.

    The columns are: violation, objectives, constraints, the user's `X`, unit coordinates `x`.
    A failed evaluation has infinite violation and objectives. `extras` holds whatever else the
    evaluation returned, as one object for each row.

    A method is given these. It reads `x`, compares by `key`, indexes them and joins them with `+`.

    Examples
    --------
    >>> points = Points.placeless(np.array([[3.0], [np.nan], [1.0]]))
    >>> points.best(2).f.tolist()
    [3.0, 1.0]
    """

    def __init__(
        self, table: Array, outputs: Outputs, n_var: int, extras: Array | None = None
    ) -> None:
        self.table, self.outputs, self.n_var, self.extras = table, outputs, n_var, extras
        self.first_input = 1 + outputs.width

    @classmethod
    def evaluated(
        cls, X: Array, x: Array, values: Array, outputs: Outputs, extras: Array | None = None
    ) -> "Points":
        """Points whose `values` are the objectives, followed by the constraints."""
        table = np.concatenate([np.zeros((len(X), 1)), values, X, x], axis=1)
        table = np.ascontiguousarray(table)  # `key` needs it, and `X` may be stored by columns
        if outputs.n_ieq or outputs.n_eq:
            table[:, 0] = outputs.violation(values[:, outputs.n_obj :])
        finite = np.isfinite(values)
        if np.count_nonzero(finite) < finite.size:
            table[~finite.all(axis=1), : 1 + outputs.n_obj] = np.inf
        return cls(table, outputs, X.shape[1], extras)

    @classmethod
    def placeless(
        cls, values: Array, outputs: Outputs | None = None, extras: Any = None
    ) -> "Points":
        """Values without coordinates, only to be ranked. By default all are objectives."""
        nowhere = np.empty((len(values), 0))
        extras = None if extras is None else np.array(extras)
        return cls.evaluated(nowhere, nowhere, values, outputs or Outputs(values.shape[1]), extras)

    def __getstate__(self) -> dict[str, Any]:
        # A copy of a cached view would no longer follow the table.
        return {name: value for name, value in vars(self).items() if name not in ("key", "x")}

    @cached_property
    def key(self) -> Array:
        """What to compare and sort by: the violation first, then the value. Less is better.

        NumPy orders complex numbers by the real part and then the imaginary, which is that rule.
        """
        return self.table[:, :2].view(np.complex128)[:, 0]

    @property
    def violation(self) -> Array:
        return self.table[:, 0]

    @property
    def failed(self) -> Array:
        return self.table[:, 0] == np.inf

    @property
    def f(self) -> Array:
        return self.table[:, 1]

    @property
    def F(self) -> Array:
        return self.table[:, 1 : 1 + self.outputs.n_obj]

    @property
    def constraints(self) -> Array:
        return self.table[:, 1 + self.outputs.n_obj : self.first_input]

    @property
    def values(self) -> Array:
        """The objectives, and then the constraints."""
        return self.table[:, 1 : self.first_input]

    @property
    def X(self) -> Array:
        return self.table[:, self.first_input : self.first_input + self.n_var]

    @cached_property
    def x(self) -> Array:
        return self.table[:, self.first_input + self.n_var :]

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: Any) -> "Points":
        """A copy of the rows that a slice, a mask or a sequence of indices selects."""
        table = self.table[rows].copy() if type(rows) is slice else self.table[rows]
        extras = None if self.extras is None else self.extras[rows].copy()
        return Points(table, self.outputs, self.n_var, extras)

    def __setitem__(self, rows: Any, other: "Points") -> None:
        self.table[rows] = other.table
        if self.extras is not None or other.extras is not None:
            self.extras = self._all_extras()
            self.extras[rows] = other._all_extras()

    def __add__(self, other: "Points") -> "Points":
        extras = None
        if self.extras is not None or other.extras is not None:
            extras = np.concatenate([self._all_extras(), other._all_extras()])
        return Points(np.concatenate([self.table, other.table]), self.outputs, self.n_var, extras)

    def _all_extras(self) -> Array:
        return np.full(len(self), None) if self.extras is None else self.extras

    def order(self) -> Array:
        """The rows from best to worst. Ties keep their order."""
        return self.key.argsort(kind="stable")

    def best(self, n: int) -> "Points":
        """The best `n` points, in their present order."""
        return self[np.sort(self.order()[:n])]

    def improve(self, rows: Array, candidates: "Points") -> Array:
        """Let each candidate take its row if it is strictly better, and say which did."""
        wins = candidates.key < self.key[rows]
        n_wins = np.count_nonzero(wins)
        if n_wins == len(rows):
            self[rows] = candidates
        elif n_wins:
            self[rows[wins]] = candidates[wins]
        return wins

    def averaged(self, weights: Array | None = None) -> "Points":
        """The first point, with the mean of all these points' values."""
        first, values = self[:1], self.values
        weights = np.ones(len(self)) if weights is None else weights
        mean = (weights / weights.sum())[None] @ values
        return Points.evaluated(first.X, first.x, mean, self.outputs, first.extras)

    def gaps(self) -> Array:
        """How far each point is behind the best, for rules that need more than the order.

        An infeasible point counts as the worst feasible value plus its violation (Deb, 2000).
        """
        feasible = self.violation == 0
        worst = self.f[feasible].max() if feasible.any() else 0.0
        with np.errstate(over="ignore"):
            values = np.minimum(np.where(feasible, self.f, worst + self.violation), LARGEST)
            return np.minimum(values - values.min(), LARGEST)


def first_of_each(X: Array) -> Array:
    """The numbers of the distinct rows, in their order."""
    return np.sort(np.unique(X, axis=0, return_index=True)[1])


def joined(parts: Sequence[Points]) -> Points:
    """Several `Points` as one, in a time that grows only with their rows."""
    first = parts[0]
    if len(parts) == 1:
        return first
    extras = None
    if any(part.extras is not None for part in parts):
        extras = np.concatenate([part._all_extras() for part in parts])
    return Points(
        np.concatenate([part.table for part in parts]), first.outputs, first.n_var, extras
    )
