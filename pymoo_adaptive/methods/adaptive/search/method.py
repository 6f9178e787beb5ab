"""The plan of `AdaptiveSearch`: which part runs next, and on how much of the budget."""

from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

import numpy as np

from pymoo_adaptive.core.feedback import Scheduled
from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from .cmaes import CMAES
from .coordinate import CoordinateSearch
from .grouping import DifferentialGrouping, GroupCheck
from .part import Part
from .shade import SHADE
from .sqp import SQP
from .subspace import SubspaceSearch

_GENERATION = 100
_AMPLE = 600  # evaluations for each variable, below which SHADE would not converge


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


@dataclass(eq=False)
class AdaptiveSearchParameters(Scheduled):
    """The default for one objective: several searches share the budget, with nothing to tune.

    Use it from about 100 evaluations for each variable upwards, with or without constraints,
    integers and failures. It follows slopes where there are any, scans single variables, narrows
    a Gaussian under feedback and evolves a population, and gives each more of the budget while it
    leads. Groups of variables whose effects add up are solved one by one. It plans for the budget
    that it is given, so give it the real one.

    Parameters
    ----------
    pop_size : int, optional
        The size of the first sample, of the evolving population and of a generation. By default
        the first two follow from the budget, and a generation is 100 evaluations. Batches range
        from a few points to a whole population.

    References
    ----------
    The feedback is Kumagai's (2016). The parts draw on Powell (1978), Hansen (2016), Tanabe and
    Fukunaga (2014), and Omidvar et al. (2014); the manual's page on the methods has the details.
    """

    pop_size: int | None = count(None, low=4, fixed=True)


class AdaptiveSearchMethod(AdaptiveSearchParameters, Method):  # type: ignore[misc]
    """Runs one part at a time. `plan` lists the stages left in this round of the `share`."""

    opening: ClassVar[tuple[Stage, ...]] = (Stage.SQP, Stage.COORDINATE_SEARCH, Stage.GROUPING)
    middle: ClassVar[tuple[Stage, ...]] = (Stage.CMAES, Stage.RESTARTS, Stage.SHADE)
    ending: ClassVar[tuple[Stage, ...]] = (Stage.SQP, Stage.COORDINATE_SEARCH)
    max_coordinate_share: ClassVar[float] = 0.35  # the most, where the budget is small
    steered = "pressure"

    def generation_size(self) -> int:
        return self.pop_size or _GENERATION

    def largest_array(self, dims: int) -> int:
        return max(self.pop_size or 0, 1000) * dims

    def first_size(self) -> int:
        return self.pop_size or int(np.clip(min(2 * self.space.dims, self.budget / 20), 4, 100))

    def start(self, points: Points) -> None:
        self.population = self.first = points.best(max(self.first_size(), 500))
        self.spent = len(points)
        self.plan, self.share = [*self.opening, *self.middle, *self.ending], self.budget
        self.round = 1
        self.groups: list[Array] = []
        self.hardness = np.ones(self.space.dims)
        self.restarts_left = 0.0
        self.descended: Points | None = None
        self.part: Part | None = None
        self.stage: Stage | None = None

    def propose(self) -> Proposal:
        while self.part is None or self.part.done:
            self._follow_up()
            if not self.plan:
                self._new_round()
            self.stage = self.plan.pop(0)
            self.part = self.new_part(self.stage)
        return self.part.propose()

    def learn(self, points: Points) -> int:
        assert self.part is not None
        self.part.tell(points, self.record.points)
        self.population = self.part.held
        self.spent += len(points)
        return self.count_generations(len(points))

    def shown(self) -> Points:
        """The present part's points, and the best so far where that is not among them."""
        best, held = self.record.points, self.population
        return held if held.key.min() <= best.key[0] else best + held

    def steering(self) -> tuple[float, float]:
        if isinstance(self.part, CMAES):
            return self.part.target, self.part.pressure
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
        }
        return builders[stage]()

    def group_search(self) -> "AdaptiveSearchMethod":
        return GroupSearch(self.pop_size, schedule=self.schedule)

    @property
    def _left(self) -> float:
        """The evaluations to plan for. A run that outlasts its budget plans for as many again."""
        return self.budget - self.spent if self.budget > self.spent else self.spent

    def _follow_up(self) -> None:
        """Add the stages that the finished part calls for."""
        part = self.part
        if part is None:
            return
        if self.stage is Stage.SQP:
            self.descended = self.record.points
        elif self.stage is Stage.COORDINATE_SEARCH:
            self.plan.insert(0, Stage.SQP)
        elif isinstance(part, DifferentialGrouping) and len(part.groups) > 1:
            self.groups, self.hardness = part.groups, part.hardness
            self.plan.insert(0, Stage.GROUP_CHECK)
        elif isinstance(part, GroupCheck) and part.passed:
            self.plan = [Stage.SUBSPACE] * len(self.groups) + list(self.ending)
        elif self.stage in (Stage.RESTART_SAMPLE, Stage.RESTART_SQP):
            self.restarts_left -= max(part.spent, 1)
            sampled = self.stage is Stage.RESTART_SAMPLE
            self.plan.insert(0, Stage.RESTART_SQP if sampled else Stage.RESTART_SAMPLE)

    def _new_round(self) -> None:
        self.plan, self.share = [*self.middle, *self.ending], self._left
        self.round += 1
        self.first = self.first[:0]

    def _sqp(self) -> Part | None:
        if self.descended is self.record.points:
            return None
        limit = max(0.25 * self.share, min(150 * self.space.dims, 0.7 * self.share))
        return SQP(self.space, self.rng, self.record.points, 0.03 * self.share, limit)

    def _coordinate_search(self) -> Part:
        allowance = max(
            0.2 * self.share, min(300 * self.space.dims, self.max_coordinate_share * self.share)
        )
        return CoordinateSearch(self.space, self.rng, self.record.points, allowance)

    def _grouping(self) -> Part | None:
        # Constraints tie variables together even where their effects add up.
        if self.space.dims < 3 or self.first.constraints.size:
            return None
        if (allowance := 0.05 * self.share) < 3 * self.space.dims:
            return None
        return DifferentialGrouping(self.space, self.rng, self.record.points, allowance)

    def _group_check(self) -> Part:
        return GroupCheck(self.space, self.rng, self.record.points, self.groups)

    def _subspace_search(self) -> Part:
        """The next group's search. What a group of few whole values cannot use is passed on."""
        weights = np.array([self.hardness[group].sum() for group in self.groups])
        allowance = (self._left - 0.05 * self.share) * weights[0] / weights.sum()
        group = self.groups.pop(0)
        allowance = min(allowance, 30 * self.space.part(group).size)
        return SubspaceSearch(
            self.space, self.rng, self.record.points, allowance, group, self.group_search()
        )

    def _cmaes(self) -> Part:
        left = self._left
        ample = self.share >= _AMPLE * self.space.dims
        allowance = min(0.25 * self.share, 0.7 * left) if ample else 0.7 * left
        return CMAES(self.space, self.rng, self.population, allowance, 0.95 * left, self.schedule)

    def _plan_restarts(self) -> None:
        self.restarts_left = min(0.07 * self.share, 0.3 * self._left)
        self.plan.insert(0, Stage.RESTART_SAMPLE)

    def _restart_sample(self) -> Part | None:
        """A few random points, from the best of which SQP starts."""
        if self.restarts_left < 30 * self.space.dims:
            return None
        return SHADE(self.space, self.rng, self.first[:0], 1, min(2 * self.space.dims, 100))

    def _restart_sqp(self) -> Part:
        allowance = max(0.03 * self.share, 60 * self.space.dims)
        limit = min(3 * allowance, 0.5 * self._left)
        return SQP(self.space, self.rng, self.population.best(1), allowance, limit)

    def _shade(self) -> Part | None:
        if self.share < _AMPLE * self.space.dims:
            return None
        allowance = 0.88 * self._left
        size = self.pop_size or int(np.clip(allowance / 130, 12, min(30 * self.space.dims, 500)))
        return SHADE(self.space, self.rng, self.first, allowance, size)


class GroupSearch(AdaptiveSearchMethod):
    """The search within one group of variables."""

    opening = (Stage.COORDINATE_SEARCH,)
