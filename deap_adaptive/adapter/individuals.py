"""Convert between DEAP's individuals and arrays."""

import array
import copy
import math
import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_adaptive.core.description import Variables
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.signs import turned
from pymoo_adaptive.core.space import Array, as_numbers, per_variable

from .constraints import Constraints
from .fitness import as_floats, has_flags, violation_of

Individual = Any
Factory = Callable[[list[Any]], Individual]


def weights_of(individual: Individual) -> Array:
    weights = getattr(getattr(individual, "fitness", None), "weights", None)
    if weights is None:
        raise TypeError(
            f"{individual!r} has no fitness with weights: make its class with "
            'creator.create("Individual", list, fitness=...).'
        )
    values = as_numbers("weights", weights)
    if not (np.isfinite(values) & (values != 0)).all():
        raise ValueError(f"weights={weights!r} is not allowed: each must be finite and not zero.")
    return values


def is_evaluated(individual: Any) -> bool:
    return bool(getattr(getattr(individual, "fitness", None), "valid", False))


def has_failed(individual: Individual) -> bool:
    fitness = individual.fitness
    finite = all(map(math.isfinite, as_floats("A fitness", fitness.wvalues)))
    return not finite or violation_of(fitness) == math.inf


def read_costs(individuals: Sequence[Individual]) -> Array:
    """The objectives of evaluated individuals, turned so that less is better."""
    weights = weights_of(individuals[0])
    weighted = [as_floats("A fitness", individual.fitness.wvalues) for individual in individuals]
    for individual, row in zip(individuals, weighted, strict=True):
        if len(row) != len(weights):
            raise ValueError(
                f"The individual {individual!r} lacks a value: its fitness needs "
                f"{len(weights)}. Use NaN for a failed evaluation."
            )
    return -np.array(weighted) / np.abs(weights)


def read_values(individuals: Sequence[Individual], constraints: Constraints) -> Array:
    """The costs, and then the constraints."""
    if not constraints:
        return read_costs(individuals)
    for individual in individuals:
        if violation_of(individual.fitness) and not is_evaluated(individual):
            constraints.attach(individual).values = ()  # flagged, and so not evaluated
    return np.hstack([read_costs(individuals), [constraints.columns_of(i) for i in individuals]])


def read_rows(name: str, individuals: Any, size: int) -> Array:
    rows = as_numbers(name, individuals)
    if rows.ndim != 2 or rows.shape[1] != size:
        raise ValueError(f"{name} has shape {rows.shape}: each row must have size={size} values.")
    return rows


def to_individuals(X: Array, variables: Variables, factory: Factory) -> list[Individual]:
    return [factory(row) for row in variables.to_lists(X)]


def to_evaluated(
    points: Points, variables: Variables, factory: Factory, constraints: Constraints
) -> list[Individual]:
    """New individuals with their fitness, for the points that did not fail."""
    points = points[~points.failed]
    individuals = to_individuals(points.X, variables, factory)
    rows = turned(points.values, weights_of(individuals[0])).tolist() if individuals else []
    for place, individual in enumerate(individuals):
        constraints.fill(individual, rows[place])
        if points.extras is not None:
            vars(individual).update(points.extras[place] or {})
    return individuals


def copy_with_flags(individual: Individual) -> Individual:
    """DEAP's own copy of a `ConstrainedFitness` drops them."""
    twin = copy.deepcopy(individual)
    if has_flags(individual.fitness):
        twin.fitness.constraint_violation = individual.fitness.constraint_violation
    return twin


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
    costs = read_costs(individuals)
    violations = [[violation_of(individual.fitness)] for individual in individuals]
    return Points.placeless(np.hstack([costs, violations]), Outputs(costs.shape[1], n_ieq=1))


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
