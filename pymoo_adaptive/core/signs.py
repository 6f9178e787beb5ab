"""The directions in which the user wants the objectives to go. Every search minimises."""

import math
from typing import Any

import numpy as np

from .space import Array


def signs_of(problem: Any) -> list[float]:
    """1 for each objective that `as_problem` was told to maximise, and otherwise -1."""
    # A user's own class may well have `weights` that mean something else.
    weights = getattr(problem, "weights", None) if hasattr(problem, "__wrapped__") else None
    return [math.copysign(1, weight) for weight in weights or [-1] * problem.n_obj]


def turned(values: Any, weights: Any) -> Array:
    """Values in the user's signs as costs to minimise, or costs in the user's signs.

    The objectives come first along the last axis. Any constraints after them stay as they are.
    """
    values = np.array(values, float)
    values[..., : len(weights)] *= -np.sign(weights)
    return values
