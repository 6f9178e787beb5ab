"""The best point that an individual has been at: `personal_best`, a point and its fitness."""

from types import SimpleNamespace

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.pareto import dominates

from .individuals import Individual, as_points, copy_with_flags
from .operands import usable, vector_of


def update_personal_best(rng: np.random.Generator, individual: Individual) -> Array:
    """Bring the personal best up to date, and return its point."""
    if usable([individual]) and best_of(individual, rng) is individual:
        fitness = copy_with_flags(SimpleNamespace(fitness=individual.fitness)).fitness
        individual.personal_best = vector_of(individual).tolist(), fitness
        individual.__dict__.pop("_best_was_moved", None)
    return vector_of(getattr(individual, "personal_best", [individual])[0])


def best_of(individual: Individual, rng: np.random.Generator | None = None) -> Individual:
    """The individual or a stand-in for its personal best, whichever has the better fitness.

    If neither dominates, `rng` tosses a coin. It is None if neither has a fitness.
    """
    _, fitness = getattr(individual, "personal_best", (None, None))
    remembered = None if fitness is None else SimpleNamespace(fitness=fitness)
    if not usable([individual]):
        return remembered
    if remembered is None:
        return individual
    both = as_points([individual, remembered])
    wins, loses = dominates(both, both[::-1])
    if rng is not None and not (wins or loses):
        # An equal value must not undo what `mutPersonalBest` did.
        undoes = vars(individual).get("_best_was_moved") and (both.F[0] == both.F[1]).all()
        wins = rng.random() < 0.5 and not undoes
    return individual if wins else remembered
