import copy

import numpy as np
import pytest
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize

from tests.support import (
    NAMES,
    algorithm,
    both_front_ends,
    bowl,
    budget_for,
    every_algorithm,
    individual_class,
    is_expensive,
    n_obj,
    solve,
    watched,
)

from .test_results import assert_result_was_evaluated


@every_algorithm
def test_feasible_beats_infeasible(name):
    problem = watched(name, G=lambda X: 0.5 - X[:, 0], H=lambda X: np.floor(2 * X[:, 1]))
    result = minimize(problem, algorithm(name), ("n_eval", budget_for(name, 600)), seed=1)
    X, seen = np.atleast_2d(result.X), problem.seen
    feasible = (seen[:, 0] >= 0.5) & (np.floor(2 * seen[:, 1]) == 0)
    assert (result.CV == 0).all()
    assert np.array_equal(np.ravel(result.G), 0.5 - X[:, 0])
    best = np.concatenate(problem.values)[feasible].min(axis=0)
    assert np.array_equal(np.atleast_2d(result.F).min(axis=0), best)


@every_algorithm
def test_with_nothing_feasible_the_least_violation_is_offered(name):
    budget = ("n_eval", budget_for(name))
    assert minimize(watched(name, G=lambda X: 2 + X[:, 0]), algorithm(name), budget).X is None
    problem = watched(name, G=lambda X: 2 + X[:, 0])
    result = minimize(problem, algorithm(name), budget, return_least_infeasible=True, seed=1)
    assert (2 + problem.seen[:, 0].min() == result.CV).all()


@pytest.mark.parametrize("name", [name for name in NAMES if n_obj(name) == 1])
def test_constraints_as_penalty(name):
    problem = watched(name, G=lambda X: 0.5 - X[:, :1])
    result = minimize(ConstraintsAsPenalty(problem, 10), algorithm(name), ("n_eval", 53), seed=1)
    seen = problem.seen
    assert len(seen) == 53
    assert result.F[0] == pytest.approx(min(bowl(seen) + 10 * np.maximum(0.5 - seen[:, 0], 0)))


@every_algorithm
@both_front_ends
def test_integers(name, front):
    problem = watched(name, low=-20.5, up=20.5, vtype=int)
    X, F = solve(front, name, problem, budget_for(name))
    assert np.array_equal(problem.seen, problem.seen.round())
    assert np.abs(problem.seen).max() <= 20
    assert_result_was_evaluated(problem, X, F)


class Sorted(Repair):
    def _do(self, problem, X, **kwargs):
        return np.sort(X, axis=1)


@every_algorithm
@pytest.mark.parametrize("repair", [Sorted(), RoundingRepair()])
def test_every_point_is_repaired_and_learnt_as_repaired(name, repair):
    problem = watched(name, low=-9, up=9)
    result = minimize(problem, algorithm(name, repair=repair), ("n_eval", budget_for(name)), seed=1)
    for X in (problem.seen, result.pop.get("X")):
        assert np.array_equal(X, repair._do(problem, X))
    held = result.algorithm._search.population
    assert held.x == pytest.approx((held.X + 9) / 18)


class Mixed(ElementwiseProblem):
    def __init__(self, n_obj):
        variables = {
            "r": Real(bounds=(0, 2)),
            "i": Integer(bounds=(-3, 3)),
            "b": Binary(),
            "c": Choice(options=["steel", None, (1, 2)]),
            "only": Choice(options=["one"]),
        }
        super().__init__(vars=variables, n_obj=n_obj)
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(x)
        cost = x["i"] ** 2 + x["b"] + (x["c"] is not None)
        out["F"] = [cost + x["r"], cost - x["r"]][: self.n_obj]


@every_algorithm
def test_mixed_variables(name):
    problem = Mixed(n_obj(name))
    start = [{"r": 1.0, "i": 0, "b": False, "c": (1, 2), "only": "one"}]
    result = minimize(
        problem, algorithm(name, sampling=start), ("n_eval", budget_for(name)), seed=1
    )
    assert problem.seen[0] == start[0]
    assert {x["c"] for x in problem.seen} == {"steel", None, (1, 2)}
    for x in problem.seen:
        assert (type(x["r"]), type(x["i"]), type(x["b"])) == (float, int, bool)
        assert 0 <= x["r"] <= 2
        assert -3 <= x["i"] <= 3
    assert all(individual.X in problem.seen for individual in result.opt)


@every_algorithm
@both_front_ends
def test_the_search_goes_on_after_a_failed_first_population(name, front):
    n_failed = 30 if is_expensive(name) else 130

    def late(X):
        return bowl(X) * (1 if sum(map(len, problem.batches)) >= n_failed else np.nan)

    problem = watched(name, late)
    assert_result_was_evaluated(problem, *solve(front, name, problem, budget_for(name)))


@every_algorithm
@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf])
def test_a_failed_constraint_ranks_last(name, failure):
    problem = watched(name, G=lambda X: np.where(X[:, 0] > 0, failure, -1))
    X, _ = solve("pymoo", name, problem, budget_for(name))
    assert len(X)
    assert (X[:, 0] <= 0).all()


@every_algorithm
def test_if_everything_failed_there_is_a_warning_and_no_optimum(name, capsys):
    problem = watched(name, lambda X: np.full(len(X), np.nan))
    with pytest.warns(RuntimeWarning, match="All 120 evaluations failed"):
        result = minimize(
            problem, algorithm(name), ("n_eval", 120), return_least_infeasible=True, verbose=True
        )
    assert result.X is result.F is result.opt is None
    with pytest.warns(RuntimeWarning, match="All 120 evaluations failed"):
        assert not len(solve("deap", name, problem, 120)[0])


AWKWARD = {
    "flat": lambda X: np.zeros(len(X)),
    "stepped": lambda X: np.floor(bowl(X)),
    "noisy": lambda X: np.sin(1e9 * bowl(X)),
    "tiny": lambda X: 1e-300 * bowl(X),
    "huge": lambda X: 1.7e308 * X[:, 0],
    "vast": lambda X: 10.0 ** (300 * X[:, 0]),
}


@every_algorithm
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_objectives_raise_no_warning(name, kind):
    G = (lambda X: AWKWARD[kind](X[:, ::-1]) - 1) if kind in ("huge", "vast") else None
    for constraint in {None, G}:
        problem = watched(name, AWKWARD[kind], G=constraint)
        X, F = solve("pymoo", name, problem, budget_for(name, 1200))
        assert len(problem.seen) == budget_for(name, 1200)
        if constraint is None:
            assert_result_was_evaluated(problem, X, F)


@every_algorithm
@both_front_ends
@pytest.mark.parametrize("rows", [1, 3, 120])
def test_an_array_is_evaluated_first_and_left_alone(name, front, rows):
    start = np.random.default_rng(0).uniform(-1, 1, (rows, 3))
    kept, problem = start.copy(), watched(name)
    solve(front, name, problem, rows + 30, sampling=start)
    assert np.array_equal(problem.seen[:rows], kept)
    assert np.array_equal(start, kept)


@every_algorithm
def test_a_start_of_duplicates(name):
    problem = watched(name)
    solve("pymoo", name, problem, budget_for(name), sampling=np.full((100, 3), 0.5))
    assert len(problem.seen) == budget_for(name)


@every_algorithm
@both_front_ends
@pytest.mark.parametrize("rows", [2, 120])
def test_evaluated_points_cost_nothing_and_can_win(name, front, rows):
    X = np.random.default_rng(0).uniform(-1, 1, (rows, 3))
    X[1] = 0.3
    start = Evaluator().eval(watched(name), Population.new(X=X))
    if front == "deap":
        values, start = start.get("F"), [individual_class((-1.0,) * n_obj(name))(x) for x in X]
        for individual, row in zip(start, values, strict=True):
            individual.fitness.values = tuple(row)
    kept, problem = copy.deepcopy(start), watched(name)
    _, F = solve(front, name, problem, 9, sampling=start)
    assert len(problem.seen) == 9
    assert F[:, 0].min() == 0
    if n_obj(name) == 1 and is_expensive(name):
        assert not (problem.seen[:, None] == X).all(axis=2).any()
    assert not np.array_equal(problem.seen[:2], X[:2])
    if front == "deap":
        assert start == kept
    else:
        assert np.array_equal(start.get("X"), X)
        assert all(not individual.data for individual in start)


@every_algorithm
def test_a_sampling_operator(name):
    problem = watched(name, low=0, up=1)
    solve("pymoo", name, problem, 120, sampling=LHS(), pop_size=10)
    first = problem.batches[0]
    assert sorted((first[:, 0] * len(first)).astype(int)) == list(range(len(first)))


def test_evaluated_points_outside_the_bounds_are_left_out():
    start = Population.new(X=np.array([[5.0, 0, 0], [0, 0, 0]]), F=np.array([[-2.0], [-1]]))
    with pytest.warns(UserWarning, match="1 evaluated points"):
        _, F = solve("pymoo", "Firefly", watched("Firefly"), 5, sampling=start)
    assert F.item() == -1
