import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.optimize import minimize

import pymoo_adaptive as pa
from pymoo_adaptive.core.feedback import extent, perturbation, spread
from pymoo_adaptive.problems import ThesisProblem
from tests.support import Objective, Watched

shapes = st.tuples(st.integers(2, 9), st.integers(1, 4))


@given(arrays(float, shapes, elements=st.floats(-100, 100)))
def test_spread_is_the_mean_over_all_pairs(x):
    pairs = [np.abs(a - b).mean() for a, b in itertools.combinations(x, 2)]
    assert spread(x) == pytest.approx(np.mean(pairs), abs=1e-12)


def test_perturbation_is_a_capped_root_mean_square():
    assert perturbation(np.array([[0.3, -0.4], [0.0, 0.0]])) == pytest.approx(0.25)
    assert perturbation(np.array([[50.0, 0, 0, 0]])) == pytest.approx(0.5)


def test_extent_spans_all_coordinates():
    assert extent(np.array([[0.2, 0.9], [0.1, 0.5]])) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("schedule", "progress", "expected"),
    [
        ("linear", 0.0, 0.4),
        ("linear", 0.475, 0.2),
        ("linear", 0.97, 0.0),
        ("exponential", 0.5, 2 * (0.2 * 1e-4) ** 0.5),
        ("exponential", 1.0, 2e-4),
        (lambda progress: 1 - progress, 0.25, 1.5),
    ],
)
def test_targets(schedule, progress, expected):
    assert pa.Feedback("p", 0, 1, 0.1, schedule).target(progress, 2) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("widens", "value", "width", "expected"),
    [(True, 2, 0.5, 1.8), (True, 2, 0.4, 2.2), (False, 2, 0.5, 2.2), (True, 1.1, 0.6, 1)],
)
def test_one_step_towards_the_target(widens, value, width, expected):
    feedback = pa.Feedback("p", 1, 3, 0.2, widens=widens)
    assert feedback.adjust(value, width, target=0.5) == pytest.approx(expected)


def states(searcher, problem, budget=8000):
    seen = []
    minimize(
        problem,
        searcher,
        ("n_eval", budget),
        seed=1,
        callback=lambda a: seen.append(a.search_state),
    )
    return seen


@pytest.mark.parametrize("function", ["sphere", "rosenbrock"])
def test_feedback_follows_the_target_where_no_fixed_beta_does(function):
    problem = ThesisProblem(function, 20, shifted=True)
    steered = states(pa.AdaptiveDifferenceSearch(), problem)
    targets = np.array([state.target for state in steered])

    def decades_off(run):
        return np.abs(np.log10([state.width + 1e-30 for state in run] / targets)).mean()

    assert decades_off(steered) < 0.15
    for beta in (1.0, 1.4, 2.0, 3.0):
        assert decades_off(states(pa.DifferenceSearch(beta=beta), problem)) > 0.3


def test_adaptive_cuckoo_steps_after_every_evaluation():
    searcher = pa.AdaptiveCuckooSearch(schedule=lambda progress: 0.0)
    result = minimize(ThesisProblem("sphere"), searcher, ("n_eval", 14), seed=1)
    assert result.algorithm.beta == pytest.approx(0.3 + 4 * 0.05)


def test_adaptive_difference_search_is_the_plain_one_plus_feedback():
    a, b = Watched(Objective()), Watched(Objective())
    plain = pa.DifferenceSearch(beta=2, feedback=pa.Feedback("beta", 1, 3, 0.2))
    minimize(a, plain, ("n_eval", 400), seed=1)
    minimize(b, pa.AdaptiveDifferenceSearch(), ("n_eval", 400), seed=1)
    assert np.array_equal(a.seen, b.seen)


def test_the_state_is_relative_to_each_range():
    scale = np.array([1e-3, 1, 1e4])
    cube = states(pa.AdaptiveDifferenceSearch(), Watched(Objective()), 200)
    stretched = Watched(Objective(lambda X: ((X / scale - 0.3) ** 2).sum(axis=1)), -scale, scale)
    assert np.allclose(states(pa.AdaptiveDifferenceSearch(), stretched, 200)[1:], cube[1:])
