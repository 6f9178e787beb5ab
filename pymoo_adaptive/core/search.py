"""Run any method by ask and tell. What all methods need is here, once."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .feedback import Feedback, SearchState, extent, perturbation, spread
from .horizon import ENDLESS, Horizon
from .method import Method
from .points import Outputs, Points
from .space import Array, Space
from .visited import Repair, Visited


class Search:
    """Stands between a method and a front end.

    The method proposes whole batches in the unit cube. The front end gets valid points, in
    parts if the budget is short, and the method learns once its whole batch has come back.
    """

    state_revision = 1
    # The evaluations, generations and seconds that had passed when the method started.
    origin: tuple[int, int, float] = (0, 0, 0.0)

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
        # The batch in hand: the user's start, what the method proposed, and what has come back.
        self.given = np.empty((0, space.n_var))
        self.parents: Array | None = None
        self.proposed: Array | None = None
        self.waiting: Array | None = None
        self.returned: Points | None = None
        self.n_asked = 0
        self.last_batch = False
        self.is_whole = True  # false from an error inside the method on
        if feedback is not None:
            first = feedback._first_value(getattr(method, feedback.parameter))
            setattr(method, feedback.parameter, first)
        self.pace(ENDLESS)

    def pace(self, horizon: Horizon) -> None:
        """Set the limits that schedules follow. Without any, the default budget stands in."""
        if horizon == self.horizon != ENDLESS and horizon.seconds == math.inf:
            return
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

    @property
    def progress(self) -> float:
        return self.horizon.progress(self.n_eval, self.generation, self.seconds)

    @property
    def population(self) -> Points:
        """The method's points or, before it has any, those evaluated so far."""
        return self.method.shown() if self.started else self.returned or self.latest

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

    def evaluated(self) -> list[Points]:
        """The evaluated points that are still at hand, besides the best."""
        held = self.method.evaluated() if self.started else []
        return held if self.returned is None else [*held, self.returned]

    def restart(
        self, best: Points, points: Points, n_eval: int, generation: int, seconds: float
    ) -> None:
        """Take over a run of which `points` remain. The method plans for what is left of it."""
        self.n_eval, self.generation, self.seconds = n_eval, max(generation - 1, 0), seconds
        self.origin = max(n_eval - len(points), 0), self.generation, seconds
        self.given, self.returned, self.latest = self.given[:0], points or None, points
        if len(best):
            self.record.add(best)
        if self.visited is not None:
            self.visited.add(points.X)
        self.horizon = ENDLESS

    def ask(self, limit: float = math.inf, repair: Repair | None = None) -> Array:
        """The next points, at most `limit`, and the same again until they are told.

        Their ids are `n_eval`, `n_eval + 1` and so on. There are none once the space is used up.
        """
        while self.waiting is None:
            self._prepare_batch(repair)
        self.n_asked = int(min(self.n_asked or len(self.waiting), limit))
        return self.waiting[: self.n_asked].copy()

    def sort_ids(self, ids: Sequence[Any]) -> Array:
        """The order that puts told points as they were asked. Every id must come back, once."""
        expected = range(self.n_eval, self.n_eval + self.n_asked)
        pending = f"ids {expected[0]} to {expected[-1]} are" if expected else "nothing is"
        for point_id in ids:
            if point_id not in expected:
                raise ValueError(
                    f"A point has the unknown id {point_id!r}, while {pending} pending. Give "
                    "back the points of the latest batch, or copies of them, once."
                )
        if len(ids) != len(expected) or len(set(ids)) != len(ids):
            missing = sorted(set(expected) - set(ids))
            fault = f"ids {missing} are missing" if missing else "one is there twice"
            raise ValueError(f"Every pending point must come back once, but {fault}.")
        return np.argsort(ids)

    @staticmethod
    def check_told(X: Array) -> None:
        if not np.isfinite(X).all():
            raise ValueError("A told point holds NaN or infinity: its coordinates must be finite.")

    def tell(self, X: Array, values: Array, extras: Array | None = None) -> bool:
        """Take the asked points as they were evaluated, and say whether a generation ended."""
        if not self.n_asked or self.waiting is None:
            raise ValueError("No points are pending: ask for some first.")
        self.latest = self.points(X, values, extras)
        self._keep(self.latest)
        self.n_eval += self.n_asked
        self.waiting, self.n_asked = self.waiting[self.n_asked :], 0
        if self.visited is not None and len(self.visited.names) >= self.space.size:
            self.waiting, self.last_batch = self.waiting[:0], True
        return not len(self.waiting) and self._finish_batch()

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
        if len(self.record.points) and not self.record.found:
            warnings.warn(
                f"All {self.n_eval} evaluations failed: each gave NaN or infinity for the "
                "objective or a constraint, so there is no optimum.",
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

    def _prepare_batch(self, repair: Repair | None) -> None:
        # The proposal is stored first, so that it outlives an error in the user's repair.
        if self.proposed is None:
            self.proposed = self._propose()
        X = self._repaired(self.proposed, repair)
        if self.visited is not None:
            new = self.visited.replace_repeats(X, self.rng, lambda X: self._repaired(X, repair))
            X, self.last_batch = new, len(new) < len(X)
        self.waiting, self.proposed = X, None
        if not len(X):
            self._finish_batch()

    def _propose(self) -> Array:
        before = self.horizon.progress(*self.origin)
        self.method.progress = (self.progress - before) / (1 - before) if before < 1 else 1.0
        if self.started:
            self.is_whole = False
            self.parents, candidates = self.method.propose()
            self.is_whole = True
            return self.space.decode(candidates, self.rng)
        given, self.given = self.given, self.given[:0]
        if self.visited is not None:
            _, first = np.unique(given, axis=0, return_index=True)
            given = given[np.sort(first)]
            given = given[self.visited.is_new(given)]
        missing = self.method.first_size() - len(given) - len(self.returned or ())
        if missing <= 0:
            return given
        return np.concatenate([given, self.space.decode(self.method.first_points(missing))])

    def _repaired(self, X: Array, repair: Repair | None) -> Array:
        if repair is None or not len(X):
            return X
        repaired = repair(X.copy())
        if repaired.shape != X.shape or not np.isfinite(repaired).all():
            raise ValueError(f"repair must return finite numbers of the shape {X.shape} it got.")
        return self.space.confine(repaired)

    def _finish_batch(self) -> bool:
        if self.last_batch or self.returned is None:
            self.used_up = True
            return False
        points, self.returned, self.waiting = self.returned, None, None
        self.is_whole = False
        if self.started:
            n_generations = self._learn(points)
        else:
            n_generations = 1
            # With no success to learn from, the next batch is a new first population.
            if self.record.found:
                self.pace(self.horizon)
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
