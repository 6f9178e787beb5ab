"""Moves on arrays, a row for each point. Methods and operators call the same functions."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from pymoo_adaptive.core.space import REACH, Array, Space

LEVY_BETA = (0.3, 1.99)  # where the approximation in `levy_step` holds
REBOUND = -0.5  # what is left of a velocity that crosses a bound


def pick(rng: Generator, below: Any, n: int) -> Array:
    """`n` random indices below a number or an array. Quicker than `rng.integers` for few."""
    return (rng.random(n) * below).astype(np.intp)


def pick_other(rng: Generator, m: int, rows: Array) -> Array:
    """For each row, a random other one of `m`."""
    others = pick(rng, m - 1, len(rows))
    return others + (others >= rows)


def pick_better(rng: Generator, key: Array, rows: Array) -> Array:
    """For each row, a random one with a strictly lower key, or itself if there is none."""
    order = key.argsort(kind="stable")
    n_better = key[order].searchsorted(key[rows])
    return np.where(n_better, order[pick(rng, n_better, len(rows))], rows)


def levy_scale(beta: float) -> float:
    """The standard deviation of the numerator in `levy_step`."""
    numerator = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    denominator = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    return (numerator / denominator) ** (1 / beta)


def levy_step(rng: Generator, shape: tuple[int, ...], beta: Any, scale: Any = None) -> Array:
    """Mantegna's approximation of a Lévy step, whose tail falls as `size ** -beta`.

    An array of `beta` needs the `levy_scale` of each as `scale`.
    """
    u, v = rng.standard_normal(shape), rng.standard_normal(shape)
    scale = levy_scale(beta) if scale is None else scale
    return scale * u / (np.abs(v) + 1 / REACH) ** (1 / beta)


def difference_step(
    rng: Generator,
    x: Array,
    better: Array,
    other: Array,
    alpha: float,
    beta: Any,
    shared_factors: bool = False,
) -> Array:
    """A pull towards a better point plus a jitter as wide as the population (Kumagai, eq. 6.1)."""
    pull = rng.random(x.shape)
    phi = rng.random((*x.shape[:-2], 1, x.shape[-1]) if shared_factors else x.shape)
    pull *= better - x
    pull *= alpha
    phi -= 0.5
    jitter = other - x
    jitter *= phi
    jitter *= beta
    return np.add(pull, jitter, out=pull)


def particle_velocity(
    rng: Generator, x: Array, v: Array, own: Array, leader: Array, w: float, c1: float, c2: float
) -> Array:
    """A particle's next velocity, drawn to its `own` best and to a `leader`."""
    r1, r2 = rng.random(x.shape), rng.random(x.shape)
    v = w * v + c1 * r1 * (own - x) + c2 * r2 * (leader - x)
    # An inertia above 1 grows without end.
    return np.clip(v, -REACH, REACH) if w > 1 else v


def falling(first: float, last: float, progress: float) -> float:
    """A weight that goes evenly from `first` to `last` over a run (Murosawa et al., eq. 4)."""
    return first - (first - last) * min(progress, 1)


def rebounded(v: Array, moved: Array, clipped: Array) -> Array:
    """Velocities after a move. Kept as they are, they would hold a swarm against a bound."""
    return np.where(moved == clipped, v, REBOUND * v)


def crossover_mask(rng: Generator, shape: tuple[int, ...], rate: Any) -> Array:
    """Which coordinates change in binomial crossover: each at `rate`, and one for certain."""
    mask = rng.random(shape) < rate
    mask[np.arange(shape[0]), pick(rng, shape[1], shape[0])] = True
    return mask


def other_options(rng: Generator, space: Space, x: Array) -> Array:
    """Each whole-number coordinate at any other of its values, all equally likely."""
    counts = np.where(space.counts < math.inf, space.counts, 2)
    return (x + (1 + np.floor(rng.random(x.shape) * (counts - 1))) / counts) % 1


def whole_steps(space: Space, x: Array, variables: Array, steps: Array) -> Array:
    """The coordinates `x` of those variables after whole `steps`. Bits and categories go round."""
    origin, width = space.origin[variables], space.width[variables]
    moved = x + steps / width
    if space.has_log:
        log = space.log[space.free][variables]
        values = np.maximum(10 ** ((origin + x * width) * log) + steps, 0.1)
        moved = np.where(log, (np.log10(values) - origin) / width, moved)
    return np.where((space.unordered | (space.counts == 2))[variables], moved % 1, moved)
