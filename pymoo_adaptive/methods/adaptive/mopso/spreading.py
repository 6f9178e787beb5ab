"""The moves by which the swarm of `AdaptiveMOPSO` spreads along the front."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.evenness import in_own_range
from pymoo_adaptive.methods.parts.moves import (
    crossover_mask,
    levy_step,
    other_options,
    pick,
    whole_steps,
)
from pymoo_adaptive.methods.parts.pareto import non_dominated, pick_leaders
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings

# The steps for some points, from those points and two neighbours of each.
Move = Callable[[Array, Array, Array], Array]
# Shares are of the difference, the exchange, the mutation and the continuation.
MUTATION_ONLY = np.array([0.0, 0, 1, 0])


@dataclass
class Spreading:
    """At least `front_share` of the parents are non-dominated."""

    space: Space
    rng: np.random.Generator
    swarm: Points
    front_share: float = 0.0

    def propose(self, m: int, shares: Array) -> tuple[Array, Array]:
        """`m` parents, and where each moves."""
        space, rng, x = self.space, self.rng, self.swarm.x
        F = np.where(self.swarm.failed[:, None], self.swarm.best(1).F, self.swarm.F)
        parents = self._parents(F, m)
        # Mostly near neighbours, whose differences run along the front.
        scaled = in_own_range(F)
        near = Anchors(scaled).squared_distances(scaled[parents]).argsort(axis=1, kind="stable")
        stays_near = rng.random(m) < settings.NEIGHBOUR_CHANCE
        reach = np.where(stays_near, min(settings.NEIGHBOURS, len(x) - 1), len(x) - 1)
        first = pick(rng, reach, m)
        second = (first + 1 + pick(rng, reach - 1, m)) % reach
        a, b = x[near[np.arange(m), 1 + first]], x[near[np.arange(m), 1 + second]]
        x = x[parents]
        moved, chosen = x.copy(), rng.choice(len(shares), m, p=shares / shares.sum())
        moves: list[Move] = [self.difference, self.exchange, self.mutation]
        for number, move in enumerate(moves):
            rows = chosen == number
            moved[rows] += move(x[rows], a[rows], b[rows])
        if (rows := chosen == len(moves)).any():
            nearest = near[rows, : rng.integers(*settings.CURVE_POINTS)]
            moved[rows] += self.continuation(nearest, scaled[:, 0] - scaled[:, 1])
        if space.has_integers:  # a step that rounds to nothing would pay for its parent again
            moved = space.encode(space.decode(moved, rng))
            same = (moved == x).all(axis=1)
            moved[same] += self.mutation(x[same], a[same], b[same])
        return x, moved

    def _parents(self, F: Array, m: int) -> Array:
        """The less crowded more often, and most often a curve's ends, from which it grows."""
        rng, front = self.rng, non_dominated(self.swarm)
        chance, parents = rng.random(m), pick_leaders(rng, F, m)
        if self.front_share and len(front) < len(F):
            leaders = front[pick_leaders(rng, F[front], m)]
            parents = np.where(chance < self.front_share, leaders, parents)
        if F.shape[1] != 2:
            return parents
        ends = front[F[front].argmin(axis=0)][pick(rng, 2, m)]
        return np.where(chance < settings.ENDS_SHARE, ends, parents)

    def difference(self, x: Array, a: Array, b: Array) -> Array:
        """Along the line between two neighbours, which suits variables that interact."""
        scales = self.rng.uniform(*settings.DIFFERENCE_SCALES, (len(x), 1))
        return scales * (a - b) * ~self.space.unordered

    def exchange(self, x: Array, a: Array, b: Array) -> Array:
        """Take some variables from another point: numbers roughly, and options as they are."""
        other = self.swarm.x[pick(self.rng, len(self.swarm), len(x))]
        noise = settings.EXCHANGE_NOISE * levy_step(self.rng, x.shape, settings.EXCHANGE_LEVY_BETA)
        rates = settings.EXCHANGE_MAX_RATE * self.rng.random((len(x), 1))
        step = (other - x) * (1 + noise * ~self.space.unordered)
        return step * crossover_mask(self.rng, x.shape, rates)

    def mutation(self, x: Array, a: Array, b: Array) -> Array:
        """Change a variable or two, and each that is whole by at least one."""
        space, rng = self.space, self.rng
        least, most = settings.MUTATION_SIZES
        sizes = least * (most / least) ** rng.random((len(x), 1))
        step = sizes * rng.standard_normal(x.shape)
        if space.has_integers:
            unit = whole_steps(space, x, np.arange(space.dims), np.sign(step)) - x
            is_short = (space.counts < np.inf) & (np.abs(step) < np.abs(unit))
            step = np.where(is_short, unit, step)
            step = np.where(space.unordered, other_options(rng, space, x) - x, step)
        return step * crossover_mask(rng, x.shape, settings.MUTATION_EXTRA_VARIABLES / space.dims)

    def continuation(self, nearest: Array, places: Array) -> Array:
        """To a parabola fitted to each row of `nearest` points, by their `places` along the front.

        The fit averages out their errors, and predicts between and beyond them. A random blend of
        its residuals is the correction, which so shrinks as the points near the optimal curve.
        """
        rng, (m, n) = self.rng, nearest.shape
        x = self.swarm.x[nearest] - self.swarm.x[nearest[:, :1]]
        t = places[nearest] - places[nearest[:, :1]]
        t /= np.abs(t).max(axis=1, keepdims=True) + 1e-300
        basis = np.stack([np.ones_like(t), t, t * t], axis=2)
        across = basis.transpose(0, 2, 1)
        curve = np.linalg.solve(across @ basis + 1e-6 * np.eye(3), across @ x)
        target = settings.CURVE_REACH * rng.standard_normal((m, 1, 1))
        blend = rng.uniform(*settings.CURVE_NOISE, (m, 1, 1)) * rng.standard_normal((m, 1, n))
        step = target ** np.arange(3) @ curve + blend @ (x - basis @ curve) / np.sqrt(n)
        return step[:, 0] * ~self.space.unordered
