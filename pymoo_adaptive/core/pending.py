"""The points that have been proposed, and have not come back yet."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .points import Points, joined
from .space import Array

NO_TICKET = -1  # of a point that the method did not ask for, such as a late one of the first sample


class Pending:
    """Rows of `X`: first those that are out, one for each of `ids`, and then those that wait.

    Points that went out `together` must come back together. `tickets` are what a method that does
    not wait knows each row by. For one that waits, `held` keeps early results until the batch is
    whole, so that their order makes no difference.
    """

    def __init__(self, n_var: int) -> None:
        self.X = np.empty((0, n_var))
        self.ids: list[int] = []
        self.together = True
        self.tickets: list[int] | None = None
        self.held: list[tuple[list[int], Points]] = []

    @property
    def n_waiting(self) -> int:
        return len(self.X) - len(self.ids)

    @property
    def out(self) -> Array:
        return self.X[: len(self.ids)]

    def add(self, X: Array, tickets: list[int] | None = None) -> None:
        self.X = np.concatenate([self.X, X]) if len(self.X) else X
        if self.tickets is not None:
            self.tickets += [NO_TICKET] * len(X) if tickets is None else tickets[: len(X)]

    def send_together(self, n: int, first_id: int) -> Array:
        self.ids, self.together = list(range(first_id, first_id + n)), True
        return self.X[:n].copy()

    def send_more(self, n: int, first_id: int) -> Array:
        rows = self.X[len(self.ids) : len(self.ids) + n]
        self.ids += range(first_id, first_id + len(rows))
        self.together = False
        return rows.copy()

    def order_of(self, ids: Sequence[Any]) -> Array:
        """The order that puts told points as they were asked. It refuses ids that do not fit."""
        if ids == self.ids:
            return np.arange(len(ids))
        for point_id in ids:
            if point_id not in self.ids:
                raise ValueError(
                    f"A point has the unknown id {point_id!r}, while {self._listed()} pending. "
                    "Give back the points that were asked, or copies of them, once."
                )
        missing = sorted(set(self.ids) - set(ids)) if self.together else []
        if missing or len(set(ids)) != len(ids):
            fault = f"ids {missing} are missing" if missing else "one is there twice"
            raise ValueError(f"Every pending point must come back once, but {fault}.")
        return np.argsort(ids)

    def _listed(self) -> str:
        if not self.ids:
            return "nothing is"
        if self.ids[-1] - self.ids[0] >= len(self.ids):
            return f"ids {self.ids} are"
        return f"ids {self.ids[0]} to {self.ids[-1]} are"

    def take_back(self, ids: list[int]) -> list[int]:
        """Forget the rows of these sorted ids, and return their tickets."""
        if len(ids) == len(self.ids) and self.tickets is None:
            self.X, self.ids = self.X[len(ids) :], []
            return []
        rows = [self.ids.index(point_id) for point_id in ids]
        tickets = [] if self.tickets is None else [self.tickets.pop(row) for row in rows[::-1]]
        for row in rows[::-1]:
            del self.ids[row]
        self.X = np.delete(self.X, rows, axis=0)
        return tickets[::-1]

    def held_points(self) -> Points:
        """The early results, in the order in which they were asked."""
        ids = [point_id for told, _ in self.held for point_id in told]
        return joined([points for _, points in self.held])[np.argsort(ids)]
