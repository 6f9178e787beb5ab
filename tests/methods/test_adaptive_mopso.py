import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveMOPSO
from pymoo_adaptive.methods.parts import evenness
from pymoo_adaptive.problems import FPOProblem


@given(seed=st.integers(0, 100), n_obj=st.integers(2, 3))
def test_thinning_drops_the_point_whose_loss_costs_least_volume(seed, n_obj):
    F = np.random.default_rng(seed).random((12, n_obj))
    F /= np.linalg.norm(F, axis=1, keepdims=True)
    left = [moocore.hypervolume(np.delete(F, row, axis=0), ref=1.1) for row in range(12)]
    if n_obj == 2:
        left[F[:, 0].argmin()] = left[F[:, 1].argmin()] = 0
    assert set(range(12)) - set(evenness.thin_by_hypervolume(F, 11)) == {np.argmax(left)}


def test_shifted_distance_drops_the_nearly_dominated_point():
    F = np.array([[0, 1], [0.4, 0.4], [0.39, 0.7], [1, 0]])
    assert evenness.thin_by_shifted_distance(F, 3).tolist() == [0, 1, 3]


def test_a_stray_point_does_not_set_the_range():
    F = np.array([[1e-9, 1, 0], [1, 0, 0], [0.0001, 0, 1], [0, 0, 50.0]])
    assert evenness.in_own_range(F)[:, 2] == pytest.approx([0, 0, 1, 50])


@pytest.mark.parametrize(
    "problem",
    [get_problem("zdt4"), *(FPOProblem(f, 10, shifted=True) for f in ("rastrigin", "ackley"))],
)
def test_local_fronts_do_not_hold_it(problem):
    result = minimize(problem, AdaptiveMOPSO(), ("n_eval", 20_000), seed=1)
    assert IGDPlus(problem.pareto_front())(result.F) < 0.01


def test_five_objectives():
    result = minimize(get_problem("dtlz2", n_obj=5), AdaptiveMOPSO(), ("n_eval", 8000), seed=1)
    assert np.median(np.linalg.norm(result.F, axis=1)) < 1.03
    assert result.F.max(axis=0).min() > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_a_short_run_does_not_collapse_on_a_concave_front(seed):
    problem = get_problem("zdt2")
    result = minimize(problem, AdaptiveMOPSO(), ("n_eval", 4000), seed=seed)
    assert IGDPlus(problem.pareto_front())(result.F) < 0.05


def test_an_extended_run_gets_past_the_local_fronts():
    problem = get_problem("zdt4")
    short = minimize(problem, AdaptiveMOPSO(), ("n_eval", 400), seed=1)
    result = short.algorithm.extend(("n_eval", 20_000)).run()
    assert IGDPlus(problem.pareto_front())(result.F) < 0.01
