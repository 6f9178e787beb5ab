"""What the parts of `AdaptiveSearch` have in common."""

from typing import Any

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array, Space

from . import settings


class Part:
    """A search that runs for a while, and is `done` when it has no more to gain.

    It plans for `allowance` evaluations, and may go on to `limit` while it is doing well. `held`
    are the evaluated points that it works from. Its batch goes out as workers come free, and it
    learns once `n_wanted` results are back. `sent` then says which rows of the batch those are.
    """

    leads = False  # whether it is finding new best points, so that others should leave it room
    is_uneven = False  # whether evaluations differ so much in duration that it should not wait
    takes_late_results = False  # whether it gives any number of points, and never waits

    def __init__(
        self, space: Space, rng: np.random.Generator, held: Points, allowance: float, limit: float
    ) -> None:
        self.space, self.rng, self.held = space, rng, held
        self.allowance, self.limit = max(allowance, 1.0), limit
        self.spent = 0
        self.done = False
        # The evaluations spent, least violation and best value after each recent batch.
        self.history: list[tuple[int, float, float]] = []
        self.parents: Array | None = None
        self.unsent, self.n_wanted = held.x[:0], 0
        self.out: dict[int, Any] = {}  # for each ticket, what the part knows its point by
        self.back: list[Points] = []
        self.sent: list[Any] = []

    @property
    def progress(self) -> float:
        return min(self.spent / self.allowance, 1.0)

    def propose(self) -> Proposal:
        raise NotImplementedError

    def learn(self, points: Points) -> None:
        raise NotImplementedError

    def window(self) -> int | None:
        """The evaluations over which to judge its gains, or None while they mean nothing."""
        return None

    def enough_of(self, size: int) -> int:
        """How many results of a batch it needs."""
        return size

    def send(self, n: float, first_ticket: int) -> Array:
        """Up to `n` points, whose tickets count up. With infinitely many, a whole batch."""
        if not self.n_wanted:
            self.parents, self.unsent = self.propose()
            self.n_wanted = self.enough_of(len(self.unsent))
        rows, first = self.unsent[: int(min(n, len(self.unsent)))], len(self.out) + len(self.sent)
        self.unsent = self.unsent[len(rows) :]
        self.out |= {first_ticket + k: first + k for k in range(len(rows))}
        return rows

    def take(self, points: Points, tickets: list[int], record: Points) -> bool:
        """Keep those of the points that are its own, and say whether it has learnt from them."""
        own = [k for k, ticket in enumerate(tickets) if ticket in self.out]
        if own:
            self.sent += [self.out.pop(tickets[k]) for k in own]
            self.back.append(points if len(own) == len(points) else points[own])
        if not own or len(self.sent) < self.n_wanted:
            return False
        points = joined(self.back)
        if not self.takes_late_results:
            order = np.argsort(self.sent)
            points, self.sent, self.out, self.n_wanted = points[order], sorted(self.sent), {}, 0
        self.tell(points, record)
        self.back, self.sent = [], []
        return True

    def tell(self, points: Points, record: Points) -> None:
        """Learn, and stop unless the pace of its gains makes it a match for the `record`."""
        self.spent += len(points)
        self.learn(points)
        self.done = self.done or self.spent >= self.limit
        window = self.window()
        if window is None:
            self.history = []
            return
        key = self.held.key.min()
        now = float(key.real), float(key.imag)
        now = min(now, self.history[-1][1:]) if self.history else now
        self.history.append((self.spent, *now))
        while len(self.history) > 1 and self.history[1][0] <= self.spent - window:
            del self.history[0]
        since, violation, value = self.history[0]
        if since > self.spent - window or violation > 0 == now[0]:
            return
        if now[0]:
            gain, behind = violation - now[0], now[0] - float(record.violation[0])
        else:
            gain, behind = value - now[1], now[1] - float(record.f[0])
        if self.progress < 1:
            self.done = self.done or settings.HOPELESS_WINDOWS * gain < behind
        else:
            self.done = self.done or not settings.PROMISING_WINDOWS * gain > behind


class RandomSample(Part):
    """One batch of `allowance` points from all over the box."""

    def propose(self) -> Proposal:
        return None, self.rng.random((int(self.allowance), self.space.dims))

    def learn(self, points: Points) -> None:
        self.held, self.done = points, True


def vertex(places: Any, values: Any) -> Array:
    """The lowest point of the parabola through three points, of which the middle one is lowest.

    Where there is none, the middle of the wider side.
    """
    (a, b, c), (fa, fb, fc) = places, values
    with np.errstate(all="ignore"):
        p, q = (b - a) * (fc - fb), (c - b) * (fa - fb)
        lowest = b + ((c - b) * q - (b - a) * p) / (2 * (p + q))
    return np.where((a < lowest) & (lowest < c), lowest, (b + np.where(c - b > b - a, c, a)) / 2)
