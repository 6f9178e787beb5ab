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
from pymoo_adaptive.methods.parts.pareto import pick_leaders
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings

# The steps for some points, from those points and two neighbours of each.
Move = Callable[[Array, Array, Array], Array]


@dataclass
class Spreading:
    space: Space
    rng: np.random.Generator
    swarm: Points

    def propose(self, m: int, shares: Array) -> tuple[Array, Array]:
        """`m` parents, the less crowded more often, and where each moves."""
        space, rng, x = self.space, self.rng, self.swarm.x
        F = np.where(self.swarm.failed[:, None], self.swarm.best(1).F, self.swarm.F)
        parents = pick_leaders(rng, F, m)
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
        if space.has_integers:  # a step that rounds to nothing would pay for its parent again
            moved = space.encode(space.decode(moved, rng))
            same = (moved == x).all(axis=1)
            moved[same] += self.mutation(x[same], a[same], b[same])
        return x, moved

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
