"""Sequential quadratic programming on finite differences, after Powell (1978)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.least_distance import nearest_feasible

from . import settings
from .part import Part, vertex
from .resolution import CoarseDifferences, errors_in, probe_moves


def _outputs(points: Points) -> Array:
    return np.hstack([points.F, points.outputs.margins(points.constraints)])


class SQP(Part):
    """Follows slopes to the nearest optimum, along any constraints. Integers stay as they are.

    It alternates between a batch of differences and a search along `step`. `root @ root.T` is
    the BFGS estimate of the inverse Hessian of the Lagrangian, with the objective in `unit`s.

    If it is `careful` it probes the resolution of the outputs first, and once more when many
    differences vanish or it would give up.
    Where they are `coarse` the differences follow that.
    """

    careful = probing = gives_up = False
    coarse: CoarseDifferences | None = None
    gathered: Points | None = None  # the differences, while some that failed are tried again
    n_retries = 0

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, allowance: float, limit: float
    ) -> None:
        super().__init__(space, rng, start, allowance, limit)
        self.real = np.flatnonzero(~space.integer[space.free])
        self.done = not 0 < len(self.real) <= settings.SQP_MAX_VARIABLES or bool(start.failed[0])
        self.level = self.n_updates = 0
        self.unit = 0.0
        self.step: Array | None = None
        self.move: Array | None = None
        self.slopes = self.root = self.trying = np.empty(0)
        self.multipliers = self.penalties = np.zeros(_outputs(start).shape[1] - 1)

    def careful_unless(self, is_exact: bool | None) -> "SQP":
        self.careful = self.probing = not is_exact
        return self

    def tell(self, points: Points, record: Points) -> None:
        if not self.probing:
            return super().tell(points, record)
        # A probe is a fixed cost, and does not count against the allowance.
        self.probing, start = False, _outputs(self.held)[0]
        with np.errstate(all="ignore"):
            changes = _outputs(points) - start
            errors = errors_in(changes, np.abs(points.x - self.held.x).max(axis=1), start)
        if errors.any():
            self.coarse = CoarseDifferences(errors, start[0], changes, len(self.real))
            self.level, self.limit = 0, settings.COARSE_LIMIT_GROWTH * self.limit
        self.done = self.gives_up and self.coarse is None

    def window(self) -> int | None:
        # On its way along a constraint it is mostly just outside, where values mislead.
        if self.held.violation[0]:
            return None
        window = settings.SQP_WINDOW_ITERATIONS * (len(self.real) + settings.SQP_USUAL_LINE_POINTS)
        return window if self.coarse is None else settings.COARSE_WINDOW_GROWTH * window

    def propose(self) -> Proposal:
        x = self.held.x
        if self.probing:
            return x, self._moved(x, probe_moves(x[0, self.real]))
        if self.gathered is not None:
            side = 1 if len(self.gathered) > len(self.real) else -1
            moves = (self.gathered.x[self.gathered.failed] - x)[:, self.real]
            return x, self._moved(x, side * settings.SQP_RETRY_LENGTH * moves)
        if self.step is None:
            return x, self._around(x)
        return x, self._moved(x, np.outer(self.trying, self.step))

    def _around(self, x: Array) -> Array:
        """The points whose differences give the slopes at `x`."""
        if self.coarse is not None:
            # Along the estimated conjugate directions, a steep one does not blur the others.
            conjugate = self.unit and not len(self.multipliers)
            moves = self.coarse.moves(self.root.T if conjugate else np.eye(len(self.real)))
            return self._moved(x, np.vstack([moves, -moves]))
        h, central, _ = settings.SQP_DIFFERENCES[self.level]
        moves = np.diag(np.where(x[0, self.real] > 0.5, -h, h))
        return self._moved(x, np.vstack([moves, -moves]) if central else moves)

    def _moved(self, x: Array, moves: Array) -> Array:
        candidates = np.repeat(x, len(moves), axis=0)
        candidates[:, self.real] += moves
        return candidates

    def learn(self, points: Points) -> None:
        # Huge values may overflow. A step that is not finite is never taken.
        with np.errstate(all="ignore"):
            if self.step is None:
                self._take_differences(points)
            else:
                self._take_line(points)

    def _with_retries(self, points: Points) -> Points | None:
        """All the differences, or None while those that failed are tried again."""
        if self.gathered is not None:
            points, retried = self.gathered, points
            points[points.failed] = retried
        retry = points.failed.any() and self.n_retries < settings.SQP_RETRIES
        self.gathered, self.n_retries = (points[:], self.n_retries + 1) if retry else (None, 0)
        return None if retry else points

    def _take_differences(self, told: Points) -> None:
        if (points := self._with_retries(told)) is None:
            return
        n = len(self.real)
        ahead, behind = points[:n], points[n:] if len(points) > n else self.held
        if self.coarse is not None:
            slopes = self._coarse_slopes(self.coarse, ahead, behind)
        else:
            run = (ahead.x - behind.x)[np.arange(n), self.real]
            slopes = (_outputs(ahead) - _outputs(behind)).T / run
        self._take_slopes(slopes, not points.failed.any())

    def _take_slopes(self, slopes: Array, is_complete: bool) -> None:
        """`slopes` has a row for each output. Learn the curvature along the latest move."""
        n = len(self.real)
        if (
            not self.coarse
            and self.careful
            and self.unit
            and 3 * np.count_nonzero(slopes[0]) <= 2 * n
        ):
            self.careful, self.probing = False, True  # fixed decimals show only as values fall
        unknown = ~np.isfinite(slopes).all(axis=0)
        slopes[:, unknown] = 0
        if not self.unit:
            self.unit = float(np.abs(slopes[0]).max()) or 1.0
            steepness = np.linalg.norm(slopes[0] / self.unit) or 1
            self.root = np.eye(n) * np.sqrt(settings.SQP_FIRST_STEP / steepness)
        slopes[0] /= self.unit
        if self.move is not None and is_complete:
            change = np.append(1, self.multipliers) @ (slopes - self.slopes)
            self._update_curvature(self.move, change)
        self.slopes, self.move = slopes, None
        self._plan_line()

    def _coarse_slopes(self, coarse: CoarseDifferences, ahead: Points, behind: Points) -> Array:
        """The slopes from differences in any directions, whose lengths then adapt."""
        # At a bound the two sides differ in length, and one of none shows no curvature.
        a, b = (np.linalg.norm(side.x - self.held.x, axis=1) for side in (ahead, behind))
        bends = (ahead.f - self.held.f) / a + (behind.f - self.held.f) / b
        coarse.adapt(2 * bends / (a + b) * coarse.lengths**2, self.held.f[0], self.level)
        return self._fitted_slopes(ahead, behind, a + b)

    def _fitted_slopes(self, ahead: Points, behind: Points, lengths: Array) -> Array:
        runs = (ahead.x - behind.x)[:, self.real] / lengths[:, None]
        rises = (_outputs(ahead) - _outputs(behind)) / lengths[:, None]
        usable = np.isfinite(rises).all(axis=1) & np.isfinite(runs).all(axis=1)
        return np.linalg.lstsq(runs[usable], rises[usable], rcond=1e-10)[0].T

    def _plan_line(self) -> None:
        self.step = self._solve_model()
        if self.step is None or not 1e-15 < np.abs(self.step).max() < np.inf:
            self._refine_differences()
        else:
            self.line, self.tried, self.has_vertex = self.held, np.zeros(1), False
            self.trying = np.array(settings.LINE_FIRST_TRIALS) * min(1, 1 / np.abs(self.step).max())

    def _update_curvature(self, s: Array, y: Array) -> None:
        """BFGS in product form, which stays positive definite."""
        curvature = s @ y
        if not curvature > 1e-12 * np.linalg.norm(s) * np.linalg.norm(y):
            return
        if not self.n_updates and not len(self.multipliers):
            # BFGS soon corrects steps that are too long, but hardly those that are too short.
            self.root *= settings.SQP_ROOT_INFLATION
        try:
            w = np.linalg.solve(self.root, s)
        except np.linalg.LinAlgError:
            return
        self.root += np.outer(s, w * np.sqrt(curvature / (w @ w)) - y @ self.root) / curvature
        self.n_updates += 1

    def _solve_model(self) -> Array | None:
        """The step that minimises the quadratic model within the linearised constraints."""
        x, gradient, A = self.held.x[0], self.slopes[0] @ self.root, self.slopes[1:]
        down, up = (x - self.space.clip(x - 1))[self.real], (self.space.clip(x + 1) - x)[self.real]
        step = -self.root @ gradient
        if not len(A) and (-down <= step).all() and (step <= up).all():
            return step
        rows = np.vstack([A @ self.root, self.root, -self.root])
        excess = _outputs(self.held)[0, 1:] + settings.SQP_INSIDE * np.linalg.norm(A, axis=1)
        if self.coarse is not None:
            excess += self.coarse.margins(self.level)
        # Where the constraints cannot all be met, a share of their violation is removed.
        for share in settings.SQP_VIOLATION_REMOVED:
            room = np.concatenate([-np.minimum(excess, share * excess), up, down])
            if (found := nearest_feasible(rows, room + rows @ gradient)) is not None:
                self.multipliers = found[1][: len(A)]
                self.penalties = np.maximum(
                    settings.SQP_PENALTY_PER_MULTIPLIER * self.multipliers,
                    settings.SQP_PENALTY_DECAY * self.penalties,
                )
                return self.root @ (found[0] - gradient)
        return None

    def _merit(self, points: Points) -> Array:
        outputs = _outputs(points)
        penalty = np.maximum(outputs[:, 1:], 0) @ self.penalties
        merit = (outputs[:, 0] - self.held.f) / self.unit + penalty
        return np.where(np.isfinite(merit), merit, np.inf)

    def _take_line(self, points: Points) -> None:
        """Shrink or stretch until a minimum is bracketed, try a parabola's vertex, and move."""
        assert self.step is not None
        tried = np.append(self.tried, self.trying)
        order = tried.argsort(kind="stable")
        self.line, self.tried = (self.line + points)[order], tried[order]
        t, merit, length = self.tried, self._merit(self.line), np.abs(self.step).max()
        k, last, patient = int(merit.argmin()), len(t) - 1, self._is_patient(len(t))
        if k == 0 and patient and t[1] * length > settings.LINE_SHORTEST_MOVE:
            self.trying = self._next_trials(t, k)
        elif k == 0:
            self._refine_differences()
        elif k == last and patient and t[k] * length < 1:
            self.trying = self._next_trials(t, k)
        elif k < last and not self.has_vertex:
            self.trying = vertex(t[k - 1 : k + 2], merit[k - 1 : k + 2])[None]
            self.has_vertex = True
        else:
            self._move_to(self.line[[k]])

    def _move_to(self, point: Points) -> None:
        self.move = (point.x[0] - self.held.x[0])[self.real]
        self.held, self.step = point, None
        if np.abs(self.move).max() < settings.SQP_DIFFERENCES[self.level][2]:
            self._refine_differences()

    def _is_patient(self, n_tried: int) -> bool:
        return n_tried < settings.LINE_MAX_POINTS

    def _next_trials(self, t: Array, best: int) -> Array:
        """Shorter steps if none of those in `t` gained, and else longer ones."""
        if best == 0:
            return t[1] * np.array(settings.LINE_SHORTER_TRIALS)
        return t[best] * np.array(settings.LINE_LONGER_TRIALS)

    def _refine_differences(self) -> None:
        self.step = self.move = None
        self.done = self.level == len(settings.SQP_DIFFERENCES) - 1
        self.level += not self.done
        if self.done and self.careful and self.coarse is None:
            self.done, self.careful, self.probing, self.gives_up = False, False, True, True
