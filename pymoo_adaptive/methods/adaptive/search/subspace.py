"""A whole search on some of the variables, while the others keep their best values."""

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from .part import Part


class SubspaceSearch(Part):
    """Lets `search` see only the `variables`. Small problems are far easier than their sum."""

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        start: Points,
        allowance: float,
        variables: Array,
        search: Method,
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.context, self.variables, self.search = start.x, variables, search
        search.attach(space.part(variables), rng, self._narrowed(start))
        search.budget = self.allowance
        search.start(search.record.points)

    def propose(self) -> Proposal:
        parents, candidates = self.search.propose()
        return None if parents is None else self._widened(parents), self._widened(candidates)

    def learn(self, points: Points) -> None:
        self.held, narrowed = points, self._narrowed(points)
        self.search.record.add(narrowed)
        self.search.learn(narrowed)

    def _narrowed(self, points: Points) -> Points:
        table = np.hstack([points.table[:, : points.first_input], points.x[:, self.variables]])
        return Points(table, points.outputs, n_var=0)

    def _widened(self, x: Array) -> Array:
        whole = np.repeat(self.context, len(x), axis=0)
        whole[:, self.variables] = x
        return whole
