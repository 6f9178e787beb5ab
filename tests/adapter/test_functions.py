"""A plain function as a problem."""

import pickle
from functools import partial

import numpy as np
import pytest
from deap import benchmarks
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize

from pymoo_adaptive import AdaptiveSearch
from pymoo_adaptive.functions import as_problem
from pymoo_adaptive.identity.identity import doubt_about, identity_of

BOX = [(0, 1), (0, 1)]


def bowl(x, centre=0.25):
    return ((x - centre) ** 2).sum()


@pytest.mark.parametrize(
    "returned",
    [(1, 2, 3), [1.0, 2, 3], np.arange(1, 4), (np.array([1.0]), [2, np.float32(3)]), [[1, 2, 3]]],
)
def test_objectives_are_followed_by_constraints(returned):
    problem = as_problem(lambda x: returned, BOX, n_ieq_constr=1, n_eq_constr=1)
    assert np.hstack(problem.evaluate(np.zeros(2))).tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "return missing"),
        ((1, None), "return missing"),
        (1.0, "n_ieq_constr=1"),
        ((1, 2, 3), "3 values"),
        (("1", 2), "real numbers"),
        ({1: 1, 2: 2}, "real numbers"),
        (np.array([1j, 2]), "real numbers"),
        ((1.0, np.True_), "True or False"),
    ],
)
def test_a_wrong_return_value_is_named(returned, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        as_problem(lambda x: returned, BOX, n_ieq_constr=1).evaluate(np.zeros(2))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either bounds"),
        ({"bounds": (0, 1)}, "pair"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\]"),
        ({"bounds": [(0, None)]}, "finite"),
        ({"bounds": {"a": (0, 1)}}, "vars="),
        ({"vars": {"a": (0, 1)}}, "Real"),
        ({"vars": {"a": Real()}}, "finite"),
        ({"bounds": BOX, "weights": (0,)}, "weights"),
        ({"bounds": BOX, "weights": (1,), "n_obj": 2}, "n_obj=2"),
        ({"bounds": BOX, "n_ieq_constr": -1}, "n_ieq_constr"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        as_problem(bowl, **arguments)


def test_one_nan_fails_the_whole_evaluation():
    F, G = as_problem(lambda x: np.nan, BOX, weights=(1, -1), n_ieq_constr=1).evaluate(np.zeros(2))
    assert np.isposinf([*F, *G]).all()


def test_it_maximises_whatever_the_function_does_to_its_argument():
    def hill(x):
        x -= 0.25
        return 3 - x @ x

    res = minimize(as_problem(hill, BOX, weights=(2,)), AdaptiveSearch(), ("n_eval", 200), seed=1)
    assert np.allclose(res.X, 0.25, atol=1e-3) and np.allclose(res.F, -3)
    assert res.problem.weights == (2,)


def test_pymoos_own_algorithms_take_it():
    problem = pickle.loads(pickle.dumps(as_problem(benchmarks.zdt1, BOX, weights=(-1, -1))))
    res = minimize(problem, NSGA2(10), ("n_gen", 3), seed=1)
    assert np.allclose(res.F, [benchmarks.zdt1(x) for x in res.X])
    variables = {"a": Integer(bounds=(1, 3)), "b": Binary(), "c": Choice(options=["p", "qq"])}
    mixed = as_problem(lambda x: x.pop("a") + x["b"] + len(x["c"]), vars=variables)
    res = minimize(mixed, MixedVariableGA(10), ("n_gen", 3), seed=1)
    assert res.X == {"a": 1, "b": False, "c": "p"}


def test_problems_are_told_apart_by_their_functions():
    def differs(first, second):
        return doubt_about(*(identity_of(as_problem(f, BOX)) for f in (first, second)))

    def around(centre):
        return lambda x: bowl(x, centre)

    assert "bowl, not sphere" in differs(bowl, benchmarks.sphere)
    assert "centre" in differs(partial(bowl, centre=1), partial(bowl, centre=2))
    assert "centre" in differs(around(1), around(2))
    assert not differs(around(1), around(1))
