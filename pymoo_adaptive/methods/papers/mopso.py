"""The multi-objective particle swarm that Murosawa et al. build on (their section 2.2)."""

from dataclasses import dataclass

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.front import FrontMethod, FrontParameters
from ..parts.moves import falling
from ..parts.pareto import dominates, pick_leaders
from .swarm import ParticleParameters


@dataclass(eq=False, kw_only=True)
class MOPSOParameters(FrontParameters, ParticleParameters):
    """A multi-objective particle swarm whose leaders come from a Pareto archive.

    Use it for a quick front on a smooth problem, or as the baseline of `FPOMOPSO`. It converges
    early where there are many local fronts.

    Parameters
    ----------
    w_end : float, optional
        The inertia at the end of the run, to which it falls evenly from `w`. By default it is
        constant, as in the paper. In a loop of your own, give the run's length as `max_evals`.
    rebound : float
        The probability that a velocity turns round where it has run into a bound. With 0, a
        swarm whose archive shrinks to one point on the bounds stays there for good.

    References
    ----------
    R. Murosawa, M. Yoo and T. Yokoyama, "Avoiding Premature Convergence by Integrating Improved
    Fitness Predator Optimizer and Multi-objective Particle Swarm Optimization".
    """

    w: float = number(0.9, high=2)
    c1: float = number(2.0, high=100)
    c2: float = number(2.0, high=100)
    rebound: float = number(0.01, high=1)
    w_end: float | None = number(None, high=2)


class MOPSOMethod(MOPSOParameters, FrontMethod):
    def start(self, points: Points) -> None:
        super().start(points)
        self.particles = self.population[:]
        self.v = self.first_points(self.pop_size) - 0.5

    def _inertia(self) -> float:
        return self.w if self.w_end is None else falling(self.w, self.w_end, self.progress)

    def propose(self) -> Proposal:
        archive, x = self.record.points, self.particles.x
        leaders = archive.x[pick_leaders(self.rng, archive.F, self.pop_size)]
        self.v = self._velocity(self.rng, x, self.v, self.population.x, leaders)
        moved = x + self.v
        self.v[(moved != self.space.clip(moved)) & (self.rng.random(x.shape) < self.rebound)] *= -1
        return x, moved

    def learn(self, points: Points) -> bool:
        """A personal best yields to a point that dominates it, or else on the toss of a coin."""
        self.particles = points
        toss = self.rng.random(len(points)) < 0.5
        wins = dominates(points, self.population) | (toss & ~dominates(self.population, points))
        self.population[wins] = points[wins]
        return True

    def positions(self) -> Array:
        return self.particles.x

    def velocities(self) -> Array:
        return self.v
