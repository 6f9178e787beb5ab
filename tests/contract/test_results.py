import random
import subprocess
import sys

import numpy as np
import pytest
from deap import algorithms
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize
from pymoo.problems.static import StaticProblem

from tests.support import (
    NAMES,
    algorithm,
    both_front_ends,
    bowl,
    budget_for,
    every_algorithm,
    is_expensive,
    solve,
    strategy,
    toolbox_for,
    watched,
)


def assert_result_was_evaluated(problem, X, F):
    """Promise 1, for a problem without constraints."""
    values = np.concatenate(problem.values)
    evaluated = np.hstack([problem.seen, values])
    assert len(X)
    for x, f in zip(X, F, strict=True):
        assert (evaluated == np.hstack([x, f])).all(axis=1).any()
        assert not ((f >= F).all(axis=1) & (f > F).any(axis=1)).any()
    assert np.array_equal(F.min(axis=0), values[np.isfinite(values).all(axis=1)].min(axis=0))


@every_algorithm
@both_front_ends
@pytest.mark.parametrize("budget", [1, 7, 110])
def test_exact_budget_and_the_best_evaluated_point(name, front, budget):
    problem = watched(name)
    X, F = solve(front, name, problem, budget)
    assert len(problem.seen) == budget
    assert_result_was_evaluated(problem, X, F)


BOXES = [(0, 1), (3, 3), (1, 1 + 1e-9), (-5e8, 5e8), (1e9, 1e9 + 1), (-0.3, 0.1), (1e-300, 2e-300)]


@every_algorithm
@settings(max_examples=8)
@given(
    front=st.sampled_from(["pymoo", "deap"]),
    box=st.lists(st.sampled_from(BOXES), min_size=1, max_size=6),
    pop_size=st.integers(4, 25),
    budget=st.integers(1, 300),
    failure_rate=st.sampled_from([0, 0.3, 0.9]),
    seed=st.integers(0, 1000),
)
def test_any_box_size_budget_and_failures(name, front, box, pop_size, budget, failure_rate, seed):
    low, up = np.array(box, dtype=float).T
    rng = np.random.default_rng(seed)
    budget = min(budget, budget_for(name))

    def flaky(X):
        fails = (rng.random(len(X)) < failure_rate) & bool(problem.batches)
        return np.where(fails, rng.choice([np.nan, np.inf, -np.inf], len(X)), X.sum(axis=1))

    problem = watched(name, flaky, low=low, up=up, size=len(box))
    X, F = solve(front, name, problem, budget, seed, pop_size=pop_size)
    assert len(problem.seen) == (1 if (low == up).all() else budget)
    assert ((low <= problem.seen) & (problem.seen <= up)).all()
    assert_result_was_evaluated(problem, X, F)


@every_algorithm
def test_a_long_run_against_a_bound_stays_inside(name):
    problem = watched(name, lambda X: X.sum(axis=1), low=0.1, up=0.7, size=2)
    solve("pymoo", name, problem, 150 if is_expensive(name) else 6000)
    assert ((problem.seen >= 0.1) & (problem.seen <= 0.7)).all()


@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveSurrogateSearch", "AdaptiveMOPSO"])
def test_our_algorithms_do_not_care_about_units(name):
    # Powers of two rescale without rounding, so any dependence on units changes the points.
    scale = 2.0 ** np.array([-30, 0, 25])
    plain = watched(name)
    rescaled = watched(name, lambda X: 2.0**-70 * bowl(X / scale), low=-scale, up=scale)
    for problem in (plain, rescaled):
        solve("pymoo", name, problem, budget_for(name, 1500))
    assert np.array_equal(rescaled.seen / scale, plain.seen)


def stepped(X):
    return np.floor(4 * bowl(X))


@every_algorithm
def test_every_way_to_run_visits_the_same_points(name):
    budget = budget_for(name)
    states = random.getstate(), np.random.get_state()[1].copy()  # noqa: NPY002
    runs = [watched(name, stepped) for _ in range(5)]
    solve("pymoo", name, runs[0], budget)
    solve("deap", name, runs[1], budget)
    minimize(
        runs[2], algorithm(name, evaluator=Evaluator(callback=len)), ("n_eval", budget), seed=1
    )

    manual = algorithm(name).setup(runs[3], termination=("n_eval", budget), seed=1)
    while manual.has_next():
        asked = manual.ask()
        F = runs[3].evaluate(asked.get("X"))
        Evaluator().eval(StaticProblem(watched(name), F=F), asked)
        manual.tell(infills=asked[::-1])
    assert manual.evaluator.n_eval == budget

    toolbox = toolbox_for(strategy(name, max_evals=budget, seed=1), runs[4])
    algorithms.eaGenerateUpdate(toolbox, ngen=len(runs[0].batches) + 2, verbose=False)
    assert len(runs[4].seen) > budget

    for run in runs[1:]:
        assert np.array_equal(run.seen[:budget], runs[0].seen)
    assert random.getstate() == states[0]
    assert np.array_equal(np.random.get_state()[1], states[1])  # noqa: NPY002


def fingerprints():
    return repr([solve("pymoo", n, watched(n), budget_for(n))[0].sum() for n in NAMES])


def test_a_fresh_process_visits_the_same_points():
    code = f"from {__name__} import fingerprints; print(fingerprints())"
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert output.stdout.strip() == fingerprints()


@every_algorithm
def test_seeds_differ_and_deap_obeys_random_seed(name):
    runs = [watched(name) for _ in range(3)]
    for run, seed in zip(runs, (1, 1, 2), strict=True):
        random.seed(seed)
        solve("deap", name, run, 5, seed=None)
    assert np.array_equal(runs[0].seen, runs[1].seen)
    assert not np.array_equal(runs[0].seen, runs[2].seen)
