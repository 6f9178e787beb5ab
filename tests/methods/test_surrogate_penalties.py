"""`AdaptiveSurrogateSearch` on penalties."""

import pickle

import numpy as np
import pytest
from pymoo.core.variable import Choice, Integer, Real

from pymoo_adaptive import AdaptiveSurrogateSearch, as_problem, minimize
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.methods.adaptive.surrogate.cliffs import (
    cliff_slope,
    penalised,
    renewed_cliffs,
    terraces,
)
from pymoo_adaptive.methods.adaptive.surrogate.plateau import is_on_plateau
from pymoo_adaptive.methods.adaptive.surrogate.walls import Walls
from tests.support import points

NORMALS = np.array([[1.0, 0.5, 0.2], [-0.3, 1.0, 0.4]])
CORNER = np.array([0.2, -0.1, 0.3])
STYLES = {
    "constant": lambda f, missed: 1e9,
    "distance": lambda f, missed: 1e9 + missed.sum(),
    "count": lambda f, missed: f + 1e9 * np.count_nonzero(missed),
    "weight": lambda f, missed: f + 1e6 * missed.sum(),
    "NaN": lambda f, missed: np.nan,
}


def design(style):
    """Its least value is 0, at the `CORNER` of two constraints."""

    def function(x):
        z = x - CORNER
        f, missed = z @ z - (NORMALS @ z).sum(), np.maximum(NORMALS @ z, 0)
        return STYLES[style](f, missed) if missed.any() else f

    return as_problem(function, [(-1, 1)] * 3)


def median_result(problem, budget, **options):
    algorithm = AdaptiveSurrogateSearch(**options)
    runs = [minimize(problem, algorithm, ("n_eval", budget), seed=seed) for seed in range(3)]
    return np.median([run.F[0] for run in runs])


@pytest.mark.parametrize("style", STYLES)
def test_an_optimum_in_a_corner_is_approached(style):
    gap = 1e-3 if style in ("distance", "weight") else 2e-2
    assert median_result(design(style), 120) < gap


def test_batches_and_workers_follow_a_penalty():
    assert median_result(design("distance"), 160, n_offsprings=4) < 1e-2
    problem, algorithm, least = design("distance"), AdaptiveSurrogateSearch(), np.inf
    algorithm.setup(problem, termination=("n_eval", 160), seed=0)
    while algorithm.has_next():
        asked = algorithm.ask(4)
        algorithm.evaluator.eval(problem, asked)
        algorithm.tell(infills=asked)
        least = min(least, asked.get("F").min())
    assert least < 2e-2


def test_a_run_at_a_wall_carries_on_from_a_pickle():
    problem = design("weight")
    first = AdaptiveSurrogateSearch()
    first.setup(problem, termination=("n_eval", 80), seed=0)
    while first.evaluator.n_eval < 60:
        first.next()
    assert first._search.method.walls is not None
    second = pickle.loads(pickle.dumps(first._search))
    assert np.array_equal(first._search.ask(), second.ask())


@pytest.mark.parametrize("n_obj", [1, 2])
def test_a_plateau_is_crossed_to_a_small_region_in_a_corner(n_obj):
    # One random point in 20 is feasible, so 100 miss it in one run of 170.
    def function(x):
        inside = x[0] > 0.8 and x[1] < 0.25
        return np.array([x[0], x[1] - x[0]])[:n_obj] if inside else np.full(n_obj, 1e9)

    problem = as_problem(function, [(0, 1)] * 4, n_obj=n_obj)
    for seed in range(2):
        result = minimize(problem, AdaptiveSurrogateSearch(), ("n_eval", 100), seed=seed)
        assert result.F.max() < 2


def test_a_count_is_descended_against_the_slope_of_the_objective():
    # One random point in 1,400 is feasible.
    def function(x):
        return x.sum() + 1e9 * np.count_nonzero(x < 0.7)

    assert median_result(as_problem(function, [(0, 1)] * 6), 120) < 6


def test_penalties_beside_integers_and_categories():
    def function(x):
        missed = max(x["a"] + x["n"] / 10 - 1, 0)
        return (x["kind"] != "b") - x["a"] - x["n"] / 20 + 1e7 * missed

    variables = {"a": Real(bounds=(0, 0.8)), "n": Integer(bounds=(0, 10))}
    variables["kind"] = Choice(options=["a", "b"])
    assert median_result(as_problem(function, vars=variables), 70) < -0.87


def test_a_front_along_a_wall():
    def function(x):
        return x[:2] + x[2] ** 2 + 1e6 * max(1 - x[0] - x[1], 0)

    problem = as_problem(function, [(0, 1)] * 3, n_obj=2)
    F = minimize(problem, AdaptiveSurrogateSearch(), ("n_eval", 80), seed=0).F
    near = F[F.sum(axis=1) < 1.05]
    assert len(near) >= 15
    assert np.ptp(near[:, 0]) > 0.6


@pytest.mark.parametrize("style", ["constant", "distance", "count", "weight"])
def test_the_penalised_points_are_told_from_the_rest(style):
    X = np.random.default_rng(0).uniform(-1, 1, (60, 3))
    values = design(style).evaluate(X)[:, 0]
    found = penalised(points(X, values), cliff_slope(X, values), True)
    assert np.array_equal(found, ((X - CORNER) @ NORMALS.T > 0).any(axis=1))


def test_a_sudden_success_in_a_bowl_is_no_cliff():
    x = np.random.default_rng(0).standard_normal((30, 3))
    x[:6] *= 1e-7
    values = (x * x).sum(axis=1)
    assert cliff_slope(x, values) == np.inf
    assert not terraces(values).any()


@pytest.mark.parametrize(("n_var", "expected"), [(30, True), (31, False)])
def test_penalties_are_sought_among_up_to_thirty_variables(n_var, expected):
    x = np.random.default_rng(0).random((6, n_var))
    assert is_on_plateau(points(x, np.ones(6)), 0) == expected
    assert penalised(points(x, [0, 1, 1, 1, 1, 1]), np.inf, True).any() == expected


def test_one_objective_that_is_flat_in_places_is_no_penalty():
    x = np.random.default_rng(0).random((40, 2))
    F = np.column_stack([np.cos(np.pi / 2 * np.minimum(2 * x[:, 0], 1)) * (1 + x[:, 1]), x[:, 0]])
    known = Points.evaluated(x, x, F, Outputs(2))
    cliffs = renewed_cliffs(known, np.inf)
    assert cliffs[0] < np.inf
    assert not penalised(known, cliffs, True).any()


def test_rounded_values_and_a_feasible_terrace_are_no_plateau():
    x, scatter = np.linspace(0, 1, 9), np.arange(9)
    counts = np.repeat([0, 1, 2], 3)
    assert is_on_plateau(points(x, scatter + 1e9 * (counts + 1)), 0.1)
    assert not is_on_plateau(points(x, scatter + 1e9 * counts), 0.1)
    assert not is_on_plateau(points(x, counts + 1), 0.1)


@pytest.mark.parametrize(("graded", "share"), [(True, 0.99), (False, 0.85)])
def test_the_walls_find_two_planes(graded, share):
    rng = np.random.default_rng(0)
    x, others = CORNER + rng.uniform(-0.2, 0.2, (2, 1000, 3))
    x = np.vstack([CORNER - 0.01, x[:59]])
    missed = np.maximum((x - CORNER) @ NORMALS.T, 0).sum(axis=1)
    walls = Walls(3)
    for _ in range(15):
        walls.fit(rng, x, 1e6 * (missed if graded else missed > 0), missed > 0)
    beyond = ((others - CORNER) @ NORMALS.T > 0).any(axis=1)
    assert np.mean((walls.excess(others).max(axis=1) > 0) == beyond) > share
