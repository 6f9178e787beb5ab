"""FPO-MOPSO: a swarm merged with the fitness predator optimizer (Murosawa et al.)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import OneOf, choice, number, ruled
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array

from ..parts.moves import falling, pick_other
from ..parts.pareto import best_by_rank_and_crowding, dominates, pareto_ranks
from .mopso import MOPSOMethod, MOPSOParameters

VARIANTS = OneOf(("improved", "original"))
W_MAX, W_MIN = 0.9, 0.4


def fpo_movers(rng: Generator, ranks: Array, improved: bool) -> Array:
    """The rows that move: by condition (B), or by the stricter original (A)."""
    fit = 1 / (1 + ranks)
    share = fit / fit.sum()
    if not improved:
        share = share * rng.random(len(ranks))
    return np.flatnonzero(share > rng.random(len(ranks)))


def fpo_step(
    rng: Generator, x: Array, other: Array, own: Array | None, weight: float, c3: float, c4: float
) -> Array:
    """The original move (eq. 3) or, given each particle's `own` best, the improved one (eq. 5)."""
    step = weight * c3 * (rng.random(x.shape) - 0.5) * (other - x)
    return step if own is None else step + c4 * rng.random(x.shape) * (own - x)


@dataclass(eq=False, kw_only=True)
class FPOMOPSOParameters(MOPSOParameters):
    """MOPSO merged with the fitness predator optimizer (FPO), against premature convergence.

    Use it to study the paper. About one particle a generation takes an FPO move as well as its
    swarm move, and both points are evaluated in the same batch.

    Parameters
    ----------
    variant : {"improved", "original"}
        The move and condition of Murosawa et al., or those of Prakash et al.
    merge : {"rank", "dominance"}
        How the two swarms become one. With "dominance" an FPO point replaces its twin if it
        dominates it. With "rank" the best of both go on, by Pareto rank and then crowding.
    c3, c4 : float
        The FPO move's jitter towards a random particle, and its pull to the personal best.
    w_max, w_min : float
        The weight of that jitter at the start and at the end of the run.
    """

    variant: str = ruled("improved", VARIANTS)
    merge: str = choice("rank", "dominance")
    c3: float = number(2.0, high=100)
    c4: float = number(2.0, high=100)
    w_max: float = number(W_MAX, high=100)
    w_min: float = number(W_MIN, high=100)

    @property
    def n_fpo_moves(self) -> int:
        """How many FPO moves the run has made."""
        search = vars(self).get("_search")
        return getattr(search.method if search else self, "n_moves", 0)


class FPOMOPSOMethod(FPOMOPSOParameters, MOPSOMethod):
    def start(self, points: Points) -> None:
        super().start(points)
        self.n_moves = 0

    def propose(self) -> Proposal:
        improved = self.variant == "improved"
        self.v_before = self.v
        x, swarm = super().propose()
        assert x is not None
        rows = self.movers = fpo_movers(self.rng, pareto_ranks(self.particles), improved)
        other = x[pick_other(self.rng, self.pop_size, rows)]
        own = self.population.x[rows] if improved else None
        weight = falling(self.w_max, self.w_min, self.progress)
        step = fpo_step(self.rng, x[rows], other, own, weight, self.c3, self.c4)
        return np.concatenate([x, x[rows]]), np.concatenate([swarm, x[rows] + step])

    def learn(self, points: Points) -> bool:
        m, rows = self.pop_size, self.movers
        swarm, moved = points[:m], points[m:]
        self.n_moves += len(rows)
        if self.merge == "dominance":
            wins = dominates(moved, swarm[rows])
            swarm[rows[wins]] = moved[wins]
            return super().learn(swarm)
        # In the FPO's swarm, a particle that did not move stays where it was.
        twins = self.particles[:]
        twins[rows] = moved
        both = swarm + twins
        kept = best_by_rank_and_crowding(both, m)
        self.v = np.concatenate([self.v, self.v_before])[kept]
        self.population = self.population[kept % m]
        return super().learn(both[kept])
