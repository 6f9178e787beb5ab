"""Read the first points of a run from what `sampling` holds."""

import warnings
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from ..core.search import Search
from ..core.space import Array
from ..storage.tables.start import is_table, read_start
from .description import description_of
from .populations import read_extras, read_values


def warm_start(search: Search, start: Any, problem: Problem) -> None:
    """Give the search a table, an array or individuals."""
    description = description_of(problem)
    if is_table(start):
        search.warm_start(*read_start(start, description), None)
        return
    start = [start] if isinstance(start, Individual) else start
    if not isinstance(start, list | tuple | np.ndarray):
        raise TypeError(
            f"sampling={start!r} is not allowed: use a Sampling, an array, a Population, a "
            "DataFrame, or the path of a CSV file or of a journal."
        )
    if not len(start):
        return
    if not isinstance(start[0], Individual):
        rows = [start] if np.isscalar(start[0]) else start
        start = [Individual(X=point) for point in rows]
    X = description.variables.from_points("sampling", [individual.X for individual in start])
    values, known = read_values(start, search.outputs)
    known |= [_has_failed(individual) for individual in start]
    _warn_of_lacking_values(start, known, problem)
    search.warm_start(X, values, known, read_extras(start))


def _objectives_of(individual: Individual) -> list[float]:
    return [value for value in np.ravel(individual.F).tolist() if value is not None]


def _has_failed(individual: Individual) -> bool:
    return not np.isfinite(_objectives_of(individual)).all()


def _warn_of_lacking_values(start: Any, known: Array, problem: Problem) -> None:
    rows = [row for row in np.flatnonzero(~known) if _objectives_of(start[row])]
    if rows:
        warnings.warn(
            f"{len(rows)} points in sampling have F, but not the {problem.n_obj} values in F, "
            f"{problem.n_ieq_constr} in G and {problem.n_eq_constr} in H that the problem gives, "
            "so they are evaluated again. Set those too, to save the evaluations.",
            stacklevel=2,
        )
