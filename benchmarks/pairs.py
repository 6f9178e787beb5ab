"""Problems with several objectives for small budgets, each with the box in which it is scored."""

from functools import cache
from typing import Any

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from .penalised import Penalised
from .suites import SuiteProblem

# The functions of the bi-objective BBOB suite (Brockhoff et al., 2022), two from each group.
PAIRS = ["1 2", "1 8", "1 15", "2 13", "2 20", "6 14", "6 17", "8 13", "8 21", "14 15", "17 20"]
PAIRS += ["15 21"]
TUNING_PAIRS = ["1 6", "1 17", "1 21", "2 8", "2 15", "6 8", "6 20", "8 14", "13 14", "13 17"]
TUNING_PAIRS += ["14 20", "20 21"]
WELLS = ["1 22", "8 21", "13 22", "15 21"]  # the second of each has many basins
TRIPLES = ["1 2 8", "1 13 15", "6 14 21", "8 17 20"]
# The ideal point and a point somewhat beyond the true front's worst values.
ENGINEERING = {
    "welded_beam": ([2.3, 0.0004], [40, 0.02]),
    "truss2d": ([0.004, 8400], [0.06, 110_000]),
    "osy": ([-274, 4], [-20, 85]),
    "tnk": ([0.04, 0.04], [1.15, 1.15]),
    "carside": ([23.5, 3.5, 10.6], [45, 4.1, 12.7]),
}


class Several(Problem):
    """BBOB functions as objectives, each with its optimum elsewhere."""

    def __init__(self, functions: str, instance: int, n_var: int = 6) -> None:
        numbers = [int(number) for number in functions.split()]
        super().__init__(n_var=n_var, n_obj=len(numbers), xl=-5, xu=5)
        self.parts = [
            SuiteProblem("bbob", number, n_var, len(numbers) * instance + k)
            for k, number in enumerate(numbers)
        ]

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.hstack([part.evaluate(X) for part in self.parts])


@cache
def boxed(name: str, instance: int, n_var: int = 6) -> tuple[Problem, np.ndarray, np.ndarray]:
    """A problem, its ideal point and its reference point: for BBOB, 1.1 times the nadir."""
    style, _, rest = name.partition(" ")
    if rest in ENGINEERING:  # such as "distance osy"
        inner, *box = boxed(rest, instance)
        return Penalised(inner, style), *box
    if name in ENGINEERING:
        return get_problem(name), *map(np.array, ENGINEERING[name])
    import ioh

    problem = Several(name, instance, n_var)
    identities = (part.identity for part in problem.parts)
    optima = np.array([ioh.get_problem(f, i, n).optimum.x for _, f, n, i in identities])
    return problem, np.zeros(problem.n_obj), 1.1 * problem.evaluate(optima).max(axis=0)


def share_of_box(values: np.ndarray, ideal: np.ndarray, reference: np.ndarray) -> float:
    """The hypervolume of the feasible rows of objectives and constraints."""
    F = values[(values[:, len(ideal) :] <= 0).all(axis=1), : len(ideal)]
    F = F[np.isfinite(F).all(axis=1)]
    scaled = (F - ideal) / (reference - ideal)
    return float(moocore.hypervolume(scaled, ref=np.ones(len(ideal)))) if len(F) else 0.0
