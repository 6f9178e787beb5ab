import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSurrogateSearch
from pymoo_adaptive.methods.adaptive.surrogate.method import (
    MUTATION,
    QUADRATIC,
    RBF,
    AdaptiveSurrogateSearchMethod,
)
from pymoo_adaptive.methods.adaptive.surrogate.steps import ball_step
from pymoo_adaptive.methods.adaptive.surrogate.trend import Trend, step_to_bottom
from pymoo_adaptive.methods.parts.surrogates.quadratic import LocalQuadratic
from tests.support import Objective, Watched, bowl, points, started


def run(problem, budget, **options):
    return minimize(problem, AdaptiveSurrogateSearch(**options), ("n_eval", budget), seed=1)


@pytest.mark.parametrize(("interacting", "n_points"), [(True, 25), (False, 12)])
def test_the_model_recovers_a_quadratic(interacting, n_points):
    rng = np.random.default_rng(0)
    g, root, z = rng.normal(size=4), rng.normal(size=(4, 4)), rng.normal(size=(n_points, 4)) / 5
    H = root @ root.T * (1 if interacting else np.eye(4))
    model = LocalQuadratic(z, (z @ g + (z @ H * z).sum(axis=1) / 2)[:, None])
    assert model.gradients[0] == pytest.approx(g, abs=0.01)
    assert model.hessians[0] == pytest.approx(H, abs=0.05)


@given(seed=st.integers(0, 100))
def test_the_ball_step_is_nearly_the_best_in_the_ball(seed):
    rng = np.random.default_rng(seed)
    g, H, z = rng.normal(size=2), rng.normal(size=(2, 2)), rng.uniform(-1, 1, (4000, 2))
    H += H.T
    z = np.vstack([ball_step(g, H, 1.0), z[np.linalg.norm(z, axis=1) < 1]])
    values = z @ g + (z @ H * z).sum(axis=1) / 2
    assert np.linalg.norm(z[0]) <= 1.001
    assert values[0] < 0.8 * values.min()


@pytest.mark.parametrize("winner", [QUADRATIC, RBF, MUTATION])
def test_evaluations_go_to_the_infill_strategy_that_gains(winner):
    x = np.random.default_rng(0).random((9, 2))
    method = started(AdaptiveSurrogateSearchMethod(n_offsprings=3), points(x[:6], np.arange(1, 7)))
    method.counts = np.ones(3, dtype=int)
    method.learn(points(x[6:], np.where(np.arange(3) == winner, 0, 9)))
    assert method.shares()[winner] > 0.65 * method.shares().sum()


@pytest.mark.parametrize("ripple", [0, 1])
def test_the_trend_steps_towards_the_bottom_of_a_bowl(ripple):
    z, bottom = np.random.default_rng(0).standard_normal((100, 20)), np.linspace(-1, 1, 20)
    values = ((z - bottom) ** 2 + ripple * np.cos(40 * z)).sum(axis=1)
    assert np.linalg.norm(step_to_bottom(z, values) - bottom) < 0.4 * np.linalg.norm(bottom)


def test_the_trend_finds_the_bowl_beneath_noise():
    rng = np.random.default_rng(0)
    noisy = Watched(Objective(lambda X: bowl(X) + 0.3 * rng.standard_normal(len(X))), size=20)
    result = run(noisy, 240, max_evals=800)
    centre = result.algorithm._search.method.trend.centre[None] * 2 - 1
    assert bowl(centre)[0] < 0.1 * bowl(noisy.batches[0]).min()


def test_the_trend_gives_up_without_a_bowl():
    def is_done(function):
        result = run(Watched(Objective(function), size=20), 100, max_evals=1000)
        return result.algorithm._search.method.trend.done

    assert is_done(lambda X: np.sin(1e4 * X).sum(axis=1))
    assert not is_done(bowl)


def test_the_trend_starts_among_the_successes_and_gives_up_among_failures():
    trend = Trend(points([0.1, 0.2, 0.7, 0.8, 0.9, 1], [1, 2, *[np.nan] * 4]), 0, 1)
    assert trend.centre == [0.1]
    for value in [np.nan] * 3 + [1] + [np.nan] * 4:
        assert not trend.done
        trend.learn(points([0.5], [value]))
    assert trend.done


@pytest.mark.parametrize("n_offsprings", [1, 6])
def test_batches_are_distinct_and_solve_a_bowl(n_offsprings):
    problem = Watched(Objective(), size=5)
    assert run(problem, 97, n_offsprings=n_offsprings).F[0] < 1e-8
    assert {len(batch) for batch in problem.batches[1:5]} == {n_offsprings}
    assert len(np.unique(problem.seen, axis=0)) == 97


@pytest.mark.parametrize("name", ["g4", "g6", "g11", "g24", "pressure_vessel"])
def test_constraints_are_modelled(name):
    problem = get_problem(name)
    assert run(problem, 150).F[0] == pytest.approx(problem.pareto_front().item(), rel=0.01)


def failing_beyond(limit):
    return Watched(Objective(lambda X: np.where(X.sum(axis=1) > limit, np.nan, bowl(X))), size=6)


def test_it_slides_along_the_edge_of_a_failing_region():
    assert run(failing_beyond(0.5), 120).F[0] < 1.25 * 1.3**2 / 6


def test_it_spends_little_in_a_failing_region():
    # Three quarters of this box fail.
    problem = failing_beyond(2.2)
    problem.xu[:] = 2.2
    assert run(problem, 120).F[0] < 1e-6
    assert np.isnan(np.concatenate(problem.values)).mean() < 0.25


def test_a_used_up_basin_is_left_and_its_best_kept():
    problem = Watched(Objective(), size=2)
    assert run(problem, 300).F[0] < 1e-15
    assert sum(len(batch) > 1 for batch in problem.batches) > 1
