"""A particle swarm hunted by predators (Inukai, Uwate and Nishio, section 3)."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import OneOf, count, number, ruled
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.moves import rebounded
from .swarm import ParticleParameters

# The paper's strategies 0, 1 and 2, as two attractors: 0 is the best point, 1 the best point
# of the generation before.
STRATEGIES = {"best": (0, 0), "previous": (1, 1), "both": (1, 0)}
RADIUS = 0.5  # in a box of `PAPER_WIDTH`


class _Strategies:
    def check(self, name: str, value: Any) -> None:
        if not isinstance(value, list | tuple):
            raise TypeError(
                f"{name}={value!r} is not allowed: give a list with one of {list(STRATEGIES)} "
                "for each predator."
            )
        for strategy in value:
            OneOf(tuple(STRATEGIES)).check(name, strategy)


def attractors(strategies: Sequence[str], best: Array, previous: Array) -> Array:
    """The two points that draw each predator, as an array of shape (2, predators, variables)."""
    chosen = np.array([STRATEGIES[strategy] for strategy in strategies], dtype=int)
    return np.array([best, previous])[chosen.reshape(-1, 2).T]


def prey(x: Array, predator: Array, radius: Any, appetite: int) -> Array:
    """The rows within `radius` of the predator, nearest first and at most `appetite`."""
    squared = (((x - predator) / radius) ** 2).sum(axis=1)
    near = np.flatnonzero(squared < 1)
    return near[squared[near].argsort(kind="stable")[:appetite]]


@dataclass(eq=False)
class PredatorPSOParameters(ParticleParameters):
    """A particle swarm whose crowded particles are eaten and come back at random places.

    Use it where a plain swarm settles in a local optimum. With the paper's `respawn` the swarm
    dwindles, and starts afresh once it is empty. With `respawn=1` it never settles.

    Parameters
    ----------
    pop_size : int
        The number of particles at the start.
    predators : sequence of {"best", "previous", "both"}
        One strategy for each predator: it chases the swarm's best point, its best point one
        generation earlier, or both. These are the paper's 0, 1 and 2. Predators are never
        evaluated.
    radius : float, optional
        How near a particle must come to be eaten, in the variables' units. By default 5% of each
        variable's range.
    appetite : int
        The most particles that a predator eats at once. It eats while its fullness is below 1,
        and each particle adds 1.
    digestion : float
        The fullness that a predator loses in a generation. The paper gives no rate. Its costs fit
        0.005 best, but the default finds better points within a budget.
    respawn : float
        The share of a meal that comes back at random places, rounded down to whole particles.
        They remember their personal bests.

    References
    ----------
    N. Inukai, Y. Uwate and Y. Nishio, "Investigation of Particle Swarm Optimization with Two
    Strategic Predators".
    """

    pop_size: int = count(30, low=2, fixed=True)
    _: KW_ONLY
    w: float = number(0.6, high=2)
    c1: float = number(1.7, high=100)
    c2: float = number(1.7, high=100)
    predators: Sequence[str] = ruled(("best", "best"), _Strategies())
    radius: float | None = number(None, positive=True)
    appetite: int = count(5)
    digestion: float = number(0.1)
    respawn: float = number(0.5, high=1)

    @property
    def predator_positions(self) -> Array:
        """Where the predators are, a row for each, once the first generation is done."""
        method: Any = vars(self)["_search"].method if "_search" in vars(self) else self
        if not hasattr(method, "predator_x"):
            raise AttributeError("The predators have no positions before the first generation.")
        return method.space.decode(method.predator_x)


class PredatorPSOMethod(PredatorPSOParameters, Method):
    """The population holds the personal bests. `alive` lists the particles that are left."""

    state_revision = 2

    def start(self, points: Points) -> None:
        super().start(points)
        self.x = self.population.x.copy()
        self.v = self._random_velocities(self.pop_size)
        self.alive = np.arange(self.pop_size)
        self.newborn = np.zeros(self.pop_size, dtype=bool)
        self.best = self.previous = self.record.points.x[0].copy()
        n = len(self.predators)
        self.predator_x, self.predator_v = self.first_points(n), self._random_velocities(n)
        self.fullness = np.zeros(n)

    def propose(self) -> Proposal:
        if not len(self.alive):
            return None, self.first_points(self.pop_size)
        rows = self.alive
        x = self.x[rows]
        v = self._velocity(self.rng, x, self.v[rows], self.population.x[rows], self.best)
        moved = x + v
        v = rebounded(v, moved, self.space.clip(moved))
        born = self.newborn[rows]
        if n_born := int(born.sum()):
            moved[born], v[born] = self.first_points(n_born), self._random_velocities(n_born)
        self.v[rows] = v
        return x, moved

    def learn(self, points: Points) -> bool:
        if not len(self.alive):
            self.start(points)
            return True
        self.x[self.alive] = points.x
        self.newborn[:] = False
        self.population.improve(self.alive, points)
        self.previous, self.best = self.best, self.record.points.x[0].copy()
        if self.predators:
            self._hunt()
        return True

    def _hunt(self) -> None:
        radius = self.space.length(self.radius, RADIUS)
        for hungry in np.flatnonzero(self.fullness < 1):
            rows = self.alive[~self.newborn[self.alive]]
            eaten = rows[prey(self.x[rows], self.predator_x[hungry], radius, self.appetite)]
            if len(eaten):  # steps 1 to 3
                self.fullness[hungry] += len(eaten)
                n_back = math.floor(round(self.respawn * len(eaten), 9))
                self.newborn[eaten[:n_back]] = True
                self.alive = np.setdiff1d(self.alive, eaten[n_back:])
        self.fullness = np.maximum(self.fullness - self.digestion, 0)  # step 4
        first, second = attractors(self.predators, self.best, self.previous)  # step 5
        v = self._velocity(self.rng, self.predator_x, self.predator_v, first, second)
        moved = self.predator_x + v
        self.predator_x = self.space.clip(moved)
        self.predator_v = rebounded(v, moved, self.predator_x)

    def _random_velocities(self, n: int) -> Array:
        return self.first_points(n) - 0.5

    def positions(self) -> Array:
        return self.x[self.alive]

    def velocities(self) -> Array:
        return self.v[self.alive]
