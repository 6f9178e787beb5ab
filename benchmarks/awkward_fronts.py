"""Fronts that are rugged, curved, penalised or short of budget, each with its box and budget."""

from typing import Any, NamedTuple

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from .pairs import ENGINEERING, boxed
from .penalised import Penalised


class Task(NamedTuple):
    problem: Problem
    ideal: Any
    reference: Any
    budget: int
    whole: float = 1.0  # the share of the box that the true front covers, where that is known


# The second objective on the front, from the first.
_SHAPES = {
    "convex": lambda t: 1 - np.sqrt(t),
    "concave": lambda t: 1 - t * t,
    "straight": lambda t: 1 - t,
}


class Curve(Problem):
    """The optimal points lie on a random curve of so many half `waves`, in turned coordinates.

    The squared distance from the curve, or with `kinked` the absolute one, adds to both objectives.
    """

    def __init__(self, shape: str, n_var: int, waves: float, kinked: bool, instance: int) -> None:
        super().__init__(n_var=n_var, n_obj=2, xl=0, xu=1)
        rng, n = np.random.default_rng([n_var, instance]), n_var - 1
        self.shape, self.waves, self.power = shape, waves, 1 if kinked else 2
        self.centre, self.phase = rng.uniform(0.35, 0.65, n), rng.uniform(0, 2 * np.pi, n)
        self.swing = rng.uniform(0.15, 0.3, n)
        self.rotation = np.linalg.qr(rng.standard_normal((n, n)))[0] * rng.uniform(2, 5, n)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        t = X[:, :1]
        curve = self.centre + self.swing * np.sin(self.waves * np.pi * t + self.phase)
        distance = (np.abs((X[:, 1:] - curve) @ self.rotation) ** self.power).mean(1, keepdims=True)
        out["F"] = np.hstack([t, _SHAPES[self.shape](t)]) + distance


class Pieces(Problem):
    """The squared distances to two points, between which a gap cuts the optimal line in two."""

    def __init__(self, n_var: int) -> None:
        super().__init__(n_var=n_var, n_obj=2, n_ieq_constr=2, xl=-2, xu=2)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        along, rest = X[:, :1], (X[:, 1:] ** 2).sum(axis=1, keepdims=True)
        out["F"] = np.hstack([along, along - 1]) ** 2 + rest
        out["G"] = np.hstack([np.abs(along - 0.5) - 0.4, 0.1 - np.abs(along - 0.5)])


# The shape, the variables, the half waves and whether the distance is kinked.
CURVES = {
    "convex, D = 10, 2 half waves": ("convex", 10, 2, False),
    "concave, D = 10, 3 half waves": ("concave", 10, 3, False),
    "straight, D = 30, 1 half wave": ("straight", 30, 1, False),
    "convex, D = 20, 4 half waves": ("convex", 20, 4, False),
    "concave, D = 20, 2 half waves": ("concave", 20, 2, False),
    "convex, D = 10, 2 half waves, kinked": ("convex", 10, 2, True),
    "concave, D = 20, 1 half wave, kinked": ("concave", 20, 1, True),
}
RUGGED = ["3 16", "4 22", "15 17", "15 21", "16 18", "17 20", "19 21", "20 24"]
# The ideal point and a point somewhat beyond the true front's worst values.
BOXES = {
    "bnh": ([0, 4], [150, 55]),
    **{name: ENGINEERING[name] for name in ("tnk", "osy", "welded_beam", "carside")},
    "kursawe": ([-20, -12], [-14, 1]),
}
PENALISED = ["bnh", "tnk", "osy", "welded_beam", "carside"]
SHORT = ["pieces, D = 2", "pieces, D = 4", "bnh", "tnk", "osy", "welded_beam", "kursawe"]


def rugged(functions: str, instance: int) -> Task:
    return Task(*boxed(functions, instance, 10), 10_000)


def curved(name: str, instance: int) -> Task:
    t = np.linspace(0, 1, 20_001)
    whole = moocore.hypervolume(np.c_[t, _SHAPES[CURVES[name][0]](t)] / 1.1, ref=1)
    return Task(Curve(*CURVES[name], instance), np.zeros(2), np.full(2, 1.1), 20_000, whole)


def penalised(name: str, style: str) -> Task:
    return Task(Penalised(get_problem(name), style), *map(np.array, BOXES[name]), 5000)


def short(name: str, budget: int) -> Task:
    if name.startswith("pieces"):
        return Task(Pieces(int(name.split()[-1])), np.zeros(2), np.full(2, 0.9), budget)
    return Task(get_problem(name), *map(np.array, BOXES[name]), budget)
