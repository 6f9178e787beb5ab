"""Particle swarm optimisation, as the thesis runs it (Kumagai, section 3.2)."""

from dataclasses import dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import Parameters, count, number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.moves import particle_velocity, rebounded
from ..parts.updating import UpdatingMethod, UpdatingParameters


@dataclass(eq=False, kw_only=True)
class ParticleParameters(Parameters):
    """The coefficients of a particle's velocity.

    Parameters
    ----------
    w : float
        The inertia: how much of its velocity a particle keeps.
    c1, c2 : float
        The pulls towards a particle's own best point and towards its leader.
    """

    w: float = number(0.729, high=2)
    c1: float = number(1.4955, high=100)
    c2: float = number(1.4955, high=100)

    def _velocity(
        self, rng: np.random.Generator, x: Array, v: Array, own: Array, leader: Array
    ) -> Array:
        return particle_velocity(rng, x, v, own, leader, self._inertia(), self.c1, self.c2)

    def _inertia(self) -> float:
        return self.w


@dataclass(eq=False)
class ParticleSwarmParameters(ParticleParameters, UpdatingParameters):
    """The plain particle swarm with an inertia weight. Particles start at rest.

    Use it as a baseline, or as a light swarm to steer with `feedback`.

    Parameters
    ----------
    pop_size : int
        The number of particles.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.2.
    """

    pop_size: int = count(20, low=2, fixed=True)


class ParticleSwarmMethod(ParticleSwarmParameters, UpdatingMethod):
    """The population holds the personal bests, and `x` the particles."""

    state_revision = 2

    def start(self, points: Points) -> None:
        super().start(points)
        self.x = self.population.x.copy()
        self.v = np.zeros_like(self.x)

    def propose(self) -> Proposal:
        rows = self.rows
        x = self.x[rows]
        v = self._velocity(self.rng, x, self.v[rows], self.population.x[rows], self.record.points.x)
        moved = x + v
        self.v[rows] = rebounded(v, moved, self.space.clip(moved))
        return x, moved

    def accept(self, points: Points) -> None:
        self.x[self.rows] = points.x
        super().accept(points)

    def positions(self) -> Array:
        return self.x

    def velocities(self) -> Array:
        return self.v
