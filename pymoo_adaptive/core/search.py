"""Run any method by ask and tell. What all methods need is here, once."""

import copy
import math
import warnings
from typing import Any

import numpy as np

from .feedback import Feedback, SearchState, extent, perturbation, spread
from .horizon import ENDLESS, Horizon
from .method import Method
from .pending import NO_TICKET, Pending
from .points import Outputs, Points, first_of_each, joined
from .record import Record
from .space import Array, Space
from .visited import Repair, Visited

ID = "point_id"
_WORKERS_REMEMBERED = 0.99  # from one request to the next, so that a smaller number takes over


class Search:
    """Stands between a method and a front end.

    The method proposes in the unit cube, and the front end gets valid points. Most methods
    propose a whole batch, which goes out in parts if need be, and learn once all of it is back.
    One that `overlaps` is asked for more whenever several workers are at hand.
    """

    state_revision = 1
    # The evaluations, generations and seconds that had passed when the method started.
    origin: tuple[int, int, float] = (0, 0, 0.0)
    open_ended = False  # whether the run may well end before its limits, as by a tolerance
    keeps_ids = False  # whether each evaluated point has its id among its extras
    skipped_ids = 0  # those of points that never came back, before the method started again
    workers = 1.0  # how many points the front end has lately had out at once

    def __init__(
        self,
        method: Method,
        space: Space,
        outputs: Outputs,
        rng: np.random.Generator,
        feedback: Feedback | None = None,
        never_repeats: bool = False,
    ) -> None:
        self.method, self.space, self.outputs, self.rng = method, space, outputs, rng
        self.feedback = feedback
        self.method_revision = method.state_revision
        self.n_eval = 0
        self.generation = 0
        self.seconds = 0.0
        self.used_up = False
        self.horizon = ENDLESS
        self.latest = self.points(np.empty((0, space.n_var)), np.empty((0, outputs.width)))
        method.attach(space, rng, self.latest)
        self.record = method.record
        never_repeats = never_repeats or method.never_repeats or not space.dims
        self.visited = Visited(space) if never_repeats else None
        self.started = False
        self.extent = 1.0
        self.steps: list[Array] = []
        self.steps_complete = False
        self.offspring: list[Points] = []  # what the present or just ended generation was told
        self.generation_ended = False
        self.given = np.empty((0, space.n_var))  # the user's start, until it is proposed
        self.parents: Array | None = None
        self.proposed: tuple[Array, list[int] | None] | None = None  # before any repair
        self.pending = Pending(space.n_var)
        self.returned: Points | None = None  # what the method has yet to learn
        self.last_batch = False
        self.is_whole = True  # false from an error inside the method on
        if feedback is not None:
            first = feedback._first_value(getattr(method, feedback.parameter))
            setattr(method, feedback.parameter, first)
        self.pace(ENDLESS)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A plain pickle may hold another revision of the method, whose state is of no use."""
        vars(self).update(state)
        method = self.method
        stored = state.get("method_revision", method.unrecorded_revision or method.state_revision)
        self.method_revision = method.state_revision
        if stored == method.state_revision or not self.started:
            return
        best, pending = self.record.points, self.pending
        known = method.evaluated() + ([] if self.returned is None else [self.returned])
        parameters = vars(method.as_form(type(method))) | {"budget": method.budget}
        method.__dict__ = parameters
        method.attach(self.space, self.rng, best[:0])
        self.record, self.started, self.proposed, self.parents = method.record, False, None, None
        if pending.tickets is not None:
            pending.tickets = [NO_TICKET] * len(pending.tickets)
        horizon, points = self.horizon, joined(known if method.noisy else [best, *known])
        self.restart(best, points, self.n_eval, self.generation, self.seconds)
        self.pace(horizon, self.open_ended)
        warnings.warn(
            f"This pickle was saved by another revision of its method. It keeps its {self.n_eval} "
            "evaluations and their best points, and the method starts again from those.",
            stacklevel=2,
        )

    def pace(self, horizon: Horizon, open_ended: bool = False) -> None:
        """Set the limits that schedules follow. Without any, the default budget stands in."""
        open_ended = open_ended or horizon == ENDLESS
        steady = horizon.seconds == math.inf and not (open_ended or self.open_ended)
        if steady and horizon == self.horizon:
            return
        self.open_ended = open_ended
        method = self.method
        default = method.default_budget(self.space.n_var)
        self.horizon = Horizon(default) if horizon == ENDLESS else horizon
        method.budget = min(
            self.horizon.evaluations, horizon.generations * method.generation_size()
        )
        # A limit on time gives a budget by the rate so far, which is rough at first.
        passed = self.seconds / horizon.seconds
        affordable = self.n_eval / passed if passed and self.n_eval else math.inf
        if passed > 0.01:
            method.budget = min(method.budget, affordable)
        if method.budget == math.inf:
            method.budget = min(default, affordable)
        method.budget = max(method.budget - self.origin[0], 1)
        if open_ended and (stage := method.first_budget(self.space.n_var)) < method.budget:
            while stage <= self.n_eval - self.origin[0]:
                stage *= 2
            method.budget = min(method.budget, stage)

    @property
    def progress(self) -> float:
        return self.horizon.progress(self.n_eval, self.generation, self.seconds)

    @property
    def best(self) -> Record:
        """The record, with any results that wait for the rest of their batch."""
        if not self.pending.held:
            return self.record
        record = copy.copy(self.record)
        record.add(self.pending.held_points())
        return record

    @property
    def population(self) -> Points:
        """The method's points or, before it has any, those evaluated so far."""
        return self.method.shown() if self.started else joined(self.evaluated() or [self.latest])

    @property
    def asynchronous(self) -> bool:
        return self.pending.tickets is not None

    def evaluated(self) -> list[Points]:
        """The evaluated points that are still at hand, besides the best."""
        known = self.method.evaluated() if self.started else []
        known += [] if self.returned is None else [self.returned]
        return known + [points for _, points in self.pending.held]

    def warm_start(self, X: Array, values: Array, known: Array, extras: Array | None) -> None:
        """Start from the user's points. The `values` of the `known` rows are believed."""
        if not np.isfinite(X).all():
            raise ValueError("sampling holds NaN or infinity: every coordinate must be finite.")
        valid = self.space.confine(X.copy())
        self.given = valid[~known]
        usable = known & (valid == X).all(axis=1)
        if n_lost := np.count_nonzero(known & ~usable):
            warnings.warn(
                f"{n_lost} evaluated points in sampling are left out: they lie outside the "
                "bounds, or are not whole where they must be.",
                stacklevel=2,
            )
        if usable.any():
            extras = None if extras is None else extras[usable]
            self._keep(self.points(X[usable], values[usable], extras))
            self.used_up = self._has_visited_all()

    def restart(
        self, best: Points, points: Points, n_eval: int, generation: int, seconds: float
    ) -> None:
        """Take over a run of which `points` remain. The method plans for what is left of it.

        The search must be new. The record is made of `best`.
        """
        points = points[first_of_each(points.table if self.method.noisy else points.X)]
        self.n_eval, self.generation, self.seconds = n_eval, max(generation - 1, 0), seconds
        self.origin = max(n_eval - len(points), 0), self.generation, seconds
        self.given, self.returned, self.latest = self.given[:0], points or None, points
        if len(best):
            self.record.add(best)
        if self.visited is not None:
            self.visited.add(points.X)
        self.horizon, self.used_up = ENDLESS, self._has_visited_all()

    def ask(self, limit: float = math.inf, repair: Repair | None = None) -> Array:
        """The next batch, of at most `limit` points, and the same again until they are told.

        Their ids are `pending.ids`. There are none once the space is used up.
        """
        pending = self.pending
        if pending.ids and not pending.together:
            return pending.out.copy()
        size = self.method.batch_size() or (round(self.workers) if self.asynchronous else math.inf)
        if not pending.ids:
            self._have_waiting(min(size, limit), repair)
        n = min(len(pending.ids) or min(len(pending.X), size), limit)
        return pending.send_together(int(n), self.n_eval + self.skipped_ids)

    def ask_more(self, n: int, limit: float = math.inf, repair: Repair | None = None) -> Array:
        """Up to `n` new points, and at most `limit`. Their ids are the last of `pending.ids`."""
        pending = self.pending
        self.workers = max(len(pending.ids) + n, _WORKERS_REMEMBERED * self.workers)
        if self.workers > 1 and not self.asynchronous and self.method.overlaps():
            self._stop_waiting()
        if n := int(min(n, limit)):
            self._have_waiting(n, repair)
        return pending.send_more(n, self.n_eval + self.skipped_ids + len(pending.ids))

    @staticmethod
    def check_told(X: Array) -> None:
        if not np.isfinite(X).all():
            raise ValueError("A told point holds NaN or infinity: its coordinates must be finite.")

    def tell(
        self, X: Array, values: Array, extras: Array | None = None, ids: list[int] | None = None
    ) -> bool:
        """Take points as they were evaluated, and say whether a generation ended.

        `ids` are theirs, in rising order. By default they are all that are out.
        """
        pending = self.pending
        ids = pending.ids[:] if ids is None else ids
        if not ids:
            raise ValueError("No points are pending: ask for some first.")
        if self.keeps_ids:
            others: Any = [{}] * len(ids) if extras is None else extras
            extras = np.array([other | {ID: id_} for other, id_ in zip(others, ids, strict=True)])
        points = self.latest = self.points(X, values, extras)
        tickets = pending.take_back(ids)
        self.n_eval += len(ids)
        self.offspring = [points] if self.generation_ended else [*self.offspring, points]
        if self.asynchronous:
            self._keep(points)
            self.generation_ended = self._learn_at_once(tickets)
        else:
            self.generation_ended = self._take_for_the_batch(points, ids)
        return self.generation_ended

    def state(self) -> SearchState:
        """The width of the search and, under feedback, its target and the steered value."""
        x = self.method.positions() if self.started else self.population.x
        steps = self.steps[0] if len(self.steps) == 1 else np.concatenate(self.steps or [x[:0]])
        if self.feedback is None:
            inner = self.method.steering() if self.started else ()
            return SearchState(perturbation(steps), spread(x), *inner)
        target = self.feedback.target(self.progress, self.extent)
        value = getattr(self.method, self.feedback.parameter)
        return SearchState(perturbation(steps), spread(x), target, value)

    def warn_if_all_failed(self) -> None:
        if len((best := self.best).points) and not best.found:
            warnings.warn(
                f"All {self.n_eval} evaluations failed: each gave NaN or infinity for the "
                "objective or a constraint or, in a worker, raised, crashed or timed out. So there "
                "is no optimum.",
                RuntimeWarning,
                stacklevel=3,
            )

    def points(self, X: Array, values: Array, extras: Array | None = None) -> Points:
        return Points.evaluated(X, self.space.encode(X), values, self.outputs, extras)

    def _keep(self, points: Points) -> None:
        self.record.add(points)
        self.returned = points if self.returned is None else self.returned + points
        if self.visited is not None:
            self.visited.add(points.X)

    def _has_visited_all(self) -> bool:
        return self.visited is not None and len(self.visited.names) >= self.space.size

    def _stop_waiting(self) -> None:
        """From now on the method hears of each point at once. It gives up any open batch."""
        pending = self.pending
        pending.tickets, self.steps = [NO_TICKET] * len(pending.X), []
        # Workers mean slow evaluations, and parts that run side by side may meet at one point.
        if self.visited is None and not self.method.noisy:
            self.visited = Visited(self.space)
        if self.visited is not None:
            self.visited.add(np.vstack([pending.X, *(points.X for points in self.evaluated())]))
        if pending.held:
            self._keep(pending.held_points())
            pending.held = []
        if self.started and self.returned is not None:
            self._learn_at_once([NO_TICKET] * len(self.returned))

    def _have_waiting(self, n: float, repair: Repair | None) -> None:
        """Have a batch proposed if none is open or, if the method need not wait, `n` points."""
        pending = self.pending
        while not (self.used_up or self.last_batch):
            if pending.n_waiting >= n if self.asynchronous else len(pending.X):
                return
            # The proposal is stored first, so that it outlives an error in the user's repair.
            if self.proposed is None:
                self.proposed = self._propose(n - pending.n_waiting)
            X = self._repaired(self.proposed[0], repair)
            if self.visited is not None:
                new = self.visited.replace_repeats(X, self.rng, lambda X: self._repaired(X, repair))
                X, self.last_batch = new, len(new) < len(X)
                if self.asynchronous:
                    self.visited.add(X)
            pending.add(X, self.proposed[1])
            self.proposed = None
            if not len(pending.X):
                self._finish_batch()

    def _propose(self, n: float) -> tuple[Array, list[int] | None]:
        method, before = self.method, self.horizon.progress(*self.origin)
        method.progress = (self.progress - before) / (1 - before) if before < 1 else 1.0
        if not self.started:
            if not (self.n_eval or self.pending.ids):
                caveats = self.space.caveat(self.given), method.caveat(self.outputs)
                for caveat in filter(None, caveats):
                    warnings.warn(caveat, stacklevel=2)
            return self._first_sample(n), None
        self.is_whole, tickets = False, None
        if self.asynchronous:
            method.workers = round(self.workers)
            candidates, tickets = method.propose_more(int(n), self.space.encode(self.pending.X))
        else:
            self.parents, candidates = method.propose()
        self.is_whole = True
        return self.space.decode(candidates, self.rng), tickets

    def _first_sample(self, n: float) -> Array:
        given, self.given = self.given, self.given[:0]
        if self.visited is not None:
            given = given[first_of_each(given)]
            given = given[self.visited.is_new(given)]
        at_hand = len(given) + len(self.returned or ()) + len(self.pending.X)
        missing = max(self.method.first_size() - at_hand, 0)
        if size := self.method.batch_size():
            missing += -(len(given) + missing) % size
        elif self.asynchronous and (missing or len(given) or len(self.pending.X)):
            missing = max(missing, int(n) - len(given))  # no worker waits for the sample
        if not missing:
            return given
        return np.concatenate([given, self.space.decode(self.method.first_points(missing))])

    def _repaired(self, X: Array, repair: Repair | None) -> Array:
        if repair is None or not len(X):
            return X
        repaired = repair(X.copy())
        if repaired.shape != X.shape or not np.isfinite(repaired).all():
            raise ValueError(f"repair must return finite numbers of the shape {X.shape} it got.")
        return self.space.confine(repaired)

    def _take_for_the_batch(self, points: Points, ids: list[int]) -> bool:
        pending = self.pending
        if pending.held or not pending.together:
            pending.held.append((ids, points))
            if len(pending.X):
                return False
            points, pending.held = pending.held_points(), []
        self._keep(points)
        if self._has_visited_all():
            pending.X, self.last_batch = pending.X[:0], True
        return not len(pending.X) and self._finish_batch()

    def _learn_at_once(self, tickets: list[int]) -> bool:
        if self._has_visited_all():
            self.last_batch = True
        if not self.started and not self.last_batch:
            enough = len(self.returned or ()) >= self.method.first_size()
            return enough and not self.pending.n_waiting and self._finish_batch()
        points, self.returned = self.returned, None
        if self.last_batch or points is None:
            self.used_up = not len(self.pending.X)
            return False
        self.is_whole = False
        n_generations = self.method.learn_some(points, tickets)
        self.generation += n_generations
        self.is_whole = True
        return n_generations > 0

    def _finish_batch(self) -> bool:
        if self.last_batch or self.returned is None:
            self.used_up = True
            return False
        points, self.returned = self.returned, None
        self.is_whole = False
        if self.started:
            n_generations = self._learn(points)
        else:
            n_generations = 1
            # With no success to learn from, the next batch is a new first population.
            if self.record.found:
                self.pace(self.horizon, self.open_ended)
                self.method.start(points)
                self.started, self.extent = True, extent(points.x)
        self.generation += n_generations
        self.is_whole = True
        if self.feedback is not None and self.steps and self.steps_complete:
            state = self.state()
            value = self.feedback.adjust(state.parameter, state.width, state.target)
            setattr(self.method, self.feedback.parameter, value)
        return n_generations > 0

    def _learn(self, points: Points) -> int:
        if self.steps_complete:
            self.steps = []
        self.steps.append(points.x[:0] if self.parents is None else points.x - self.parents)
        n_generations = int(self.method.learn(points))
        self.steps_complete = n_generations > 0 or self.method.steers_every_batch
        return n_generations
