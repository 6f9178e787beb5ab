"""Convert between pymoo's individuals and arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..core.description import Variables
from ..core.points import Outputs, Points
from ..core.search import ID
from ..core.space import Array

STANDARD = ("F", "G", "H")
_NOT_EXTRA = {*STANDARD, "X", ID, "n_gen", "n_iter"}
_READ_ONLY = {n for n, a in vars(Individual).items() if isinstance(a, property) and not a.fset}


def to_population(points: Points, variables: Variables) -> Population:
    """New individuals for evaluated points. A failed one has infinite `F` and `CV`."""
    population = Population.empty(len(points))
    X, F, constraints = variables.to_points(points.X), points.F.copy(), points.constraints.copy()
    failed, n_ieq = points.failed, points.outputs.n_ieq
    for row, individual in enumerate(population):
        individual.X, individual.F = X[row], F[row]
        individual.G, individual.H = constraints[row, :n_ieq], constraints[row, n_ieq:]
        individual.evaluated.update(STANDARD)
        if failed[row]:
            individual.CV = np.array([np.inf])
        elif not constraints.size:
            individual.CV = np.zeros(1)
        if points.extras is not None and points.extras[row]:
            individual.set_by_dict(**points.extras[row])
    return population


def read_values(individuals: Sequence[Individual], outputs: Outputs) -> tuple[Array, Array]:
    """The objectives and constraints of each individual, and whether it has them all."""
    values = np.full((len(individuals), outputs.width), np.nan)
    known = np.zeros(len(individuals), dtype=bool)
    sizes = [outputs.n_obj, outputs.n_ieq, outputs.n_eq]
    for row, individual in enumerate(individuals):
        found = (individual.F, individual.G, individual.H)
        parts = [np.ravel([] if part is None else part) for part in found]
        if all(len(part) == size or not size for part, size in zip(parts, sizes, strict=True)):
            joined = np.concatenate([part[:size] for part, size in zip(parts, sizes, strict=True)])
            known[row] = joined.dtype != object or None not in joined.tolist()
            values[row] = joined
    return values, known


def read_extras(individuals: Sequence[Individual]) -> Array | None:
    """Whatever else was stored on the individuals."""
    for individual in individuals:
        _refuse_reserved_names(individual.evaluated)
    extras = [
        {key: individual.get(key) for key in {*individual.data, *individual.evaluated} - _NOT_EXTRA}
        for individual in individuals
    ]
    return np.array(extras) if any(extras) else None


def split_extras(out: dict[str, Any], n: int) -> Array | None:
    """Whatever else `Problem.evaluate` returned, as a dictionary for each point."""
    if out.keys() <= _NOT_EXTRA:
        return None
    _refuse_reserved_names(out)
    extra = {key: value for key, value in out.items() if key not in _NOT_EXTRA}
    return np.array(
        [{k: v[row] if v.ndim else v[()] for k, v in extra.items()} for row in range(n)]
    )


def _refuse_reserved_names(outputs: Any) -> None:
    for name in _READ_ONLY.intersection(outputs):
        raise ValueError(
            f'The problem sets out["{name}"], but pymoo computes that attribute of an individual '
            "itself. Give the output another name."
        )
    if "CV" in outputs:
        raise ValueError(
            'The problem sets out["CV"], which the search cannot follow. Declare n_ieq_constr=1 '
            'and set out["G"] to the same values.'
        )
