import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy import optimize

from pymoo_adaptive import AdaptiveSearch, Checkpoint, Trace, resume
from pymoo_adaptive.core.space import Space
from pymoo_adaptive.methods.adaptive.search.cmaes import CMAES
from pymoo_adaptive.methods.adaptive.search.coordinate import CoordinateSearch
from pymoo_adaptive.methods.adaptive.search.gaussian import Gaussian
from pymoo_adaptive.methods.adaptive.search.grouping import DifferentialGrouping, GroupCheck
from pymoo_adaptive.methods.adaptive.search.method import GroupSearch
from pymoo_adaptive.methods.adaptive.search.shade import SHADE
from pymoo_adaptive.methods.adaptive.search.sqp import SQP
from pymoo_adaptive.methods.adaptive.search.subspace import SubspaceSearch
from pymoo_adaptive.methods.parts.least_distance import nearest_feasible
from pymoo_adaptive.problems import ThesisProblem
from tests.support import Objective, Watched, bowl, points

CUBE = Space(np.zeros(5), np.ones(5))
TURN = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5)))[0]


def valley(x):
    return (((x - 0.3) @ TURN * np.logspace(0, 2, 5)) ** 2).sum(axis=1)


def egg_box(x):
    return bowl(x) + 0.2 * (1 - np.cos(16 * np.pi * (x - 0.3))).sum(axis=1)


def start(function):
    x = np.full((1, 5), 0.9)
    return CUBE, np.random.default_rng(1), points(x, function(x))


def finish(part, function):
    best = part.held.best(1)
    while not part.done:
        x = CUBE.clip(part.send(np.inf, 0))
        best = (best + (told := points(x, function(x)))).best(1)
        part.take(told, list(range(len(x))), best)
    return best.f[0]


@given(seed=st.integers(0, 100))
def test_the_nearest_feasible_point_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    A, inside = rng.standard_normal((6, 3)), rng.standard_normal(3)
    b = A @ inside + rng.random(6)
    z, multipliers = nearest_feasible(A, b)
    constraint = optimize.LinearConstraint(A, ub=b)
    expected = optimize.minimize(lambda z: z @ z, inside, constraints=constraint, tol=1e-12).x
    assert z == pytest.approx(expected, abs=1e-4)
    assert z == pytest.approx(-multipliers @ A, abs=1e-8)


def test_contradictory_constraints_have_no_nearest_point():
    assert nearest_feasible(np.array([[1.0], [-1.0]]), np.array([-1.0, -1.0])) is None


def test_sqp_solves_a_narrow_valley_in_a_few_iterations():
    assert finish(SQP(*start(valley), 200, 200), valley) < 1e-8


def test_coordinate_search_finds_each_best_dip_and_soon_gives_up_without_one():
    assert finish(CoordinateSearch(*start(egg_box), 2000), egg_box) < 0.02
    search = CoordinateSearch(*start(lambda x: bowl(x - 0.6)), 2000)
    finish(search, lambda x: bowl(x - 0.6))
    assert search.n_scanned == 3


def test_the_gaussian_learns_the_inverse_hessian():
    cmaes = CMAES(*start(valley), 500, 2500, "exponential")
    assert finish(cmaes, valley) < 1e-12
    scales = np.logspace(0, 2, 5)
    assert np.linalg.cond(TURN.T @ cmaes.gaussian.matrix @ TURN * np.outer(scales, scales)) < 10


def test_feedback_narrows_cmaes_where_noise_would_keep_it_wide():
    rng, widths = np.random.default_rng(0), []
    for steered in (False, True):
        cmaes = CMAES(*start(bowl), 3000, 3000, "exponential")
        if not steered:
            cmaes.steer = lambda: None
        finish(cmaes, lambda x: bowl(x) + rng.random(len(x)))
        widths.append(cmaes.width)
    assert widths[1] < 0.3 * widths[0]


def test_shade_shrinks_and_converges():
    shade = SHADE(*start(egg_box), 5000, size=40)
    assert finish(shade, egg_box) < 1e-4
    assert len(shade.held) < 15


@given(labels=st.lists(st.integers(0, 3), min_size=5, max_size=5))
def test_differential_grouping_finds_the_groups_whose_effects_add_up(labels):
    groups = [np.flatnonzero(np.equal(labels, label)) for label in set(labels)]

    def chains(x):  # within a group only neighbours interact
        return 1e3 + sum((x[:, g[:-1]] * x[:, g[1:]]).sum(axis=1) for g in groups) + bowl(x)

    grouping = DifferentialGrouping(*start(chains), 100)
    finish(grouping, chains)
    lone = tuple(sorted(g[0] for g in groups if len(g) == 1))
    expected = {tuple(g) for g in groups if len(g) > 1} | {lone}
    assert {tuple(g) for g in grouping.groups} == expected - {()}


@pytest.mark.parametrize("fault", [1e-3, np.nan])
def test_noise_and_failures_count_as_interactions(fault):
    rng, grouping = np.random.default_rng(0), DifferentialGrouping(*start(bowl), 100)
    finish(grouping, lambda x: bowl(x) + fault * rng.random(len(x)))
    assert len(grouping.groups) == 1
    assert grouping.spent == 2 * 5


def pairs(x):
    return (x[:, 0] * x[:, 1] - 1) ** 2 + (x[:, 2] * x[:, 3] - 1) ** 2


@pytest.mark.parametrize(("beyond", "passed"), [(pairs, True), (1e3, False), (np.nan, False)])
def test_a_wall_behind_the_best_point_ties_the_groups_together(beyond, passed):
    def walled(x):
        return np.where(x.sum(axis=1) <= 4.501, pairs(x), beyond(x) if passed else beyond)

    grouping = DifferentialGrouping(*start(walled), 100)
    finish(grouping, walled)
    assert len(grouping.groups) == 3
    check = GroupCheck(*start(walled), grouping.groups)
    finish(check, walled)
    assert check.passed == passed


def test_a_variable_without_an_effect_has_no_claim_on_the_budget():
    grouping = DifferentialGrouping(*start(pairs), 100)
    finish(grouping, pairs)
    assert grouping.hardness**2 == pytest.approx([2, 2, 2, 2, 0])
    assert grouping.groups[0].tolist() == [4]


def test_a_limit_on_time_is_planned_for_from_the_first_batch():
    problem = Watched(Objective(), size=10)
    searcher = AdaptiveSearch().setup(problem, termination=("time", 3600), seed=1)
    batch = searcher.ask()
    batch.set("F", problem.evaluate(batch.get("X")))
    searcher.start_time -= 18  # a two-hundredth of the hour
    searcher.tell(batch)
    assert searcher._search.method.round_budget == pytest.approx(200 * len(batch), rel=0.3)


def test_a_group_moves_only_its_own_variables():
    group = SubspaceSearch(*start(egg_box), 1000, np.array([1, 3]), GroupSearch())
    best = finish(group, egg_box)
    assert best == pytest.approx(egg_box(np.array([[0.9, 0.3, 0.9, 0.3, 0.9]]))[0], abs=1e-6)
    assert (group.held.x[:, [0, 2, 4]] == 0.9).all()


def two_turned_egg_boxes(X):
    turn = np.linalg.qr(TURN[:3, :3])[0]
    return sum(egg_box((X[:, half::2] - 0.1) @ turn + 0.3) for half in (0, 1))


def test_a_run_that_is_saved_within_a_group_resumes_exactly(tmp_path):
    def run(budget, **options):
        problem = Watched(Objective(two_turned_egg_boxes), size=6)
        return minimize(
            problem, AdaptiveSearch(max_evals=6000), ("n_eval", budget), seed=1, **options
        )

    stopped = run(3000, callback=Checkpoint(tmp_path / "run"))
    assert stopped.algorithm._search.method.slots["groups"].part
    resumed = resume(tmp_path / "run", ("n_eval", 6000)).run()
    assert np.array_equal(resumed.problem.seen, run(6000).problem.seen)


@pytest.mark.parametrize("name", ["g5", "g7", "g10", "g15", "pressure_vessel"])
def test_constrained_optima(name):
    problem = get_problem(name)
    result = minimize(problem, AdaptiveSearch(), ("n_eval", 10_000), seed=1)
    assert result.F[0] == pytest.approx(problem.pareto_front().item(), rel=1e-4)


@pytest.mark.parametrize(("vtype", "shape"), [(int, bowl), (float, valley)])
def test_a_fifth_of_the_evaluations_may_fail(vtype, shape):
    rng = np.random.default_rng(0)
    flaky = Objective(lambda X: np.where(rng.random(len(X)) < 0.2, np.nan, shape((X + 23) / 100)))
    problem = Watched(flaky, -50, 50, size=5, vtype=vtype)
    assert minimize(problem, AdaptiveSearch(), ("n_eval", 8000), seed=1).F[0] < 1e-8


def test_a_thousand_variables_need_no_matrix():
    trace, problem = Trace(), ThesisProblem("sphere", 1000, shifted=True)
    result = minimize(problem, AdaptiveSearch(), ("n_eval", 4000), seed=1, callback=trace)
    assert Gaussian(np.zeros(1000), 1).matrix.shape == (1000,)
    assert result.F[0] < 0.7 * trace.frame["best"][0]
