"""How `AdaptiveSearch` shares many workers between its parts."""

import numpy as np

from pymoo_adaptive.core.feedback import Schedule
from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from . import settings
from .lane import Lane
from .part import Part
from .shade import SHADE
from .wide import BlockCoordinateSearch, ElasticCMAES, WideSQP


class SideBySide:
    """Gives each free worker to the first lane that has a point for it, and the rest to CMA-ES.

    The first lane refines the best point by SQP. The method fills the `planned` one with
    coordinate search and grouping. The others run SQP from random points. `search` is always the
    method that owns this, and `spent` counts from the moment when the lanes began.
    """

    def __init__(self, search: Method, spent_before: int, schedule: Schedule) -> None:
        self.spent_before, self.schedule = spent_before, schedule
        self.spent = self.n_tickets = 0
        self.refining, self.planned = Lane(), Lane()
        self.restarts: list[Lane] = []
        self.refined: Points | None = None
        self.is_exact = False  # until a probe has shown that the outputs have all their digits
        self.cmaes = self._new_cmaes(search)

    @property
    def lanes(self) -> list[Lane]:
        return [self.refining, self.planned, *self.restarts]

    def progress(self, search: Method) -> float:
        return self.spent / (self.spent + self._left(search))

    def propose(self, search: Method, n: int) -> tuple[Array, list[int]]:
        self._start_parts(search)
        rows: list[Array] = []
        tickets: list[int] = []
        for_lanes = n - max(self._kept_for_cmaes(search) - len(self.cmaes.tickets), 0)
        for lane in self.lanes:
            if len(tickets) >= for_lanes:
                break
            if not (lane.is_open or lane.is_idle):
                lane.open(self.n_tickets)
                self.n_tickets += len(lane.batch)
            if lane.is_open:
                x, numbers = lane.send(for_lanes - len(tickets))
                rows.append(x)
                tickets += numbers
        if rest := n - len(tickets):
            numbers = range(self.n_tickets, self.n_tickets + rest)
            rows.append(self.cmaes.send(numbers))
            tickets += numbers
            self.n_tickets += rest
        return np.concatenate(rows), tickets

    def learn(self, points: Points, tickets: list[int], record: Points) -> None:
        self.spent += len(points)
        for lane in self.lanes:
            lane.take(points, tickets, record)
        self.cmaes.take(points, tickets, record)

    def _left(self, search: Method) -> float:
        """The evaluations to plan for. A run that outlasts its budget plans for as many again."""
        spent = self.spent_before + self.spent
        return search.budget - spent if search.budget > spent else max(spent, 1)

    def _kept_for_cmaes(self, search: Method) -> int:
        """It needs its generations, so it keeps some workers, unless the budget is too small."""
        space = search.space
        ample = search.budget >= settings.KEPT_FOR_CMAES_FROM_PER_VARIABLE * space.dims
        useful = ample and space.counts.max() > settings.DISCRETE_FEW_VALUES
        return int(settings.KEPT_FOR_CMAES * search.workers * useful * (not self._scans_lead))

    @property
    def _scans_lead(self) -> bool:
        """While coordinate search keeps jumping to new best points, the others leave it room."""
        part = self.planned.part
        return isinstance(part, BlockCoordinateSearch) and part.leads and not part.done

    def _start_parts(self, search: Method) -> None:
        if self.cmaes.done:
            self.cmaes = self._new_cmaes(search)
        if self.refining.is_idle:
            self.refining.part = self._refinement(search)
        n_lanes = 1 + search.workers // settings.WORKERS_PER_RESTART_LANE
        self.restarts += [Lane() for _ in range(n_lanes - len(self.restarts))]
        for lane in self.restarts:
            if lane.is_idle:
                lane.part = self._restart(search, lane.part)

    def _new_cmaes(self, search: Method) -> ElasticCMAES:
        left, best = self._left(search), search.record.points
        allowance = settings.ELASTIC_OF_LEFT * left
        least = int(settings.ELASTIC_LEAST_SIZE * search.workers)
        return ElasticCMAES(search.space, search.rng, best, allowance, left, self.schedule, least)

    def _refinement(self, search: Method) -> Part | None:
        """SQP from the best point, if it has not been there and has not had too much."""
        best, last = search.record.points, self.refining.part
        if isinstance(last, WideSQP):
            self.refined, self.is_exact = last.held, last.coarse is None
        if self.refined is not None:
            moved = np.abs(self.refined.x - best.x).max() > settings.REFINED_WITHIN
            if not moved or not best.key[0] < self.refined.key[0]:
                return None
        ending = self.progress(search) > settings.REFINING_ALWAYS_FROM
        costly = self.refining.spent > settings.REFINING_OF_SPENT * self.spent
        if not ending and (costly or self._scans_lead):
            return None
        allowance = settings.SQP_SHARE * search.budget
        limit = settings.REFINING_LIMIT_SHARE * search.budget
        sqp = WideSQP(search.space, search.rng, best, allowance, limit, search.workers)
        return self._checked(sqp)

    def _checked(self, sqp: WideSQP) -> Part:
        return sqp if self.is_exact else sqp.be_careful()

    def _restart(self, search: Method, last: Part | None) -> Part | None:
        """A few random points, and then SQP from the best of them."""
        space = search.space
        if space.size < np.inf:
            return None
        if isinstance(last, SHADE):
            allowance = max(
                settings.RESTART_SQP_SHARE * search.budget / len(self.restarts),
                settings.RESTART_SQP_MIN_PER_VARIABLE * space.dims,
            )
            limit = settings.RESTART_SQP_LIMIT_ALLOWANCES * allowance
            return self._checked(WideSQP(space, search.rng, last.held.best(1), allowance, limit, 1))
        spent = sum(lane.spent for lane in self.restarts)
        early = self.progress(search) < settings.RESTART_LANES_FROM
        if early or self._scans_lead or spent > settings.RESTARTS_SHARE * self.spent:
            return None
        size = min(settings.RESTART_SAMPLE_PER_VARIABLE * space.dims, settings.RESTART_MAX_SAMPLE)
        return SHADE(space, search.rng, search.record.points[:0], 1, size)
