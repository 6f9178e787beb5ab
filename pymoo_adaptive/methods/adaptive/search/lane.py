"""Run a part, which waits for its batches, beside others."""

import numpy as np

from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array

from .part import Part


class Lane:
    """Hands out a part's batch as workers come free, and tells it once all is back.

    The batch's rows have the tickets from `first` on.
    """

    def __init__(self) -> None:
        self.part: Part | None = None
        self.batch = np.empty((0, 0))
        self.first = self.n_sent = self.spent = 0
        self.rows: list[int] = []
        self.back: list[Points] = []

    @property
    def is_open(self) -> bool:
        return len(self.batch) > 0

    @property
    def is_idle(self) -> bool:
        return self.part is None or self.part.done

    def open(self, first_ticket: int) -> None:
        assert self.part is not None
        self.batch, self.first, self.n_sent = self.part.propose()[1], first_ticket, 0

    def send(self, n: int) -> tuple[Array, range]:
        rows = self.batch[self.n_sent : self.n_sent + n]
        self.n_sent += len(rows)
        return rows, range(self.first + self.n_sent - len(rows), self.first + self.n_sent)

    def take(self, points: Points, tickets: list[int], record: Points) -> None:
        """Keep those of the points that are its own."""
        own = [k for k, ticket in enumerate(tickets) if 0 <= ticket - self.first < len(self.batch)]
        if not own or self.part is None:
            return
        self.rows += [tickets[k] for k in own]
        self.back.append(points if len(own) == len(points) else points[own])
        self.spent += len(own)
        if len(self.rows) == len(self.batch):
            whole = joined(self.back)[np.argsort(self.rows)]
            self.batch, self.rows, self.back = self.batch[:0], [], []
            self.part.tell(whole, record)
