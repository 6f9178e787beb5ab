"""The scheduler of `AdaptiveSearch`, for one worker and for many."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.retired import Retired

from . import settings
from .base import AdaptiveSearchBase
from .cmaes import CMAES
from .edges import EdgeSearch
from .noisy import NoisySearchMethod
from .part import Part
from .strategies import STRATEGIES
from .subspace import SubspaceSearch

Stage = Retired  # pickles of release 0.2.0 look for it here


@dataclass(eq=False)
class Slot:
    """Where one strategy runs its parts, one after another."""

    part: Part | None = None  # the one that is running
    last: Part | None = None  # the one before
    record: Points | None = None  # the best point when that one ended
    n_ended: int = 0  # in this round
    spent: int = 0
    is_due: bool = True  # whether a part has ended since the strategy was last asked


class AdaptiveSearchMethod(AdaptiveSearchBase):
    """Gives each free worker to the first of the `STRATEGIES` that has a point for it.

    A strategy starts a part when it expects to gain, and the part ends when it no longer does. With
    one worker no part ever waits, so they run one after another. A round ends when every strategy
    has had its turn or, if it is a short initial run, after `initial_run_end` evaluations.
    """

    left_out: tuple[str, ...] = ()  # strategies that start no part
    max_coordinate_share: ClassVar[float] = settings.COORDINATE_MAX_SHARE
    first_patience: ClassVar[float] = settings.SCAN_FIRST_PATIENCE
    has_initial_runs: ClassVar[bool] = True

    def suited_to(self, space: Space, outputs: Outputs) -> Method:
        return self.as_form(NoisySearchMethod) if self.noisy else self

    def start(self, points: Points) -> None:
        self.population = self.first = points.best(max(self.first_size(), settings.SAMPLE_KEPT))
        self.spent, self.n_tickets, self.round = len(points), 0, 0
        self.slots = {name: Slot() for name in STRATEGIES}
        self.groups: list[Array] = []  # of variables whose effects add up, yet to be solved
        self.hardness = np.ones(self.space.dims)
        self.is_exact: bool | None = None  # whether outputs have all their digits, once probed
        self.disorder = 0.0  # by how many rounds results come back early or late
        self.n_returned = 0
        self._new_round()

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        """With `n=0`, a whole batch of one part."""
        for slot in self.slots.values() if self.tickets else ():
            if slot.part and slot.part.out:  # workers have come, and its batch was given up
                self.end(slot)
        self.tickets = ()
        if self.spent >= self.initial_run_end:
            self._new_round()
        rows: list[Array] = []
        first, wanted = self.n_tickets, n or math.inf
        room = wanted - self._kept_for_exploring()
        while self.n_tickets - first < max(n, 1):
            for name, slot in self.slots.items():
                free = (wanted if name == "CMA-ES" else room) - (self.n_tickets - first)
                if free > 0 and (part := slot.part or self._started(name, slot)) is not None:
                    part.is_uneven = self.disorder > settings.UNEVEN_DISORDER
                    rows.append(part.send(free, self.n_tickets))
                    self.n_tickets += len(rows[-1])
                    self.parents = part.parents
                    if self.n_tickets - first >= max(n, 1):
                        break
            else:
                self._new_round()
        return np.concatenate(rows), list(range(first, self.n_tickets))

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        self.spent += len(points)
        self._note_disorder(tickets)
        for slot in self.slots.values():
            if (part := slot.part) is not None:
                slot.spent -= part.spent
                if part.take(points, tickets, self.record.points):
                    self.population = part.held
                slot.spent += part.spent
                if part.done:
                    self.end(slot)
        return self.count_generations(len(points))

    def end(self, slot: Slot) -> None:
        was_only_a_probe = isinstance(slot.part, EdgeSearch) and not slot.part.leads
        for other in self.slots.values():
            other.is_due = other is not slot and (other.is_due or not was_only_a_probe)
        slot.part, slot.last, slot.record = None, slot.part, self.record.points
        slot.n_ended += 1

    def shown(self) -> Points:
        """The latest part's points, and the best so far where that is not among them."""
        best, held = self.record.points, self.population
        return held if held.key.min() <= best.key[0] else best + held

    def steering(self) -> tuple[float, float]:
        for slot in self.slots.values():
            if isinstance(slot.part, SubspaceSearch):
                return slot.part.search.steering()
            if isinstance(slot.part, CMAES):
                return slot.part.target, slot.part.pressure
        return super().steering()

    def group_search(self) -> "AdaptiveSearchMethod":
        return GroupSearch(self.pop_size, schedule=self.schedule, n_offsprings=self.workers)

    @property
    def left(self) -> float:
        """The evaluations to plan for. A run that outlasts its budget plans for as many again."""
        end = min(self.budget, self.initial_run_end)
        return end - self.spent if end > self.spent else self.spent

    @property
    def has_leader(self) -> bool:
        return any(slot.part and slot.part.leads for slot in self.slots.values())

    def _started(self, name: str, slot: Slot) -> Part | None:
        slot.part = part = None if name in self.left_out else STRATEGIES[name](self, slot)
        slot.is_due = False
        if name in self.left_out or (part and part.done):  # it has nothing to do on such a problem
            slot.part, slot.record, slot.n_ended = None, self.record.points, slot.n_ended or 1
        return slot.part

    def _kept_for_exploring(self) -> int:
        """CMA-ES needs its generations, so it keeps some workers unless another part is gaining."""
        ample = (
            self.workers > 1
            and self.budget >= settings.KEPT_FOR_CMAES_FROM_PER_VARIABLE * self.space.dims
        )
        if not ample or self.has_leader:
            return 0
        explorer = self.slots["CMA-ES"].part
        useful = self.space.counts.max() > settings.DISCRETE_FEW_VALUES
        n_out = len(explorer.out) if explorer else 0
        return max(int(settings.KEPT_FOR_CMAES * self.workers * useful) - n_out, 0)

    def _note_disorder(self, tickets: list[int]) -> None:
        own = [ticket for ticket in tickets if ticket >= 0]
        self.n_returned += len(own)
        if len(own) == 1 and self.workers > 1:
            lateness = abs(self.n_returned - 1 - own[0]) / self.workers
            self.disorder += (min(lateness, 1) - self.disorder) / self.workers

    def _new_round(self) -> None:
        """A large budget is tried in small first, so that a run that stops early has converged."""
        needed = settings.INITIAL_RUN_MIN_PER_VARIABLE * self.space.dims
        least = max(needed, settings.INITIAL_RUN_MIN_GROWTH * self.spent, 100 * self.workers)
        self.initial_run_end, shorter = math.inf, settings.INITIAL_RUN_SHARE * self.budget
        while self.has_initial_runs and least <= shorter < math.inf:
            self.initial_run_end, shorter = shorter, settings.INITIAL_RUN_SHARE * shorter
        self.round_budget = self.left if self.round else min(self.budget, self.initial_run_end)
        self.first = self.first[: 1 if self.round else None]
        self.round += 1
        for slot in self.slots.values():
            slot.n_ended, slot.is_due = 0, True


class GroupSearch(AdaptiveSearchMethod):
    """The search within one group of variables. It begins with the scans."""

    left_out: tuple[str, ...] = ("plateau", "grouping")
    has_initial_runs = False

    def start(self, points: Points) -> None:
        super().start(points)
        self.slots["SQP"].record = self.slots["edges"].record = self.record.points
