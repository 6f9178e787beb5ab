"""`AdaptiveMOPSO`: scalarised subproblems locate the front, while a swarm spreads along it."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.pending import NO_TICKET
from pymoo_adaptive.core.points import Points, joined
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.asynchronous import AsynchronousMethod
from pymoo_adaptive.methods.parts.evenness import EvenArchive
from pymoo_adaptive.methods.parts.front import FrontMethod, FrontParameters
from pymoo_adaptive.methods.parts.pareto import best_by_rank_and_crowding
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings
from .screening import promising
from .spreading import MUTATION_ONLY, Spreading
from .subproblems import RelaxedSubproblem, Subproblem, SubproblemSolver, scale_of

_STRIDE = 10**6  # a solver's ticket times this, plus its subproblem's number, is the swarm's ticket


@dataclass(eq=False)
class AdaptiveMOPSOParameters(FrontParameters):
    """The default for several objectives: subproblems locate the front, and a swarm covers it.

    Use it for two or more objectives, with or without constraints. About 40% of a budget above
    3,000 goes to `AdaptiveSearch` on the sum of the objectives and on each of them, which gets past
    local fronts. With the rest the swarm spreads, and the archive is thinned for hypervolume.
    With one worker those searches are partly sequential, with batches of a few points.

    Parameters
    ----------
    pop_size : int
        The number of particles, and the evaluations in a generation. At its default, the swarm
        has fewer on a budget below 5,000, down to 8.
    n_offsprings : int, optional
        The size of every batch, for pymoo's runners and `toolbox.map`. Leave it out with
        `workers=` or `ask(n)`, unless the run must be repeatable: with it, the search waits for
        the whole of each batch.

    References
    ----------
    It takes up the aim of Murosawa, Yoo and Yokoyama, and thins as Beume, Naujoks and Emmerich
    (2007) do; the manual's page on our three has the details.
    """

    _: KW_ONLY
    n_offsprings: int | None = count(None, fixed=True)


class AdaptiveMOPSOMethod(AdaptiveMOPSOParameters, FrontMethod, AsynchronousMethod):
    """The `subproblems` that are being solved get the `solvers_share` of the evaluations.

    `arrived` are the results that the swarm has yet to select from. Under constraints a second,
    `relaxed` swarm ignores them, and finds pieces of the front from beyond (Tian et al., 2021).
    It is given the best point of the relaxed subproblem when that ends.
    """

    state_revision, unrecorded_revision = 3 + SubproblemSolver.state_revision, 3

    @property
    def size(self) -> int:
        """Of the swarm. The default one is too large to get anywhere on a small budget."""
        if self.pop_size != FrontParameters.pop_size:
            return self.pop_size
        affordable = self.budget / settings.BUDGET_PER_PARTICLE
        return int(np.clip(affordable, settings.SMALLEST_SWARM, self.pop_size))

    @property
    def screens(self) -> bool:
        return self.budget <= settings.SCREENING_UP_TO

    def largest_array(self, dims: int) -> int:
        batch = max(self.pop_size, self.n_offsprings or 0)
        return max(1000 * dims, batch * dims, (batch + (self.archive_size or 0)) ** 2)

    def first_size(self) -> int:
        return self.size

    def new_record(self, empty: Points) -> EvenArchive:
        return EvenArchive(empty, self.archive_size)

    def move_shares(self) -> Array:
        is_curve = self.population.outputs.n_obj == 2 and not self.space.unordered.all()
        return np.append(settings.MOVE_SHARES, settings.CONTINUATION_RATIO * is_curve)

    def wants_head_start(self) -> bool:
        """Whether the swarm should explore alone, before a solver's point can take it over.

        Under constraints the relaxed swarm explores. Without them, the solvers always wait for a
        few non-dominated points, since a swarm that is all penalised gives no scale.
        """
        least, most = settings.HEAD_START_BUDGETS_PER_VARIABLE
        suits = least < self.budget / self.space.dims <= most
        is_wanted = suits or len(self.record.points) < settings.LEAST_POINTS_FOR_SCALE
        return is_wanted and not self.population.constraints.size

    def relaxed_share(self) -> float:
        """Of the moves."""
        early = self.spent < settings.RELAXED_UNTIL * self.budget
        return settings.RELAXED_SHARE * (early and len(self.relaxed) >= settings.RELAXED_LEAST_SIZE)

    def relaxed_subproblem_share(self) -> float:
        return settings.RELAXED_SUBPROBLEM_SHARE * bool(self.population.constraints.size)

    def start(self, points: Points) -> None:
        self.population = points[best_by_rank_and_crowding(points, min(self.size, len(points)))]
        self.first = self.recent = self.population
        self.spent, self.planned_for = len(points), 0.0
        self.subproblems: list[Subproblem] = []
        self.n_subproblems, self.solvers_share, self.owed = 0, 0.0, 0.0
        self.active: Subproblem | None = None  # whose batch is open, with one worker
        self.arrived: list[Points] = []
        self.relaxed = self.population[:0]

    def plan_subproblems(self) -> None:
        """One subproblem for the middle of the front, and one with a smaller budget for each end.

        Alone, the middle's point could dominate all others and leave the swarm nowhere to spread.
        """
        n_obj, dims = self.population.outputs.n_obj, self.space.dims
        new, self.planned_for = self.budget - self.planned_for, self.budget
        budget, least = settings.MIDDLE_SHARE * new, settings.SUBPROBLEM_MIN_PER_VARIABLE * dims
        if budget < least * max(settings.MIN_SUBPROBLEMS_AFFORDED, n_obj):
            return
        to_middle = min(budget, settings.MIDDLE_MAX_PER_VARIABLE * dims)
        to_end = budget / settings.MIDDLE_TO_ENDS_RATIO / n_obj
        to_end = float(np.clip(to_end, least, settings.END_MAX_PER_VARIABLE * dims))
        origin, span = scale_of(self.record.points, self.population)
        if relaxed := self.relaxed_subproblem_share() * to_middle:
            self._add(RelaxedSubproblem, origin, 1 / span, relaxed)
        self._add(Subproblem, origin, 1 / span, to_middle - relaxed)
        for weights in settings.BASE_WEIGHT + np.eye(n_obj):
            self._add(Subproblem, origin, weights / span, to_end)
        needed = sum(s.solver.budget for s in self.subproblems) / (settings.SOLVERS_DONE_BY * new)
        self.solvers_share = float(np.clip(needed, *settings.SOLVERS_SHARE))

    def plan_restart(self) -> None:
        """Constraints cut a front into pieces that no small move joins, so look for others."""
        budget = settings.RESTART_PER_VARIABLE * self.space.dims
        useful = self.first.constraints.size and budget < settings.RESTARTS_SHARE * self.budget / 2
        useful = useful and self.n_subproblems < settings.SUBPROBLEMS_PER_VARIABLE * self.space.dims
        if useful and self.spent < settings.RESTARTS_UNTIL * self.budget:
            archive, starts = self.record.points, self.first[~self.first.failed]
            origin, span = scale_of(archive, starts)
            extent = np.maximum(np.ptp(archive.F / 2, axis=0), 0.1 * span)
            weights = self.rng.dirichlet(np.full(len(span), settings.RESTART_CONCENTRATION))
            start = starts[[self._least_familiar(starts)]]
            self._add(Subproblem, origin, (settings.BASE_WEIGHT + weights) / extent, budget, start)
            self.solvers_share = settings.RESTARTS_SHARE

    def _least_familiar(self, starts: Points) -> int:
        """Of two random starts, the one further from the front's points."""
        rows = self.rng.integers(len(starts), size=2)
        gaps = Anchors(self.record.points.x).squared_distances(starts.x[rows]).min(axis=1)
        return int(rows[gaps.argmax()])

    def _add(
        self,
        kind: type[Subproblem],
        origin: Array,
        weights: Array,
        budget: float,
        restart: Points | None = None,
    ) -> None:
        subproblem = kind(self.n_subproblems % _STRIDE, origin, weights, restart is not None)
        growth = settings.PARALLEL_GROWTH if self.workers > 1 else 1
        subproblem.begin(self.space, self.rng, restart or self.population, growth * budget)
        subproblem.owed = self.owed * subproblem.is_short
        self.subproblems.append(subproblem)
        self.n_subproblems += 1

    def _plan(self) -> None:
        if self.screens:
            return
        if self.subproblems:  # a restart takes over what the last one was owed, or had overdrawn
            self.owed = self.subproblems[-1].owed - 1
        for subproblem in self.subproblems:
            if isinstance(subproblem, RelaxedSubproblem) and subproblem.is_over:
                self.relaxed += subproblem.best
        self.subproblems = [s for s in self.subproblems if not s.is_over]
        # A run that was too short to find the front gets another try once it is extended.
        is_due = self.budget > settings.SOLVE_AGAIN_GROWTH * self.planned_for
        waits = self.spent < settings.HEAD_START * self.budget and self.wants_head_start()
        if is_due and not waits:
            self.plan_subproblems()
        if not self.subproblems:
            self.plan_restart()

    def _share_out(self, n: int) -> list[float]:
        """Credit the subproblems with their shares of `n` evaluations, and return those shares."""
        total = sum(s.solver.budget for s in self.subproblems)
        shares = [self.solvers_share * s.solver.budget / total for s in self.subproblems]
        for subproblem, share in zip(self.subproblems, shares, strict=True):
            subproblem.owed += share * n
        return shares

    def _spread(self, m: int) -> Proposal:
        if not (n := self.rng.binomial(m, self.relaxed_share())):
            return self._spread_along_front(m)
        relaxed = Spreading(self.space, self.rng, self.relaxed)
        moves = [relaxed.propose(n, self.move_shares())]
        if n < m:
            moves.append(self._spread_along_front(m - n))
        parents, moved = map(np.concatenate, zip(*moves, strict=True))
        return parents, moved

    def _spread_along_front(self, m: int) -> tuple[Array, Array]:
        swarm = self.population
        if len(self.record.points) > len(swarm):  # a small swarm alone would not show the gaps
            swarm = _distinct(self.record.points + swarm)
        hurries = self.n_subproblems > 0 and not swarm.constraints.size
        spreading = Spreading(self.space, self.rng, swarm, settings.FRONT_SHARE * hurries)
        if not self.screens:
            return spreading.propose(m, self.move_shares())
        # A model rejects what it knows nothing of, so the moves that bypass it are mutations.
        x, moved = spreading.propose(m, MUTATION_ONLY)
        if n := self.rng.binomial(m, settings.SCREENED_SHARE):
            parents, others = spreading.propose(settings.SCREENED_FROM * n, self.move_shares())
            rows = promising(swarm + self.recent, swarm.x, self.space.clip(others), n)
            x[:n], moved[:n] = parents[rows], others[rows]
        return x, moved

    def propose_alone(self) -> Proposal:
        self._plan()
        self.active = max(self.subproblems, key=lambda s: s.owed, default=None)
        if self.active is not None and self.active.owed >= 0:
            return self.active.solver.propose()
        self.active = None
        if self.arrived:
            self._select()
        return self._spread(self.n_offsprings or self.size)

    def learn_alone(self, points: Points) -> int:
        self._share_out(len(points))
        if self.active is not None:
            self.active.owed -= len(points)
            self.active.learn(points)
        self.arrived = [points]  # of a solver's other points, the archive has those that matter
        if self.active is None:
            self._select()
        self.spent += len(points)
        return self.count_generations(len(points))

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        self._plan()
        rows: list[Array] = []
        tickets: list[int] = []
        for subproblem, share in zip(self.subproblems, self._share_out(n), strict=True):
            if (size := min(int(subproblem.owed), n - len(tickets))) > 0:
                subproblem.owed -= size
                subproblem.solver.workers = max(round(share * self.workers), 1)
                x, own = subproblem.solver.propose_more(size, pending)
                rows.append(x)
                tickets += [subproblem.number + _STRIDE * ticket for ticket in own]
        if rest := n - len(tickets):
            rows.append(self._spread(rest)[1])
        return np.concatenate(rows), tickets + [NO_TICKET] * rest

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        for subproblem in self.subproblems:
            rows = [k for k, t in enumerate(tickets) if t >= 0 and t % _STRIDE == subproblem.number]
            if rows:
                subproblem.learn(points[rows], [tickets[row] // _STRIDE for row in rows])
        self.arrived.append(points)
        if sum(map(len, self.arrived)) * settings.SELECTIONS_PER_GENERATION >= self.size:
            self._select()
        self.spent += len(points)
        return self.count_generations(len(points))

    def _select(self) -> None:
        """The archive, filled up with the best of the rest while it is small."""
        archive, size, arrived, self.arrived = self.record.points, self.size, self.arrived, []
        if self.screens:
            self.recent = joined([self.recent, *arrived])[-settings.SCREENING_POINTS :]
        if archive.constraints.size:
            self._select_relaxed(_distinct(joined([self.relaxed, archive, *arrived])))
        if len(archive) >= size:
            self.population = archive[np.sort(self.rng.permutation(len(archive))[:size])]
            return
        pool = joined([archive, self.population, *arrived])
        pool = distinct if len(distinct := _distinct(pool)) >= size else pool
        self.population = pool[best_by_rank_and_crowding(pool, min(size, len(pool)))]

    def _select_relaxed(self, pool: Points) -> None:
        size = max(int(settings.RELAXED_SIZE * self.size), settings.RELAXED_LEAST_SIZE)
        rows = best_by_rank_and_crowding(Points.placeless(pool.F), min(size, len(pool)))
        self.relaxed = pool[rows]


def _distinct(points: Points) -> Points:
    """By one number for each point, which is quicker than comparing rows."""
    keys = points.x @ np.sqrt(2 + np.arange(points.x.shape[1]))
    return points[np.sort(np.unique(keys, return_index=True)[1])]
