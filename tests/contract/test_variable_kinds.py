"""Variables that are searched by decades, and categories without an order."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.variable import Choice, Real

import deap_adaptive
from pymoo_adaptive import Checkpoint, LogReal, as_problem, minimize, resume
from pymoo_adaptive.core.space import Space
from tests.support import (
    algorithm,
    budget_for,
    every_algorithm,
    n_obj,
    strategy,
    toolbox_for,
    watched,
)

COSTS = {"steel": 3.0, "wood": 1.0, "glass": 4.0, None: 2.0}


def cost(x):
    return COSTS[x["material"]] + np.log10(x["rate"] / 1e-5) ** 2


def visited(name, options):
    def note(x):
        seen.append((x["material"], x["rate"]))
        return (cost(x), -np.log(x["rate"]))[: n_obj(name)]

    seen = []
    variables = {"material": Choice(options=options), "rate": LogReal(bounds=(1e-8, 1))}
    problem = as_problem(note, vars=variables, n_obj=n_obj(name))
    minimize(problem, algorithm(name), ("n_eval", min(budget_for(name, 200), 200)), seed=1)
    return seen


@every_algorithm
def test_the_listing_of_options_changes_nothing_and_decades_are_searched(name):
    seen = visited(name, list(COSTS))
    assert seen == visited(name, list(COSTS)[::-1])
    rates = np.array([rate for _, rate in seen])
    assert ((rates >= 1e-8) & (rates <= 1)).all()
    assert np.abs(np.log10(rates) + 5).min() < 0.5


@every_algorithm
def test_the_masks_in_deap(name):
    options = {"log": [1, 1, 0], "integer": [0, 1, 0], "categorical": [0, 0, 1], "seed": 1}
    problem = watched(name, low=[1e-6, 1, 3], up=[1, 10**6, 7])
    searcher = strategy(name, problem.xl, problem.xu, **options)
    deap_adaptive.eaAdaptive(toolbox_for(searcher, problem), 30)
    X = problem.seen
    assert ((problem.xl <= X) & (problem.xu >= X)).all()
    assert (X[:, 1:] % 1 == 0).all()
    assert X[:, 0].min() < 0.01 and X[:, 1].min() < 1e4


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4), st.integers(0, 9))
def test_a_valid_point_survives_the_round_trip(x, seed):
    low, high = np.array([1e-9, 1, -2, 5.0]), np.array([1e3, 500, 3, 5])
    space = Space(low, high, [0, 1, 0, 0], True, [1, 1, 0, 0], [0, 0, 1, 0])
    space = space.shuffled(np.random.default_rng(seed))
    X = space.decode(np.array([x[:3]]))
    assert space.decode(space.encode(X)) == pytest.approx(X, rel=1e-12)
    assert X[0, 0] == pytest.approx(10 ** (12 * x[0] - 9))


def test_each_seed_orders_the_categories_anew():
    space = Space(np.zeros(1), np.full(1, 3.0), categorical=True)
    rngs = map(np.random.default_rng, range(40))
    assert {space.shuffled(rng).decode(np.zeros((1, 1))).item() for rng in rngs} == {0, 1, 2, 3}


def test_pymoos_own_ga_takes_a_log_real():
    variables = {"material": Choice(options=list(COSTS)[:3]), "rate": LogReal(bounds=(1e-8, 1))}
    problem = pickle.loads(pickle.dumps(as_problem(cost, vars=variables)))
    assert minimize(problem, MixedVariableGA(), ("n_gen", 4), seed=1).F[0] < 1.5


def test_a_checkpoint_of_another_scale_is_refused(tmp_path):
    def problem(kind):
        variables = {"material": Choice(options=list(COSTS)), "rate": kind(bounds=(1e-8, 1))}
        return as_problem(cost, vars=variables)

    path = tmp_path / "run"
    minimize(problem(Real), algorithm("Firefly"), ("n_eval", 20), callback=Checkpoint(path))
    with pytest.raises(ValueError, match=r"rate is a real number there, and .* log scale here"):
        resume(path, problem=problem(LogReal))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LogReal(bounds=(0, 1)), "above 0"),
        (lambda: LogReal((1e-3, 1)), "bound"),
        (lambda: strategy("Firefly", log=True), "above 0"),
        (lambda: strategy("Firefly", 1, 5, log=True, categorical=True), "cannot also"),
        (lambda: strategy("Firefly", 0, 1e9, categorical=True), "options"),
        (lambda: strategy("Firefly", categorical=[0, 2, 1]), "categorical="),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
