"""The hybrid surrogate particle swarm (Miyahara, Sonoda, Nishihara and Nakata)."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, flag, number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.expensive import SurrogateSwarm, SurrogateSwarmParameters
from ..parts.moves import particle_velocity, rebounded
from ..parts.surrogates import FitError
from ..parts.surrogates.classifier import Classifier
from ..parts.surrogates.distances import Anchors

PAPER_BOX = 200.0  # the width in which the paper's gamma and sigma are given
SIGMA = 0.01 / PAPER_BOX
SPEED_LIMIT = 0.5
TRAINING_PER_PARTICLE = 5


def constriction(c1: float, c2: float, k: float) -> float:
    """The factor chi (eq. 4). Up to `c1 + c2 = 4` the root is imaginary, and chi is `k`."""
    phi = c1 + c2
    return k if phi <= 4 else abs(2 * k / (2 - phi - math.sqrt(phi * phi - 4 * phi)))


def is_promising(training: Points, bests: Points) -> Array:
    """Which training points are better than the median personal best (eqs. 8 and 9)."""
    gaps = (training + bests).gaps() / 2
    return gaps[: len(training)] < np.median(gaps[len(training) :])


def replaced_bests(
    rng: np.random.Generator,
    own: Array,
    x: Array,
    labels: Array,
    sigma: Any,
    n_steps: int,
    C: float | None = None,
    gamma: Any = None,
) -> Array:
    """The personal bests `own`, with those that a classifier of `x` rates poor replaced.

    Each replacement walks from the nearest promising point towards the old personal best.
    `gamma` may differ between the coordinates. It and `C` are by default the paper's.
    """
    dims = x.shape[1]
    try:
        model = Classifier(x, labels, C or dims, PAPER_BOX / dims if gamma is None else gamma)
    except FitError:
        return own
    promising, poor, own = x[model.predict(x)], ~model.predict(own), own.copy()
    if len(promising) and poor.any():
        goal = own[poor]
        nearest = promising[Anchors(promising).squared_distances(goal).argmin(axis=1)]
        own[poor] = walk_towards(rng, nearest, goal, model, sigma, n_steps)
    return own


def walk_towards(
    rng: np.random.Generator, x: Array, goal: Array, model: Classifier, sigma: float, n_steps: int
) -> Array:
    """Algorithm 1, for all particles at once: keep the steps that stay promising and get closer."""
    offset, unhindered = x - goal, True
    for left in range(n_steps, 0, -100):
        steps = sigma * rng.standard_normal((min(left, 100), *x.shape))
        # Until a walk meets the edge, it is quicker to ask the classifier once for many steps.
        if unhindered:
            path, kept = _walk(offset, steps, None)
            unhindered = bool(model.predict((goal + path)[kept]).all())
        if not unhindered:
            path, _ = _walk(offset, steps, lambda trial: model.predict(goal + trial))
        offset = path[-1]
    return goal + offset


def _walk(
    offset: Array, steps: Array, allowed: Callable[[Array], Array] | None
) -> tuple[Array, Array]:
    """The offsets from the goal after each step, and which steps were kept."""
    path, kept = np.empty_like(steps), np.empty(steps.shape[:2], dtype=bool)
    ones = np.ones(offset.shape[1])
    distance = (offset * offset) @ ones
    for step, position, keep in zip(steps, path, kept, strict=True):
        np.add(offset, step, out=position)
        new_distance = (position * position) @ ones
        np.less(new_distance, distance, out=keep)
        if allowed is not None:
            keep &= allowed(position)
        np.copyto(position, offset, where=~keep[:, None])
        np.copyto(distance, new_distance, where=keep)
        offset = position
    return path, kept


@dataclass(eq=False)
class HybridSurrogatePSOParameters(SurrogateSwarmParameters):
    """A particle swarm helped by two surrogates: a classifier and an interpolating model.

    Use it for an expensive objective of many variables and about 1,000 evaluations. Each
    generation evaluates one point, and then the swarm as a batch.

    Parameters
    ----------
    pop_size : int
        The number of particles.
    classifier : bool
        Whether a support vector machine moves poor personal bests into the promising region.
    local_search : bool
        Whether the minimum of a cubic RBF near the best point is evaluated.
    c1, c2 : float
        The pulls towards a particle's own best point and towards the swarm's.
    k : float
        Scales the constriction factor.
    sigma : float, optional
        The size of a step in the walk that moves a personal best, in the variables' units. By
        default 0.005% of each variable's range.
    walk_steps : int
        The number of steps in that walk.
    n_training : int, optional
        The classifier learns from this many of the best points, the paper's M. By default five for
        each particle. It must exceed half of `pop_size`, and cannot exceed `max_training`.
    C : float, optional
        The classifier's penalty on a point that it gets wrong. By default the number of variables.
    gamma : float, optional
        How fast the classifier's kernel falls, per unit of distance. By default 1 over the number
        of variables, with every variable's range counted as 200 units.

    References
    ----------
    Y. Miyahara, T. Sonoda, K. Nishihara and M. Nakata, "Hybrid surrogate-assisted particle swarm
    optimization based on approximation and classification models".
    """

    pop_size: int = count(20, low=2, fixed=True)
    _: KW_ONLY
    classifier: bool = flag(True)
    local_search: bool = flag(True)
    c1: float = number(2.05, high=100)
    c2: float = number(2.05, high=100)
    k: float = number(0.729, high=1)
    sigma: float | None = number(None, positive=True)
    walk_steps: int = count(2000, low=0)
    n_training: int | None = count(None, low=2)
    C: float | None = number(None, positive=True)
    gamma: float | None = number(None, positive=True)

    def _check(self) -> None:
        super()._check()
        if (self.n_training or 0) > self.max_training:
            raise ValueError(
                f"n_training={self.n_training} is not allowed: only max_training="
                f"{self.max_training} points are kept, so raise that too."
            )
        if self.n_training and 2 * self.n_training <= self.pop_size:
            raise ValueError(
                f"n_training={self.n_training} is not allowed: it must exceed half of pop_size="
                f"{self.pop_size}, or the classifier sees only promising points."
            )


class HybridSurrogatePSOMethod(HybridSurrogatePSOParameters, SurrogateSwarm):
    """`own` holds the personal bests that steer, and the population those that were evaluated."""

    def start(self, points: Points) -> None:
        super().start(points)
        self.start_swarm(SPEED_LIMIT)
        self.prepared = False

    def propose(self) -> Proposal:
        if not self.prepared:
            self.prepared = True
            if self.classifier:
                self._replace_personal_bests()
            if self.local_search and (step := self.local_search_step(self.fit(), too_near=1e-12)):
                return step
        chi, best = constriction(self.c1, self.c2, self.k), self.record.points.x
        v = chi * particle_velocity(self.rng, self.x, self.v, self.own, best, 1, self.c1, self.c2)
        v = np.clip(v, -SPEED_LIMIT, SPEED_LIMIT)  # eq. 3
        moved = self.x + v
        self.v = rebounded(v, moved, self.space.clip(moved))
        return self.x, moved

    def learn(self, points: Points) -> bool:
        self.remember(points)
        if self.searching_locally:
            self.searching_locally = False
            return False
        self.learn_move(points)
        self.prepared = False
        return True

    def _replace_personal_bests(self) -> None:
        training = self.archive[: self.n_training or TRAINING_PER_PARTICLE * self.pop_size]
        labels = is_promising(training, self.population)
        sigma = SIGMA if self.sigma is None else self.sigma / self.space.width
        gamma = None if self.gamma is None else self.gamma * self.space.width
        self.own = replaced_bests(
            self.rng, self.own, training.x, labels, sigma, self.walk_steps, self.C, gamma
        )
