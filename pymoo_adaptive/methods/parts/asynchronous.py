"""Whole batches of a fixed size from a method that can propose any number of points."""

from collections.abc import Sequence

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.points import Points

_FIRST_BUDGET_PER_VARIABLE, _LEAST_FIRST_BUDGET = 400, 2000


class AsynchronousMethod(Method):
    """Has one way to search alone, and another, by `propose_more`, for several workers.

    With `n_offsprings` it takes the latter for that many, but waits for each batch.
    """

    n_offsprings: int | None
    tickets: Sequence[int] = ()  # of the open batch, if it came from `propose_more`

    def propose_alone(self) -> Proposal:
        raise NotImplementedError

    def learn_alone(self, points: Points) -> int:
        raise NotImplementedError

    def first_budget(self, n_var: int) -> float:
        return max(_FIRST_BUDGET_PER_VARIABLE * n_var, _LEAST_FIRST_BUDGET)

    def batch_size(self) -> int | None:
        return self.n_offsprings

    def overlaps(self) -> bool:
        return self.n_offsprings is None

    def propose(self) -> Proposal:
        if self.n_offsprings is None or self.n_offsprings == 1:
            return self.propose_alone()
        self.workers = self.n_offsprings
        candidates, self.tickets = self.propose_more(self.workers, np.empty((0, self.space.dims)))
        return None, candidates

    def learn(self, points: Points) -> int:
        tickets, self.tickets = list(self.tickets), ()
        return self.learn_some(points, tickets) if tickets else self.learn_alone(points)
