"""`AdaptiveMOPSO`: a scout finds the front, and four moves compete to spread along it."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.pending import NO_TICKET
from pymoo_adaptive.core.points import Outputs, Points, joined
from pymoo_adaptive.core.space import Array

from ..parts.evenness import EvenArchive, in_own_range
from ..parts.front import FrontMethod, FrontParameters
from ..parts.moves import crossover_mask, levy_step, particle_velocity, pick
from ..parts.overlapping import OverlappingMethod
from ..parts.pareto import best_by_rank_and_crowding, pick_leaders
from ..parts.surrogates.distances import Anchors
from .scouts import Scout, Trip

# The steps for some points, from those points and two neighbours of each.
Move = Callable[[Array, Array, Array], Array]

_BUDGET_PER_PARTICLE = 50
_SMALLEST_SWARM = 8

# Scouting. `PER_VARIABLE` counts evaluations for each variable.
_SCOUTING_SHARE = 0.3  # of the budget, for the trip to the middle of the front
_MIDDLE_TO_ENDS_RATIO = 3  # the trips to the ends together get that share divided by this
_TRIP_MIN_PER_VARIABLE = 5
_MIDDLE_TRIP_MAX_PER_VARIABLE = 600
_END_TRIP_MAX_PER_VARIABLE = 150
_END_TRIP_BASE_WEIGHT = 0.01  # on every objective, so that the end found is not dominated
_MIN_TRIPS_AFFORDED = 3  # no scouting unless the share pays for this many shortest trips
_SIDE_BY_SIDE_TRIP_GROWTH = 1.3  # wide parts need more evaluations for the same gain
_SCOUTING_WORKERS = 0.8  # their share while trips run side by side; the rest spread
_SCOUT_AGAIN_GROWTH = 3  # the factor by which the budget must grow for more scouting

# Sharing a generation between the moves
_FIRST_SUCCESS_RATE = 0.1
_SUCCESS_LEARNING_RATE = 0.15
_PRIOR_WINS = 1e-3  # keeps every rate above zero
_MIN_MOVE_SHARE = 0.08
_SELECTIONS_PER_GENERATION = 4  # at most, when results arrive one by one

# A ticket is a move's or a trip's number, plus this many times the scout's own ticket.
_SOURCES = 10_000

# The moves. Lengths are in the unit cube.
_NEIGHBOURS = 8
_NEIGHBOUR_CHANCE = 0.8  # otherwise the partners come from the whole population
_LEVY_BETA = 1.5
_FLIGHT_INERTIA = 0.3
_FLIGHT_NEIGHBOUR_PULL = 1.5
_FLIGHT_LEADER_PULL = 0.5
_DIFFERENCE_SCALES = (0.1, 0.9)  # least and most
_EXCHANGE_NOISE = 0.05  # as a share of the step
_EXCHANGE_MAX_RATE = 0.5  # of crossover
_JUMP_MAX_SIZE = 0.2
_JUMP_FIRST_DECADES = 1  # the powers of ten over which the sizes spread below that,
_JUMP_ADDED_DECADES = 3  # and how many more by the end of the run
_JUMP_EXTRA_VARIABLES = 0.3  # on average, beside the one that always changes


@dataclass(eq=False)
class AdaptiveMOPSOParameters(FrontParameters):
    """The default for several objectives: find the front first, then spread along it.

    Use it for two or more objectives, with or without constraints. About 40% of the budget goes
    to `AdaptiveSearch` on the sum of the objectives and on each of them, which gets past local
    fronts. Then four moves share each generation by their recent success, and the archive is
    thinned for hypervolume. With one worker the first stage is partly sequential, with batches
    of a few points. With several, its searches run side by side while the swarm spreads.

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
    (2007) do; the manual's page on the methods has the details.
    """

    _: KW_ONLY
    n_offsprings: int | None = count(None, fixed=True)


class AdaptiveMOPSOMethod(AdaptiveMOPSOParameters, FrontMethod, OverlappingMethod):
    """`successes` holds how often each move's points have lately entered the archive."""

    scouting: ClassVar[float] = _SCOUTING_SHARE
    # For several workers: the trips under way, and the swarm's results that it has yet to select.
    abroad: Sequence[Trip] = ()
    arrived: Sequence[tuple[Points, list[int]]] = ()
    n_trips = 0

    @property
    def moves(self) -> tuple[Move, ...]:
        return self._flight, self._difference, self._exchange, self._jump

    def largest_array(self, dims: int) -> int:
        batch = max(self.pop_size, self.n_offsprings or 0)
        return max(1000 * dims, batch * dims, (batch + (self.archive_size or 0)) ** 2)

    @property
    def size(self) -> int:
        """Of the swarm. The default one is too large to get anywhere on a small budget."""
        if self.pop_size != FrontParameters.pop_size:
            return self.pop_size
        return int(np.clip(self.budget / _BUDGET_PER_PARTICLE, _SMALLEST_SWARM, self.pop_size))

    def first_size(self) -> int:
        return self.size

    def new_record(self, empty: Points) -> EvenArchive:
        return EvenArchive(empty, self.archive_size)

    def start(self, points: Points) -> None:
        self.population = points[best_by_rank_and_crowding(points, min(self.size, len(points)))]
        self.successes = np.full(len(self.moves), _FIRST_SUCCESS_RATE)
        F = points.F[~points.failed] / 2
        span = np.median(np.abs(F - F[0]), axis=0)
        self.origin, self.span = F.min(axis=0), np.where(span > 0, span, 1)
        self.planned_for = 0.0
        self.scout: Scout | None = None
        self._plan_trips()

    def _plan_trips(self) -> None:
        """One trip to the middle and a short one to each end, as weights and an allowance.

        Alone, the middle's point could dominate all others and leave the swarm nowhere to spread.
        """
        n_obj, dims = len(self.span), self.space.dims
        budget, self.planned_for = self.scouting * (self.budget - self.planned_for), self.budget
        least, most = _TRIP_MIN_PER_VARIABLE * dims, _END_TRIP_MAX_PER_VARIABLE * dims
        to_end = float(np.clip(budget / _MIDDLE_TO_ENDS_RATIO / n_obj, least, most))
        trips = [(np.ones(n_obj), min(budget, _MIDDLE_TRIP_MAX_PER_VARIABLE * dims))]
        trips += [(_END_TRIP_BASE_WEIGHT + row, to_end) for row in np.eye(n_obj)]
        self.trips = trips if budget >= least * max(_MIN_TRIPS_AFFORDED, n_obj) else []
        self._next_trip()

    def _next_trip(self) -> None:
        self.scout = None
        if self.trips:
            self.weights, allowance = self.trips.pop(0)
            first = self._summed(self.population, self.weights)
            scout = self.scout = Scout()
            scout.attach(self.space, self.rng, first)
            scout.budget = allowance
            scout.start(first)

    def _scout_again_if_extended(self) -> None:
        """A run that was too short to find the front gets another try."""
        if self.scout is None and self.budget > _SCOUT_AGAIN_GROWTH * self.planned_for:
            self._plan_trips()

    def propose_alone(self) -> Proposal:
        self._scout_again_if_extended()
        if self.scout is not None:
            return self.scout.propose()
        return self._spread(self.n_offsprings or self.size)

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        self._scout_again_if_extended()
        while self.scout is not None:  # all trips set out at once
            number = len(self.moves) + self.n_trips
            self.scout.budget *= _SIDE_BY_SIDE_TRIP_GROWTH
            self.abroad = [*self.abroad, Trip(self.scout, self.weights, number)]
            self.n_trips += 1
            self._next_trip()
        rows: list[Array] = []
        tickets: list[int] = []
        total = sum(trip.scout.budget for trip in self.abroad)
        for trip in self.abroad:
            share = _SCOUTING_WORKERS * trip.scout.budget / total
            trip.owed += share * n
            if size := min(int(trip.owed), n - len(tickets)):
                trip.owed -= size
                trip.scout.workers = max(round(share * self.workers), 1)
                x, own = trip.scout.propose_more(size, pending)
                rows.append(x)
                tickets += [trip.number + _SOURCES * ticket for ticket in own]
        if len(tickets) < n:
            rows.append(self._spread(n - len(tickets))[1])
            tickets += self.chosen.tolist()
        return np.concatenate(rows), tickets

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        sources = [ticket % _SOURCES if ticket != NO_TICKET else _SOURCES for ticket in tickets]
        for trip in self.abroad:
            if rows := [row for row, source in enumerate(sources) if source == trip.number]:
                summed = self._summed(points[rows], trip.weights)
                trip.learn(summed, [tickets[row] // _SOURCES for row in rows])
        self.abroad = [trip for trip in self.abroad if trip.scout.spent < trip.scout.budget]
        self.arrived = [*self.arrived, (points, sources)]
        if sum(len(told) for told, _ in self.arrived) * _SELECTIONS_PER_GENERATION >= self.size:
            batch = joined([told for told, _ in self.arrived])
            moves = np.concatenate([numbers for _, numbers in self.arrived])
            own = moves < len(self.moves)
            self._credit_moves(batch[own], moves[own])
            self._select(batch)
            self.arrived = ()
        return self.count_generations(len(points))

    def _spread(self, m: int) -> Proposal:
        """`m` moves of the swarm. `chosen` says which move made each."""
        rng, x = self.rng, self.population.x
        shares = np.maximum(self.successes / self.successes.sum(), _MIN_MOVE_SHARE)
        self.chosen = rng.choice(len(shares), m, p=shares / shares.sum())
        F = np.where(self.population.failed[:, None], self.record.points.F[0], self.population.F)
        parents = pick_leaders(rng, F, m)
        # Mostly near neighbours, whose differences run along the front.
        scaled = in_own_range(F)
        near = Anchors(scaled).squared_distances(scaled[parents]).argsort(axis=1, kind="stable")
        stays_near = rng.random(m) < _NEIGHBOUR_CHANCE
        reach = np.where(stays_near, min(_NEIGHBOURS, len(x) - 1), len(x) - 1)
        first = pick(rng, reach, m)
        second = (first + 1 + pick(rng, reach - 1, m)) % reach
        a, b = x[near[np.arange(m), 1 + first]], x[near[np.arange(m), 1 + second]]
        x = x[parents]
        moved = x.copy()
        for number, move in enumerate(self.moves):
            rows = self.chosen == number
            moved[rows] += move(x[rows], a[rows], b[rows])
        return x, moved

    def learn_alone(self, points: Points) -> int:
        if self.scout is not None:
            self._teach_scout(self.scout, points)
        else:
            self._credit_moves(points, self.chosen)
            self._select(points)
        return self.count_generations(len(points))

    def _credit_moves(self, points: Points, moves: Array) -> None:
        entered = np.isin(points.F[:, 0], self.record.points.F[:, 0])
        entered &= np.isin(points.F[:, -1], self.record.points.F[:, -1])
        entered &= ~np.isin(points.F[:, -1], self.population.F[:, -1])
        tries, wins = (np.bincount(moves, w, len(self.moves)) for w in (None, entered))
        rates = (wins + _PRIOR_WINS) / np.maximum(tries, 1)
        self.successes += _SUCCESS_LEARNING_RATE * (rates - self.successes)

    def shown(self) -> Points:
        return self.population if self.scout is None else self.record.points

    def positions(self) -> Array:
        return (self.scout or self).population.x

    def _teach_scout(self, scout: Scout, points: Points) -> None:
        summed = self._summed(points, self.weights)
        scout.record.add(summed)
        scout.learn(summed)
        if scout.spent >= scout.budget or scout.round > 1:
            self._next_trip()
            if self.scout is None:
                self._select(points)

    def _summed(self, points: Points, weights: Array) -> Points:
        """The points with one objective: a weighted sum, each in units of its first spread."""
        with np.errstate(over="ignore", invalid="ignore"):
            total = (weights * (points.F / 2 - self.origin) / self.span).sum(axis=1, keepdims=True)
        outputs = Outputs(**{**vars(points.outputs), "n_obj": 1})
        return Points.evaluated(points.X, points.x, np.hstack([total, points.constraints]), outputs)

    def _select(self, points: Points) -> None:
        """The archive, filled up with the best of the rest while it is small."""
        archive, size = self.record.points, self.size
        if len(archive) >= size:
            self.population = archive[np.sort(self.rng.permutation(len(archive))[:size])]
            return
        pool = archive + self.population + points
        distinct = np.unique(pool.x @ np.sqrt(2 + np.arange(self.space.dims)), return_index=True)[1]
        pool = pool[np.sort(distinct)] if len(distinct) >= size else pool
        self.population = pool[best_by_rank_and_crowding(pool, min(size, len(pool)))]

    def _flight(self, x: Array, a: Array, b: Array) -> Array:
        """A particle's move towards a neighbour and a leader from the archive."""
        archive = self.record.points.x
        leaders = archive[pick(self.rng, len(archive), len(x))]
        return particle_velocity(
            self.rng,
            x,
            a - b,
            a,
            leaders,
            w=_FLIGHT_INERTIA,
            c1=_FLIGHT_NEIGHBOUR_PULL,
            c2=_FLIGHT_LEADER_PULL,
        )

    def _difference(self, x: Array, a: Array, b: Array) -> Array:
        """Along the line between two neighbours, which suits variables that interact."""
        return self.rng.uniform(*_DIFFERENCE_SCALES, (len(x), 1)) * (a - b)

    def _exchange(self, x: Array, a: Array, b: Array) -> Array:
        """Take some variables from another point, roughly."""
        other = self.population.x[pick(self.rng, len(self.population), len(x))]
        step = (other - x) * (1 + _EXCHANGE_NOISE * levy_step(self.rng, x.shape, _LEVY_BETA))
        rates = _EXCHANGE_MAX_RATE * self.rng.random((len(x), 1))
        return step * crossover_mask(self.rng, x.shape, rates)

    def _jump(self, x: Array, a: Array, b: Array) -> Array:
        """A predator's leap in a variable or two, whose size falls over the budget."""
        decades = _JUMP_FIRST_DECADES + _JUMP_ADDED_DECADES * self.progress
        sizes = _JUMP_MAX_SIZE * 10 ** -(self.rng.random((len(x), 1)) * decades)
        mask = crossover_mask(self.rng, x.shape, _JUMP_EXTRA_VARIABLES / x.shape[1])
        return mask * sizes * levy_step(self.rng, x.shape, _LEVY_BETA)
