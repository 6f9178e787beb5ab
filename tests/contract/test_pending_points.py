"""`ask(n)`, and telling point by point."""

import copy
import pickle

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pymoo_adaptive as pa
from pymoo_adaptive.problems import ThesisProblem
from tests.support import (
    FRONT_SURROGATE,
    NAMES,
    Objective,
    Watched,
    algorithm,
    bowl,
    budget_for,
    every_algorithm,
    n_obj,
    strategy,
    toolbox_for,
    watched,
)

from .test_long_runs import unbroken

OURS = ["AdaptiveSearch", "AdaptiveSurrogateSearch", "AdaptiveMOPSO", FRONT_SURROGATE]
our_three = pytest.mark.parametrize("name", OURS)


def set_up(name, problem, budget, **options):
    return algorithm(name, **options).setup(problem, termination=("n_eval", budget), seed=1)


def work(searcher, workers, between=lambda searcher: searcher):
    """Results come back in a random order. Returns the points as asked, and the workers in use."""
    rng, flying, asked, in_use = np.random.default_rng(0), [], [], []
    while searcher.has_next():
        new = list(searcher.ask(workers - len(flying)))
        flying += new
        asked += new
        in_use.append(len(flying))
        if flying:
            point = flying.pop(rng.integers(len(flying)))
            searcher.tell(searcher.evaluator.eval(searcher.problem, point))
        searcher = between(searcher)
    assert [point.get("point_id") for point in asked] == list(range(len(asked)))
    return np.array([point.X for point in asked]), in_use, searcher


@pytest.mark.parametrize("name", [name for name in NAMES if name not in OURS])
def test_a_published_method_gives_its_usual_points_in_any_order(name):
    asked, _, searcher = work(set_up(name, watched(name), budget_for(name, 250)), 7)
    assert np.array_equal(asked, unbroken(name, budget_for(name, 250)))
    assert searcher.opt.get("F").min() == np.concatenate(searcher.problem.values).min()


@our_three
def test_one_worker_gives_the_usual_points(name):
    asked = work(set_up(name, watched(name), budget_for(name)), 1)[0]
    assert np.array_equal(asked, unbroken(name))


@our_three
@pytest.mark.parametrize("workers", [2, 16, 150])
def test_our_three_never_leave_a_worker_idle(name, workers):
    budget = budget_for(name, 900) + workers
    asked, in_use, searcher = work(set_up(name, watched(name), budget), workers)
    assert len(asked) == searcher.evaluator.n_eval == budget
    assert set(in_use[: budget - workers + 1]) == {workers}
    assert np.abs(asked).max() <= 1
    assert searcher.opt.get("F").min() == np.concatenate(searcher.problem.values).min()


@our_three
def test_both_front_ends_give_the_same_points(name):
    budget = budget_for(name, 400)
    expected = work(set_up(name, watched(name), budget), 5)[0]
    searcher = strategy(name, seed=1, max_evals=budget)
    toolbox = toolbox_for(searcher, watched(name))
    rng, flying, asked = np.random.default_rng(0), [], []
    while searcher.n_eval < budget:
        new = toolbox.generate(n=5 - len(flying))
        flying, asked = flying + new, asked + new
        individual = flying.pop(rng.integers(len(flying)))
        individual.fitness.values = toolbox.evaluate(individual)
        toolbox.update([individual])
    assert np.array_equal(asked, expected)
    assert toolbox.generate(n=5) == []


@our_three
def test_copies_and_checkpoints_continue_with_points_pending(name, tmp_path):
    budget, path = budget_for(name, 700), tmp_path / "run"

    def stored(searcher):
        if searcher.evaluator.n_eval % (budget // 5):
            return searcher
        searcher = pickle.loads(pickle.dumps(searcher))
        checkpoint = pa.Checkpoint(path, overwrite=True)
        checkpoint.before_run(searcher)
        checkpoint.after_batch(searcher, stopping=True)
        return pa.resume(path)

    expected = work(set_up(name, watched(name), budget), 6)[0]
    assert np.array_equal(work(set_up(name, watched(name), budget), 6, stored)[0], expected)


@every_algorithm
def test_pending_points_are_new_come_back_once_and_can_be_listed(name):
    searcher = set_up(name, watched(name), 60)
    first, second = searcher.ask(2), searcher.ask(1)
    assert searcher.ask().get("point_id").tolist() == [0, 1, 2]
    searcher.tell(searcher.evaluator.eval(searcher.problem, first[1]))
    assert np.array_equal(searcher.result().opt[0].X, first[1].X)
    for told, message in [(first[1], "unknown id 1"), (second, "lacks a value")]:
        with pytest.raises(ValueError, match=message):
            searcher.tell(told)
    assert (searcher.n_pending, searcher.ask().get("point_id").tolist()) == (2, [0, 2])
    with pytest.raises(ValueError, match="n=-1"):
        searcher.ask(-1)
    assert len(searcher.run().problem.seen) == 60


@our_three
@pytest.mark.parametrize("start", [7, 40])
def test_workers_may_join_in_the_middle_of_a_batch(name, start):
    budget = budget_for(name, 500)
    searcher = set_up(name, watched(name), budget)
    for _ in range(start * (3 if "MOPSO" in name else 1)):
        searcher.tell(searcher.evaluator.eval(searcher.problem, searcher.ask(1)))
    while searcher.has_next():
        batch = searcher.ask(8)
        assert len(batch) == min(8, budget - searcher.evaluator.n_eval)
        searcher.tell(searcher.evaluator.eval(searcher.problem, batch))
    assert len(searcher.problem.seen) == budget


@our_three
@pytest.mark.parametrize("kind", ["failing", "flat", "huge", "constrained", "one variable"])
def test_awkward_problems_with_several_workers(name, kind):
    calls = iter(range(10**6))
    functions = {
        "failing": lambda X: np.where((next(calls) < 40) | (X[:, 0] > 0.5), np.nan, bowl(X)),
        "flat": lambda X: 0 * bowl(X),
        "huge": lambda X: 1e300 * bowl(X),
    }
    options = {"constrained": {"G": lambda X: 0.5 - X[:, 0]}, "one variable": {"size": 1}}
    problem = watched(name, functions.get(kind, bowl), **options.get(kind, {}))
    asked, _, searcher = work(set_up(name, problem, budget_for(name, 600) + 30), 12)
    assert np.isfinite(asked).all()
    assert searcher.result().opt[0].feas


@our_three
def test_a_small_space_is_used_up_without_a_repeat(name):
    problem = Watched(Objective(bowl, n_obj(name)), low=0, up=4, size=2, vtype=int)
    asked = work(set_up(name, problem, 500, eliminate_duplicates=True), 4)[0]
    assert len(asked) == len(np.unique(asked, axis=0)) == 25


@our_three
@pytest.mark.parametrize("stop", [("n_gen", 3), ("n_eval", 130)])
def test_every_evaluation_is_in_one_generation(name, stop):
    searcher = algorithm(name).setup(watched(name), termination=stop, seed=1, save_history=True)
    asked, _, searcher = work(searcher, 5)
    assert sum(len(entry.off) for entry in searcher.history) == len(asked)


@every_algorithm
def test_off_holds_the_whole_generation(name):
    budget = budget_for(name, 450)
    result = minimize(watched(name), algorithm(name), ("n_eval", budget), save_history=True)
    X = np.concatenate([entry.off.get("X") for entry in result.history])
    assert np.array_equal(X, result.problem.seen)


def test_a_time_limit_is_checked_after_each_batch():
    searcher = pa.AdaptiveSearch().setup(watched("Firefly"), termination=("time", 100), seed=1)
    searcher.next()
    searcher.start_time -= 100
    searcher.run()
    assert len(searcher.problem.batches) == 2


@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveMOPSO"])
@pytest.mark.parametrize("size", [1, 7, 32])
def test_n_offsprings_sizes_every_batch_and_repeats_in_any_order(name, size):
    problem = watched(name)
    minimize(problem, algorithm(name, n_offsprings=size), ("n_eval", 224 * 3), seed=1)
    assert {len(batch) for batch in problem.batches} == {size}
    asked = work(set_up(name, watched(name), 224 * 3, n_offsprings=size), 10)[0]
    assert np.array_equal(asked, problem.seen)


@pytest.mark.parametrize(
    ("problem", "rounds", "bar"),
    [
        (ThesisProblem("weighted_sphere", shifted=True, rotated=True), 60, 1e-8),
        (ThesisProblem("rastrigin", shifted=True), 150, 1e-4),
        (get_problem("g7"), 80, 24.3063),
    ],
)
def test_adaptive_search_needs_few_rounds(problem, rounds, bar):
    searcher = pa.AdaptiveSearch(n_offsprings=32)
    assert minimize(problem, searcher, ("n_eval", 32 * rounds), seed=1).F[0] < bar


def test_the_surrogate_keeps_away_from_pending_points():
    problem = ThesisProblem("ackley", 3, shifted=True)
    searcher = pa.AdaptiveSurrogateSearch().setup(problem, termination=("n_eval", 100), seed=1)
    while searcher.evaluator.n_eval < 35:
        searcher.next()
    alone = np.array([copy.deepcopy(searcher).ask(1)[0].X for _ in range(2)])
    X = np.array([searcher.ask(1)[0].X for _ in range(12)])
    distances = np.linalg.norm(X[:, None] - X, axis=2)[np.triu_indices(12, 1)]
    radius = 10 * searcher._search.method.region.radius
    assert np.array_equal(*alone)
    assert distances.min() > 0.05 * radius


def told_out_of_order(algorithm, function, n_var, workers, budget):
    """The best value when each result that comes back is a random one of those in flight."""
    problem, rng = pa.as_problem(function, [(-5, 5)] * n_var), np.random.default_rng(0)
    algorithm.setup(problem, termination=("n_eval", budget), seed=1)
    flying = []
    while algorithm.has_next():
        flying += list(algorithm.ask(workers - len(flying)))
        individual = flying.pop(rng.integers(len(flying)))
        algorithm.evaluator.eval(problem, individual)
        algorithm.tell(individual)
    return algorithm.opt[0].f


def test_slopes_that_vanish_beside_many_workers_are_probed():
    def function(x):
        return 100 + (x[0] - 1) ** 4

    assert told_out_of_order(pa.AdaptiveSearch(), function, 4, 32, 700) < 100 + 1e-8


def test_a_point_that_comes_back_after_a_restart_is_only_recorded():
    def function(x):
        return np.sum((x - 1) ** 2)

    assert told_out_of_order(pa.AdaptiveSurrogateSearch(), function, 2, 8, 200) < 1e-8
