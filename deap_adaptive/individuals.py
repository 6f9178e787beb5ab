"""Convert between DEAP's individuals and arrays."""

import array
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space, as_numbers, per_variable

Individual = Any
Factory = Callable[[list[Any]], Individual]


def weights_of(individual: Individual) -> Array:
    weights = getattr(getattr(individual, "fitness", None), "weights", None)
    if weights is None:
        raise TypeError(
            f"{individual!r} has no fitness with weights: make its class with "
            'creator.create("Individual", list, fitness=...).'
        )
    if hasattr(individual.fitness, "constraint_violation"):
        raise TypeError(
            "ConstrainedFitness is not allowed, since its flags would be ignored: use base.Fitness "
            "with DeltaPenalty or ClosestValidPenalty."
        )
    values = as_numbers("weights", weights)
    if not (np.isfinite(values) & (values != 0)).all():
        raise ValueError(f"weights={weights!r} is not allowed: each must be finite and not zero.")
    return values


def is_evaluated(individual: Any) -> bool:
    return bool(getattr(getattr(individual, "fitness", None), "valid", False))


def has_failed(individual: Individual) -> bool:
    return not np.isfinite(individual.fitness.wvalues).all()


def read_costs(individuals: Sequence[Individual]) -> Array:
    """The objectives of evaluated individuals, turned so that less is better."""
    weights = weights_of(individuals[0])
    for individual in individuals:
        if len(individual.fitness.wvalues) != len(weights):
            raise ValueError(
                f"The individual {individual!r} lacks a value: its fitness needs "
                f"{len(weights)}. Use NaN for a failed evaluation."
            )
    weighted = as_numbers("fitness", [individual.fitness.wvalues for individual in individuals])
    return -weighted / np.abs(weights)


def read_rows(name: str, individuals: Any, size: int) -> Array:
    rows = as_numbers(name, individuals)
    if rows.ndim != 2 or rows.shape[1] != size:
        raise ValueError(f"{name} has shape {rows.shape}: each row must have size={size} values.")
    return rows


def to_individuals(X: Array, space: Space, factory: Factory) -> list[Individual]:
    """New individuals, with Python integers for the integer variables."""
    if space.has_integers:
        rows = X.astype(object)
        rows[:, space.integer] = X[:, space.integer].astype(int)
        X = rows
    return [factory(row) for row in X.tolist()]


def to_evaluated(points: Points, space: Space, factory: Factory) -> list[Individual]:
    """New individuals with their fitness, for the points that did not fail."""
    points = points[~points.failed]
    individuals = to_individuals(points.X, space, factory)
    if individuals:
        values = -np.sign(weights_of(individuals[0])) * points.F
        for individual, row in zip(individuals, values.tolist(), strict=True):
            individual.fitness.values = tuple(row)
    return individuals


def is_single_precision(individual: Individual) -> bool:
    if isinstance(individual, array.array):
        return individual.typecode == "f"
    return bool(getattr(individual, "dtype", None) == np.float32)


def to_single_precision(X: Array, low: Array, high: Array) -> Array:
    """Values that single precision holds exactly, rounded inwards at the bounds."""
    single = X.astype(np.float32)
    single = np.where(single > high, np.nextafter(single, np.float32(-np.inf)), single)
    return np.where(single < low, np.nextafter(single, np.float32(np.inf)), single).astype(float)


def as_points(individuals: Sequence[Individual]) -> Points:
    """Evaluated individuals, for ranking. Their coordinates are left out."""
    return Points.placeless(read_costs(individuals))


def read_bounds(low: Any, up: Any, size: int) -> tuple[Array, Array]:
    """Bounds for each variable. None stands for no bound."""
    low = per_variable("low", -np.inf if low is None else low, size)
    up = per_variable("up", np.inf if up is None else up, size)
    if not (low <= up).all():
        raise ValueError(f"low={low} is not allowed: it must be at most up={up}.")
    return low, up


def write_values(individual: Individual, x: Array, low: Any = None, up: Any = None) -> None:
    """Put `x` into an individual, within the bounds. A container of integers gets it rounded."""
    low, up = read_bounds(low, up, len(x))
    x = np.clip(x, low, up)
    kind = getattr(individual, "typecode", None) or getattr(individual, "dtype", float)
    if is_single_precision(individual):
        x = to_single_precision(x, low, up)
    elif np.dtype(kind).kind in "iu":
        x = np.clip(x.round(), np.ceil(low), np.floor(up)).astype(int)
    is_array = isinstance(individual, array.array)
    individual[:] = array.array(individual.typecode, x.tolist()) if is_array else x.tolist()


def copy_genes(individual: Individual, x: Array) -> None:
    """Put the genes of another individual into one. Integers and truth values stay such."""
    kinds = [type(gene) for gene in individual]
    write_values(individual, x)
    for place, (kind, value) in enumerate(zip(kinds, x.tolist(), strict=True)):
        if issubclass(kind, int | np.integer | np.bool_) and kind(value) == value:
            individual[place] = kind(value)


def new_generator() -> np.random.Generator:
    """A generator seeded from the `random` module, so that `random.seed` governs it."""
    return np.random.default_rng(random.getrandbits(64))
