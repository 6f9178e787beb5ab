"""Fronts that single runs tend to lose a part of, and fronts of bits."""

from functools import cache
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from .discrete import BITS


class TwoProfits(Problem):
    """A knapsack whose items have two profits (Zitzler and Thiele, 1999)."""

    def __init__(self, seed: int) -> None:
        super().__init__(n_var=BITS, n_obj=2, n_ieq_constr=1, xl=0, xu=1, vtype=int)
        self.items = np.random.default_rng(seed).integers(10, 100, (BITS, 3))

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        totals = X @ self.items / self.items.sum(axis=0)
        out["F"], out["G"] = -totals[:, :2], totals[:, 2] - 0.5


# Each problem's arguments, its reference point and its budget.
_NARROW = {"osy": ({}, [-20, 85], 5000), "tnk": ({}, [1.15] * 2, 5000)}
_NARROW |= {"ctp6": ({}, [1.1, 4], 5000), "mw2": ({}, [1.1] * 2, 10_000)}
_NARROW |= {"mw9": ({}, [1.1] * 2, 10_000), "welded_beam": ({}, [40, 0.02], 5000)}
_RUGGED = {"zdt4": ({}, [1.1] * 2, 10_000), "kursawe": ({}, [-14, 1], 5000)}
_RUGGED |= {"wfg9": ({"n_var": 10, "n_obj": 2}, [2.2, 4.4], 5000)}
_FIVE = {"dtlz4": ({"n_var": 10, "n_obj": 5}, [1.1] * 5, 5000)}
_FIVE |= {"wfg4": ({"n_var": 12, "n_obj": 5}, [2.2, 4.4, 6.6, 8.8, 11], 5000)}
HARD = _NARROW | _RUGGED | _FIVE | {"knapsack": ({"seed": 1}, [-0.4] * 2, 5000)}
TUNING = {"osy": HARD["osy"], "ctp8": ({}, [1.1, 4], 5000), "mw3": ({}, [1.1] * 2, 10_000)}
TUNING |= {"mw6": ({}, [1.2] * 2, 10_000), "wfg2": ({"n_var": 10, "n_obj": 2}, [2.2, 4.4], 5000)}
TUNING |= {"wfg6": ({"n_var": 10, "n_obj": 2}, [2.2, 4.4], 5000), "zdt3": ({}, [1.1] * 2, 5000)}
TUNING |= {"dtlz7": ({"n_var": 10, "n_obj": 5}, [1] * 4 + [11], 5000)}
TUNING |= {"mw1": ({}, [1.1] * 2, 10_000), "mw5": ({}, [1.1] * 2, 10_000)}
TUNING |= {"mw10": ({}, [1.1, 1.4], 10_000), "mw13": ({}, [1.65, 4.4], 10_000)}
TUNING |= {"other knapsack": ({"seed": 10}, [-0.4] * 2, 5000)}


@cache
def hard_front(name: str) -> tuple[Problem, list[float], int]:
    arguments, reference, budget = (HARD | TUNING)[name]
    problem = TwoProfits(**arguments) if "knapsack" in name else get_problem(name, **arguments)
    return problem, reference, budget
