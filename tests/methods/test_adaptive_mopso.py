from types import SimpleNamespace

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveMOPSO, as_problem
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.methods.adaptive.mopso.method import AdaptiveMOPSOMethod
from pymoo_adaptive.methods.adaptive.mopso.spreading import Spreading
from pymoo_adaptive.methods.adaptive.mopso.subproblems import scale_of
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


def _volumes(problem, algorithm, budget, reference, seeds=range(5)):
    fronts = (minimize(problem, algorithm, ("n_eval", budget), seed=seed).F for seed in seeds)
    return np.array([moocore.hypervolume(F, ref=reference) for F in fronts])


def test_a_short_run_covers_both_pieces_of_a_front_as_well_as_nsga2():
    def design(x):
        a, b = x
        return a * a + b * b, (a - 1) ** 2 + b * b, abs(a - 0.5) - 0.4, 0.1 - abs(a - 0.5)

    problem = as_problem(design, [(-2, 2)] * 2, n_obj=2, n_ieq_constr=2)
    ours = _volumes(problem, AdaptiveMOPSO(archive_size=40), 430, 0.9)
    theirs = _volumes(problem, NSGA2(40, n_offsprings=10), 430, 0.9)
    assert ours.mean() > theirs.mean()
    assert ours.min() > 0.98 * theirs.mean()


def test_the_continuation_stays_on_a_parabola_and_goes_beyond_its_points():
    t = np.linspace(0.4, 0.6, 30)
    x = np.column_stack([t, t * t])
    swarm = Points.evaluated(x, x, np.column_stack([t, 1 - t]), Outputs(2))
    space = SimpleNamespace(unordered=np.zeros(2, bool), has_integers=False)
    spreading = Spreading(space, np.random.default_rng(0), swarm)
    moved = x[0] + spreading.continuation(np.tile(np.arange(10), (200, 1)), t)
    assert moved[:, 1] == pytest.approx(moved[:, 0] ** 2, abs=1e-5)
    assert moved[:, 0].min() < 0.37
    assert moved[:, 0].max() > 0.43


def test_it_follows_optimal_points_on_a_curve():
    def bent(x):
        curve = 0.5 + 0.3 * np.sin(2 * np.pi * x[0] + np.arange(14))
        distance = np.mean(np.cumsum(x[1:] - curve) ** 2) + 5 * np.mean((x[1:] - curve) ** 2)
        return x[0] + distance, 1 - x[0] ** 2 + distance

    problem, whole = as_problem(bent, [(0, 1)] * 15, n_obj=2), 0.21 + 1 / 3
    assert np.median(_volumes(problem, AdaptiveMOPSO(), 15_000, 1.1, range(3))) > 0.94 * whole


def test_penalised_points_do_not_set_the_scale():
    F = np.array([[0, 40], [1, 20], [2, 10], [3, 0], [3, 30.0]])
    spoilt = np.vstack([F, 1e9 + np.arange(40).reshape(20, 2) * 1e7])
    front = Points.placeless(F[:4])
    span = scale_of(front, Points.placeless(spoilt))[1]
    assert span.tolist() == scale_of(front, Points.placeless(F))[1].tolist() == [1, 10]


@pytest.mark.parametrize(("budget", "waits"), [(4000, False), (8000, True), (40_000, False)])
def test_the_solvers_wait_for_the_swarm_on_a_middling_budget(monkeypatch, budget, waits):
    planned, plan = [], AdaptiveMOPSOMethod.plan_subproblems
    monkeypatch.setattr(
        AdaptiveMOPSOMethod,
        "plan_subproblems",
        lambda self: (planned.append(self.spent), plan(self)),
    )
    problem = get_problem("zdt1", n_var=10)
    minimize(problem, AdaptiveMOPSO(max_evals=budget), ("n_eval", 2500), seed=1)
    assert planned[0] >= 2000 if waits else planned[0] < 500
