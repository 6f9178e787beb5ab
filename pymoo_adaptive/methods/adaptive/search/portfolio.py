"""The parallel portfolio, in which the parts of `AdaptiveSearch` share many workers."""

import numpy as np

from pymoo_adaptive.core.feedback import Schedule
from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array

from . import settings
from .parallel import AsynchronousCMAES, BlockCoordinateSearch, ParallelSQP
from .part import Part
from .shade import SHADE, restart_sample


class Slot:
    """A place for one part. It sends out the part's batch as workers come free, and collects it.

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


class Portfolio:
    """Gives each free worker to the first slot that has a point for it, and the rest to CMA-ES.

    The first slot refines the best point by SQP. The method fills the `planned` one with
    coordinate search and grouping. The others run SQP from random points. `search` is always the
    method that owns this, and `spent` counts from the moment when the portfolio began.
    """

    def __init__(self, search: Method, spent_before: int, schedule: Schedule) -> None:
        self.spent_before, self.schedule = spent_before, schedule
        self.spent = self.n_tickets = 0
        self.refining, self.planned = Slot(), Slot()
        self.restarts: list[Slot] = []
        self.refined: Points | None = None
        self.is_exact = False  # until a probe has shown that the outputs have all their digits
        self.cmaes = self._new_cmaes(search)

    @property
    def slots(self) -> list[Slot]:
        return [self.refining, self.planned, *self.restarts]

    def progress(self, search: Method) -> float:
        return self.spent / (self.spent + self._left(search))

    def propose(self, search: Method, n: int) -> tuple[Array, list[int]]:
        self._start_parts(search)
        rows: list[Array] = []
        tickets: list[int] = []
        for_slots = n - max(self._kept_for_cmaes(search) - len(self.cmaes.tickets), 0)
        for slot in self.slots:
            if len(tickets) >= for_slots:
                break
            if not (slot.is_open or slot.is_idle):
                slot.open(self.n_tickets)
                self.n_tickets += len(slot.batch)
            if slot.is_open:
                x, numbers = slot.send(for_slots - len(tickets))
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
        for slot in self.slots:
            slot.take(points, tickets, record)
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
        n_slots = 1 + search.workers // settings.WORKERS_PER_RESTART_SLOT
        self.restarts += [Slot() for _ in range(n_slots - len(self.restarts))]
        for slot in self.restarts:
            if slot.is_idle:
                slot.part = self._restart(search, slot.part)

    def _new_cmaes(self, search: Method) -> AsynchronousCMAES:
        left, best = self._left(search), search.record.points
        allowance = settings.ASYNCHRONOUS_OF_LEFT * left
        least = int(settings.ASYNCHRONOUS_LEAST_SIZE * search.workers)
        space, rng = search.space, search.rng
        return AsynchronousCMAES(space, rng, best, allowance, left, self.schedule, least)

    def _refinement(self, search: Method) -> Part | None:
        """SQP from the best point, if it has not been there and has not had too much."""
        best, last = search.record.points, self.refining.part
        if isinstance(last, ParallelSQP):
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
        sqp = ParallelSQP(search.space, search.rng, best, allowance, limit, search.workers)
        return sqp.careful_unless(self.is_exact)

    def _restart(self, search: Method, last: Part | None) -> Part | None:
        """A few random points, and then SQP from the best of them."""
        space = search.space
        if space.size < np.inf:
            return None
        if isinstance(last, SHADE):
            needed = settings.RESTART_SQP_MIN_PER_VARIABLE * space.dims
            allowance = max(settings.RESTART_SQP_SHARE * search.budget / len(self.restarts), needed)
            limit = settings.RESTART_SQP_LIMIT_ALLOWANCES * allowance
            sqp = ParallelSQP(space, search.rng, last.held.best(1), allowance, limit, 1)
            return sqp.careful_unless(self.is_exact)
        spent = sum(slot.spent for slot in self.restarts)
        early = self.progress(search) < settings.RESTART_SLOTS_FROM
        if early or self._scans_lead or spent > settings.RESTARTS_SHARE * self.spent:
            return None
        return restart_sample(space, search.rng, search.record.points[:0])
