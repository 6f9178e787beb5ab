"""Problems that remember what they were asked, and one way to drive either front end."""

import array
from dataclasses import dataclass

import numpy as np
import pytest
from deap import base, creator
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import deap_adaptive
import pymoo_adaptive
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Space

NAMES = [
    name
    for name in pymoo_adaptive.__all__
    if hasattr(getattr(pymoo_adaptive, name), "method")
    and issubclass(getattr(pymoo_adaptive, name), pymoo_adaptive.MethodAlgorithm)
]
FRONT_SURROGATE = "AdaptiveSurrogateSearch, two objectives"
NAMES.append(FRONT_SURROGATE)
every_algorithm = pytest.mark.parametrize("name", NAMES)
both_front_ends = pytest.mark.parametrize("front", ["pymoo", "deap"])


def class_of(name, package=pymoo_adaptive):
    return getattr(package, name.split(",")[0])


def n_obj(name):
    return 2 if name == FRONT_SURROGATE or class_of(name).method.several_objectives else 1


def is_expensive(name):
    return class_of(name).method.never_repeats


def budget_for(name, cheap=300):
    """Enough for a few generations."""
    if name == FRONT_SURROGATE:
        return 32
    return 65 if is_expensive(name) else cheap


def bowl(X):
    return ((X - 0.3) ** 2).sum(axis=1)


@dataclass
class Objective:
    """`function` of the points and, for a second objective, of their mirror images."""

    function: object = bowl
    n_obj: int = 1

    def __call__(self, X):
        X = np.asarray(X, dtype=float)
        return np.column_stack([self.function(s * X) for s in (1, -1)[: self.n_obj]])


class Watched(Problem):
    def __init__(self, objective, low=-1.0, up=1.0, size=3, G=None, H=None, **kwargs):
        super().__init__(
            n_var=size,
            n_obj=objective.n_obj,
            xl=np.broadcast_to(low, size),
            xu=np.broadcast_to(up, size),
            n_ieq_constr=int(G is not None),
            n_eq_constr=int(H is not None),
            **kwargs,
        )
        self.objective, self.G, self.H = objective, G, H
        self.batches, self.values = [], []

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.objective(X)
        for key in "GH":
            if getattr(self, key) is not None:
                out[key] = getattr(self, key)(X)
        self.batches.append(X.copy())
        self.values.append(out["F"])

    @property
    def seen(self):
        return np.concatenate(self.batches)


def watched(name, function=bowl, **kwargs):
    return Watched(Objective(function, n_obj(name)), **kwargs)


def algorithm(name, **kwargs):
    return class_of(name)(**kwargs)


def strategy(name, low=-1.0, up=1.0, size=3, **kwargs):
    return class_of(name, deap_adaptive)(low, up, size, **kwargs)


CONTAINERS = {
    "list": (list, {}),
    "array": (array.array, {"typecode": "d"}),
    "single": (array.array, {"typecode": "f"}),
    "numpy": (np.ndarray, {}),
}


def individual_class(weights, container="list"):
    suffix = "_".join(map(repr, weights)).replace("-", "m").replace(".", "p").replace("+", "")
    name = f"Individual_{container}_{suffix}"
    if not hasattr(creator, name):
        if not hasattr(creator, f"Fitness_{suffix}"):
            creator.create(f"Fitness_{suffix}", base.Fitness, weights=tuple(weights))
        kind, options = CONTAINERS[container]
        creator.create(name, kind, fitness=getattr(creator, f"Fitness_{suffix}"), **options)
    return getattr(creator, name)


def evaluate_one(problem, signs, individual):
    return tuple(
        signs * problem.evaluate(np.array(individual, dtype=float), return_values_of=["F"])
    )


def toolbox_for(searcher, problem, weights=None, container="list"):
    weights = weights or (-1.0,) * problem.n_obj
    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate_one, problem, -np.sign(weights))
    toolbox.register("generate", searcher.generate, individual_class(weights, container))
    toolbox.register("update", searcher.update)
    return toolbox


def solve(front, name, problem, budget, seed=1, **kwargs):
    """The result's points and values, as rows, from either front end."""
    if front == "pymoo":
        result = minimize(problem, algorithm(name, **kwargs), ("n_eval", budget), seed=seed)
        if result.X is None:
            return np.empty((0, problem.n_var)), np.empty((0, problem.n_obj))
        return np.atleast_2d(result.X), np.atleast_2d(result.F)
    integer = problem.vtype is int
    searcher = strategy(name, problem.xl, problem.xu, None, seed=seed, integer=integer, **kwargs)
    deap_adaptive.eaAdaptive(toolbox_for(searcher, problem), budget)
    X, F = searcher.best, [individual.fitness.values for individual in searcher.best]
    return np.reshape(X, (-1, problem.n_var)), np.reshape(F, (-1, problem.n_obj))


def points(x, F, G=None):
    """Evaluated points whose unit coordinates are `x`."""
    x = np.array(x, dtype=float).reshape(len(F), -1)
    F = np.array(F, dtype=float).reshape(len(x), -1)
    G = np.empty((len(x), 0)) if G is None else np.reshape(G, (len(x), -1))
    return Points.evaluated(x, x, np.hstack([F, G]), Outputs(F.shape[1], G.shape[1]))


class Constant:
    """Stands in for a generator so that a step can be worked by hand."""

    def __init__(self, value):
        self.value = value

    def random(self, size=None):
        return self.value if size is None else np.full(size, self.value)

    standard_normal = random


def started(method, first, rng=None, width=1.0):
    """`method` on a cube, having been told the evaluated points `first`."""
    dims = first.x.shape[1]
    method.attach(Space(np.zeros(dims), np.full(dims, width)), np.random.default_rng(0), first)
    method.budget = 1000
    method.start(first)
    method.rng = rng or method.rng
    return method
