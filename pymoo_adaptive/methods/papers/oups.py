"""OUPS: a particle swarm that tries its velocities on an RBF first (Regis, 2014)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, number
from pymoo_adaptive.core.points import Points

from ..parts.expensive import SurrogateSwarm, SurrogateSwarmParameters
from ..parts.moves import rebounded
from .swarm import ParticleParameters

SPEED_LIMIT = 0.25


@dataclass(eq=False)
class OUPSParameters(ParticleParameters, SurrogateSwarmParameters):
    """A particle swarm in which a cubic RBF picks each particle's move from many trials.

    Use it for an expensive objective that is fairly smooth, or as the rival of
    `HybridSurrogatePSO`. Each generation evaluates the swarm as a batch, and then one point.

    Parameters
    ----------
    pop_size : int
        The number of particles.
    n_trials : int, optional
        The trial velocities of each particle. By default 10 for each variable.

    References
    ----------
    R. G. Regis, "Particle swarm with radial basis function surrogates for expensive black-box
    optimization", Journal of Computational Science 5(1), 2014, as Miyahara et al. describe it.
    """

    pop_size: int = count(20, low=2, fixed=True)
    _: KW_ONLY
    w: float = number(0.72984, high=2)
    c1: float = number(1.496172, high=100)
    c2: float = number(1.496172, high=100)
    n_trials: int | None = count(None)


class OUPSMethod(OUPSParameters, SurrogateSwarm):
    def largest_array(self, dims: int) -> int:
        return max(super().largest_array(dims), (self.n_trials or 10 * dims) * dims)

    def start(self, points: Points) -> None:
        super().start(points)
        self.start_swarm(SPEED_LIMIT)
        self.refinement: Proposal | None = None

    def propose(self) -> Proposal:
        if self.refinement is not None:
            return self.refinement
        model, best = self.fit(), self.record.points.x
        n_trials = 1 if model is None else self.n_trials or 10 * self.space.dims
        for particle, (x, v, own) in enumerate(zip(self.x, self.v, self.own, strict=True)):
            trials = self._velocity(self.rng, np.tile(x, (n_trials, 1)), v, own, best)
            np.clip(trials, -SPEED_LIMIT, SPEED_LIMIT, out=trials)
            chosen = 0 if model is None else model.predict(self.space.clip(x + trials)).argmin()
            self.v[particle] = trials[chosen]
        moved = self.x + self.v
        self.v = rebounded(self.v, moved, self.space.clip(moved))
        return self.x, moved

    def learn(self, points: Points) -> bool:
        self.remember(points)
        if self.searching_locally:
            self.searching_locally, self.refinement = False, None
        else:
            self.learn_move(points)
            self.refinement = self.local_search_step(self.fit(), too_near=5e-4)
        return self.refinement is None
