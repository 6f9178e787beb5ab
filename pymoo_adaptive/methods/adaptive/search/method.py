"""The plan of `AdaptiveSearch`: which part runs next, and on how much of the budget."""

import math
from enum import Enum
from typing import ClassVar

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .base import AdaptiveSearchBase
from .cmaes import CMAES
from .coordinate import CoordinateSearch
from .discrete import DiscreteSearch
from .grouping import DifferentialGrouping, GroupCheck
from .noisy import NoisySearchMethod
from .parallel import BlockCoordinateSearch
from .part import Part
from .portfolio import Portfolio
from .shade import SHADE, restart_sample
from .sqp import SQP
from .subspace import SubspaceSearch


class Stage(Enum):
    """An entry of the plan. Checkpoints store the values."""

    SQP = "sqp"
    COORDINATE_SEARCH = "coordinate search"
    GROUPING = "grouping"
    GROUP_CHECK = "group check"
    SUBSPACE = "subspace"
    CMAES = "cma-es"
    RESTARTS = "restarts"
    RESTART_SAMPLE = "restart sample"
    RESTART_SQP = "restart sqp"
    SHADE = "shade"
    DISCRETE = "discrete"
    DISCRETE_KICKS = "discrete with kicks"


class AdaptiveSearchMethod(AdaptiveSearchBase):
    """Runs one part at a time or, for several workers, a parallel `portfolio` of them.

    `plan` lists the stages left in this round, whose shares are of the `round_budget`. If the round
    is a short initial run, it ends after `initial_run_end` evaluations.
    """

    opening: ClassVar[tuple[Stage, ...]] = (Stage.SQP, Stage.COORDINATE_SEARCH, Stage.GROUPING)
    middle: ClassVar[tuple[Stage, ...]] = (Stage.CMAES, Stage.RESTARTS, Stage.SHADE)
    ending: ClassVar[tuple[Stage, ...]] = (Stage.SQP, Stage.COORDINATE_SEARCH)
    max_coordinate_share: ClassVar[float] = settings.COORDINATE_MAX_SHARE
    has_initial_runs: ClassVar[bool] = True
    initial_run_end = math.inf
    portfolio: Portfolio | None = None
    is_exact: bool | None = None  # whether outputs have all their digits, once SQP has probed them

    def suited_to(self, space: Space, outputs: Outputs) -> Method:
        return self.as_form(NoisySearchMethod) if self.noisy else self

    def start(self, points: Points) -> None:
        self.population = self.first = points.best(max(self.first_size(), settings.SAMPLE_KEPT))
        self.spent = len(points)
        self.initial_run_end = self._next_initial_run_end()
        self.plan = self._planned(*self.opening, *self.middle, *self.ending)
        self.round_budget = min(self.budget, self.initial_run_end)
        self.round = 1
        self.groups: list[Array] = []
        self.hardness = np.ones(self.space.dims)
        self.restarts_left = 0.0
        self.descended: Points | None = None
        self.part: Part | None = None
        self.stage: Stage | None = None

    def propose_alone(self) -> Proposal:
        while self.part is None or self.part.done:
            self._follow_up()
            if not self.plan or self.spent >= self.initial_run_end:
                self._new_round()
            self.stage = self.plan.pop(0)
            self.part = self.new_part(self.stage)
        return self.part.propose()

    def learn_alone(self, points: Points) -> int:
        assert self.part is not None
        self.spent -= self.part.spent
        self.part.tell(points, self.record.points)
        self.spent += self.part.spent
        self.population = self.part.held
        return self.count_generations(len(points))

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        if self.portfolio is None:
            self.portfolio = Portfolio(self, self.spent, self.schedule)
            self.initial_run_end = math.inf
            self.plan, self.round_budget, self.part = self._planned(*self.opening), self._left, None
        portfolio = self.portfolio
        # Each new basin that CMA-ES ends in is worth a scan.
        if portfolio.cmaes.done and not self.plan and portfolio.planned.is_idle:
            self.plan, self.round_budget = self._planned(Stage.COORDINATE_SEARCH), self._left
        early = self.space.size == np.inf and portfolio.progress(self) < settings.PLANNED_SLOT_FROM
        if portfolio.planned.is_idle and not early:
            portfolio.planned.part = self._next_planned()
        return portfolio.propose(self, n)

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        if self.portfolio is not None:
            self.portfolio.learn(points, tickets, self.record.points)
            self.population = self.portfolio.cmaes.held
        self.spent += len(points)
        return self.count_generations(len(points))

    def _next_planned(self) -> Part | None:
        """The plan's next part, leaving aside SQP, which has a slot of its own."""
        self._follow_up()
        self.part = None
        while self.plan and self.part is None:
            self.stage = self.plan.pop(0)
            self.part = None if self.stage is Stage.SQP else self.new_part(self.stage)
        return self.part

    def shown(self) -> Points:
        """The present part's points, and the best so far where that is not among them."""
        best, held = self.record.points, self.population
        return held if held.key.min() <= best.key[0] else best + held

    def steering(self) -> tuple[float, float]:
        part = self.part if self.portfolio is None else self.portfolio.cmaes
        if isinstance(part, CMAES):
            return part.target, part.pressure
        if isinstance(self.part, SubspaceSearch):
            return self.part.search.steering()
        return super().steering()

    def new_part(self, stage: Stage) -> Part | None:
        """The part that carries out a stage, or None if there is nothing to run."""
        builders = {
            Stage.SQP: self._sqp,
            Stage.COORDINATE_SEARCH: self._coordinate_search,
            Stage.GROUPING: self._grouping,
            Stage.GROUP_CHECK: self._group_check,
            Stage.SUBSPACE: self._subspace_search,
            Stage.CMAES: self._cmaes,
            Stage.RESTARTS: self._plan_restarts,
            Stage.RESTART_SAMPLE: self._restart_sample,
            Stage.RESTART_SQP: self._restart_sqp,
            Stage.SHADE: self._shade,
            Stage.DISCRETE: self._discrete_descent,
            Stage.DISCRETE_KICKS: self._discrete_kicks,
        }
        return builders[stage]()

    def group_search(self) -> "AdaptiveSearchMethod":
        size = None if self.portfolio is None else self.workers
        return GroupSearch(self.pop_size, schedule=self.schedule, n_offsprings=size)

    @property
    def _left(self) -> float:
        """The evaluations to plan for. A run that outlasts its budget plans for as many again."""
        end = min(self.budget, self.initial_run_end)
        return end - self.spent if end > self.spent else self.spent

    @property
    def _is_ample(self) -> bool:
        return self.round_budget >= settings.AMPLE_PER_VARIABLE * self.space.dims

    @property
    def _share_of_few_values(self) -> float:
        """Of the variables: those for which a search on real numbers is of little use."""
        few = self.space.unordered | (self.space.counts <= settings.DISCRETE_FEW_VALUES)
        return float(few.mean())

    def _planned(self, *stages: Stage) -> list[Stage]:
        """The stages, with those for whole numbers where there are any."""
        if not (self.space.counts < np.inf).any():
            return list(stages)
        if self._share_of_few_values == 1:
            return [Stage.DISCRETE_KICKS]
        before = {Stage.COORDINATE_SEARCH: [Stage.DISCRETE], Stage.RESTARTS: [Stage.DISCRETE]}
        before[Stage.SHADE] = [Stage.DISCRETE_KICKS]
        return [each for stage in stages for each in (*before.get(stage, ()), stage)]

    def _follow_up(self) -> None:
        """Add the stages that the finished part calls for."""
        part = self.part
        if part is None:
            return
        if isinstance(part, SQP) and part.spent and self.is_exact is not False:
            self.is_exact = part.coarse is None
        if self.stage is Stage.SQP:
            self.descended = self.record.points
        elif self.stage in (Stage.COORDINATE_SEARCH, Stage.DISCRETE, Stage.DISCRETE_KICKS):
            self.plan.insert(0, Stage.SQP)
        elif isinstance(part, DifferentialGrouping) and len(part.groups) > 1:
            self.groups, self.hardness = part.groups, part.hardness
            self.plan.insert(0, Stage.GROUP_CHECK)
        elif isinstance(part, GroupCheck) and part.passed:
            self.plan = [Stage.SUBSPACE] * len(self.groups) + self._planned(*self.ending)
        elif self.stage in (Stage.RESTART_SAMPLE, Stage.RESTART_SQP):
            self.restarts_left -= max(part.spent, 1)
            sampled = self.stage is Stage.RESTART_SAMPLE
            self.plan.insert(0, Stage.RESTART_SQP if sampled else Stage.RESTART_SAMPLE)

    def _new_round(self) -> None:
        opening = self.opening if self.initial_run_end < math.inf else ()
        self.initial_run_end = self._next_initial_run_end()
        self.plan = self._planned(*opening, *self.middle, *self.ending)
        self.round_budget = self._left
        self.round += 1
        self.first = self.first[:0]

    def _next_initial_run_end(self) -> float:
        """A large budget is tried in small first, so that a run that stops early has converged."""
        needed = settings.INITIAL_RUN_MIN_PER_VARIABLE * self.space.dims
        least = max(needed, settings.INITIAL_RUN_MIN_GROWTH * self.spent)
        end, shorter = math.inf, settings.INITIAL_RUN_SHARE * self.budget
        while self.has_initial_runs and least <= shorter < math.inf:
            end, shorter = shorter, settings.INITIAL_RUN_SHARE * shorter
        return end

    def _sqp(self) -> Part | None:
        if self.descended is self.record.points:
            return None
        allowance = settings.SQP_SHARE * self.round_budget
        needed = settings.SQP_LIMIT_PER_VARIABLE * self.space.dims
        most = settings.SQP_MAX_LIMIT_SHARE * self.round_budget
        limit = max(settings.SQP_LIMIT_SHARE * self.round_budget, min(needed, most))
        sqp = SQP(self.space, self.rng, self.record.points, allowance, limit)
        return sqp.careful_unless(self.is_exact)

    def _discrete_descent(self) -> Part:
        allowance = settings.DISCRETE_SHARE * self.round_budget
        size = self.workers if self.portfolio else 1
        return DiscreteSearch(self.space, self.rng, self.record.points, allowance, False, size)

    def _discrete_kicks(self) -> Part | None:
        if not (share := self._share_of_few_values):
            return None
        allowance = self._left * (1 if share == 1 else settings.DISCRETE_KICKS_OF_LEFT * share)
        size = self.workers if self.portfolio else 1
        return DiscreteSearch(self.space, self.rng, self.record.points, allowance, True, size)

    def _coordinate_search(self) -> CoordinateSearch:
        needed = settings.COORDINATE_PER_VARIABLE * self.space.dims
        most = self.max_coordinate_share * self.round_budget
        allowance = max(settings.COORDINATE_SHARE * self.round_budget, min(needed, most))
        if self.portfolio is not None:
            best = self.record.points
            return BlockCoordinateSearch(self.space, self.rng, best, allowance, self.workers)
        return CoordinateSearch(self.space, self.rng, self.record.points, allowance)

    def _grouping(self) -> Part | None:
        # Constraints tie variables together even where their effects add up.
        if self.space.dims < settings.GROUPING_MIN_VARIABLES or self.record.points.constraints.size:
            return None
        allowance = settings.GROUPING_SHARE * self.round_budget
        if allowance < settings.GROUPING_MIN_PER_VARIABLE * self.space.dims:
            return None
        return DifferentialGrouping(self.space, self.rng, self.record.points, allowance)

    def _group_check(self) -> Part:
        return GroupCheck(self.space, self.rng, self.record.points, self.groups)

    def _subspace_search(self) -> Part:
        """The next group's search. What a group of few whole values cannot use is passed on."""
        weights = np.array([self.hardness[group].sum() for group in self.groups])
        reserve = settings.SUBSPACE_RESERVE_SHARE * self.round_budget
        allowance = (self._left - reserve) * weights[0] / weights.sum()
        group = self.groups.pop(0)
        allowance = min(allowance, settings.SUBSPACE_MAX_PER_POINT * self.space.part(group).size)
        search = self.group_search()
        return SubspaceSearch(self.space, self.rng, self.record.points, allowance, group, search)

    def _cmaes(self) -> Part:
        allowance = settings.CMAES_OF_LEFT * self._left
        if self._is_ample:
            allowance = min(settings.CMAES_SHARE * self.round_budget, allowance)
        limit = settings.CMAES_LIMIT_OF_LEFT * self._left
        return CMAES(self.space, self.rng, self.population, allowance, limit, self.schedule)

    def _plan_restarts(self) -> None:
        most = settings.RESTARTS_OF_LEFT * self._left
        self.restarts_left = min(settings.RESTARTS_SHARE * self.round_budget, most)
        self.plan.insert(0, Stage.RESTART_SAMPLE)

    def _restart_sample(self) -> Part | None:
        """A few random points, from the best of which SQP starts."""
        if self.restarts_left < settings.RESTART_MIN_PER_VARIABLE * self.space.dims:
            return None
        return restart_sample(self.space, self.rng, self.first[:0])

    def _restart_sqp(self) -> Part:
        needed = settings.RESTART_SQP_MIN_PER_VARIABLE * self.space.dims
        allowance = max(settings.RESTART_SQP_SHARE * self.round_budget, needed)
        most = settings.RESTART_SQP_LIMIT_OF_LEFT * self._left
        limit = min(settings.RESTART_SQP_LIMIT_ALLOWANCES * allowance, most)
        sqp = SQP(self.space, self.rng, self.population.best(1), allowance, limit)
        return sqp.careful_unless(self.is_exact)

    def _shade(self) -> Part | None:
        if not self._is_ample:
            return None
        allowance = settings.SHADE_OF_LEFT * self._left
        affordable = allowance / settings.SHADE_ALLOWANCE_PER_POINT
        most = min(settings.SHADE_MAX_SIZE_PER_VARIABLE * self.space.dims, settings.SHADE_MAX_SIZE)
        size = self.pop_size or int(np.clip(affordable, settings.SHADE_MIN_SIZE, most))
        return SHADE(self.space, self.rng, self.first, allowance, size)


class GroupSearch(AdaptiveSearchMethod):
    """The search within one group of variables."""

    opening = (Stage.COORDINATE_SEARCH,)
    has_initial_runs = False
