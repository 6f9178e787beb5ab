"""The multi-objective particle swarm that Murosawa et al. build on (their section 2.2)."""

from dataclasses import KW_ONLY, dataclass

from .base import Method, Proposal
from .parameters import Number, Parameters, count, number, ruled
from .pareto import Archive, best_by_rank_and_crowding, dominates, pick_leaders
from .points import Points
from .space import Array
from .swarm import ParticleParameters


@dataclass(eq=False)
class FrontParameters(Parameters):
    """The sizes of a search for a Pareto front.

    Parameters
    ----------
    pop_size : int
        The number of particles.
    archive_size : int or None
        The most points in the result. With None the archive is unbounded, and its memory grows.
    """

    pop_size: int = count(100, low=4, fixed=True)
    _: KW_ONLY
    archive_size: int | None = ruled(100, Number(1, whole=True, optional=True, fixed=True))


class FrontMethod(FrontParameters, Method):
    """A method whose result is an archive, and whose population holds the personal bests."""

    several_objectives = True

    def default_budget(self, n_var: int) -> int:
        return 200 * self.pop_size

    def new_record(self, empty: Points) -> Archive:
        return Archive(empty, self.archive_size)

    def start(self, points: Points) -> None:
        self.population = points[best_by_rank_and_crowding(points, self.pop_size)]


@dataclass(eq=False, kw_only=True)
class FrontSwarmParameters(FrontParameters, ParticleParameters):
    """A multi-objective particle swarm whose leaders come from a Pareto archive.

    Use it for a quick front on a smooth problem, or as the baseline of `FPOMOPSO`. It converges
    early where there are many local fronts.

    Parameters
    ----------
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


class FrontSwarm(FrontSwarmParameters, FrontMethod):
    def start(self, points: Points) -> None:
        super().start(points)
        self.particles = self.population[:]
        self.v = self.first_points(self.pop_size) - 0.5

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
