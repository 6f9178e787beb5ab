"""What the operators read from their arguments: points, partners and default lengths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.space import PAPER_WIDTH, Array, as_numbers, per_variable
from pymoo_adaptive.methods.parts.pareto import dominates

from .individuals import Individual, as_points, has_failed, is_evaluated, read_bounds, read_rows


def check_coefficients(**coefficients: float) -> None:
    for name, value in coefficients.items():
        Number().check(name, value)


def vector_of(individual: Individual) -> Array:
    return as_numbers("individual", individual)


def usable(individuals: Sequence[Individual]) -> list[Individual]:
    return [other for other in individuals if is_evaluated(other) and not has_failed(other)]


def other_than(rng: np.random.Generator, x: Array, population: Sequence[Individual]) -> Array:
    """A random member that lies elsewhere. Position decides, since DEAP mutates clones."""
    for row in rng.permutation(len(population)):
        if ((other := vector_of(population[row])) != x).any():
            return other
    return x


def with_others(x: Array, population: Sequence[Individual], n: int) -> Array:
    """`x` as the first row, and then at least `n` members. One that lies at `x` counts as `x`."""
    rows = read_rows("population", population, len(x)) if len(population) else x[None]
    others = np.delete(rows, np.flatnonzero((rows == x).all(axis=1))[:1], axis=0)
    if len(others) < n:
        raise ValueError(
            f"population has {len(others)} members besides the individual: the move needs {n}."
        )
    return np.vstack([x, others])


def better_than(individual: Individual, population: Sequence[Individual]) -> list[Individual]:
    """The members that dominate it or, if it has no usable fitness, all that have one."""
    members = usable(population)
    if not members or not usable([individual]):
        return members
    points = as_points([individual, *members])
    return [members[row] for row in np.flatnonzero(dominates(points[1:], points[:1]))]


def ranges(low: Any, up: Any, size: int, otherwise: Any = PAPER_WIDTH) -> Array:
    """Each variable's range, or `otherwise` where the bounds give none."""
    low, up = read_bounds(low, up, size)
    return np.where((low < up) & np.isfinite(up - low), up - low, otherwise)


def lengths(name: str, given: Any, default: Array) -> Array:
    """A length for each variable."""
    if given is None:
        return default
    values = per_variable(name, given, len(default))
    for extreme in (values.min(), values.max()):
        Number().check(name, float(extreme))
    return values
