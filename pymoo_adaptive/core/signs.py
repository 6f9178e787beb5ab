"""The directions in which the user wants a pymoo problem's objectives to go."""

import math
from typing import Any


def signs_of(problem: Any) -> list[float]:
    """1 for each objective that `as_problem` was told to maximise, and otherwise -1."""
    # A user's own class may well have `weights` that mean something else.
    weights = getattr(problem, "weights", None) if hasattr(problem, "__wrapped__") else None
    return [math.copysign(1, weight) for weight in weights or [-1] * problem.n_obj]
