"""A journal's run carries on, extends and starts again without paying twice."""

import random
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from deap import benchmarks, tools
from pymoo import optimize
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.parallelization import StarmapParallelization

from deap_adaptive import eaAdaptive
from pymoo_adaptive import AdaptiveSearch, Checkpoint, as_problem, minimize, read_journal, resume

from .support import OURS, THEIRS, Bowl, algorithm, keep_rows, toolbox_for

pytestmark = pytest.mark.filterwarnings("error:The journal")
NAMES = [*OURS, *THEIRS]
X = ["x0", "x1", "x2"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def solve(name, path, budget, workers=None, seed=1, **kwargs):
    problem = Bowl(name)
    with ThreadPoolExecutor(workers or 1) as threads:
        kwargs |= {"executor": workers and threads, "journal": path, "seed": seed}
        return minimize(problem, algorithm(name), ("n_eval", budget), **kwargs), problem.seen


@pytest.mark.parametrize("name", NAMES)
def test_a_journal_alone_gives_the_plain_points_also_after_a_break(name, path):
    plain = Bowl(name)
    optimize.minimize(plain, algorithm(name), ("n_eval", 45), seed=1)
    whole, seen = solve(name, path, 45)
    assert seen == plain.seen[:45]
    keep_rows(path, 27)
    res, seen = solve(name, path, 45)
    assert seen == plain.seen[27:45]
    assert np.array_equal(res.F, whole.F) and res.algorithm.evaluator.n_eval == 45
    assert np.allclose(res.opt.get("mass"), 2 * res.opt.get("X")[:, 0])


@pytest.mark.parametrize("name", NAMES)
def test_each_call_may_have_other_workers_and_another_budget(name, path):
    solve(name, path, 30, seed=None)
    keep_rows(path, 7)
    for budget, workers, n_new in [(30, 4, 23), (41, 2, 11), (41, 3, 0), (20, 4, 0), (50, None, 9)]:
        res, seen = solve(name, path, budget, workers, seed=None)
        assert len(seen) == n_new
    keep_rows(path, 36)
    assert len(solve(name, path, 37, 5, seed=None)[1]) == 1
    res, seen = solve(name, path, 50, 5, seed=None)
    table = read_journal(path)
    assert len(seen) == 13 and sorted(table["id"]) == list(range(50))
    assert res.algorithm.evaluator.n_eval == 50
    assert "F" not in table or res.F[0] == table["F"].min()


@pytest.mark.parametrize("workers", [None, 3])
@pytest.mark.parametrize("name", NAMES)
def test_another_seed_starts_again_from_the_rows_and_says_so_once(name, workers, path):
    first = solve(name, path, 25, workers)[1]
    with pytest.warns(UserWarning, match="25 evaluations are kept"):
        finished, seen = solve(name, path, 25, workers, seed=2)
    assert not seen and finished.F is not None
    with pytest.warns(UserWarning, match="starts again"):
        second = solve(name, path, 40, workers, seed=2)[1]
    res, third = solve(name, path, 50, workers, seed=2)
    assert not any(x in first for x in second + third)
    table = read_journal(path)
    assert len(table) == res.algorithm.evaluator.n_eval == 50
    assert "F" not in table or res.F[0] == table["F"].min()


@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA"])
@pytest.mark.parametrize("limit", [("n_gen", 3), ("time", 0.1)])
def test_a_run_that_ended_on_another_limit_is_finished(name, limit, path):
    problems = Bowl(), Bowl()
    with ThreadPoolExecutor(2) as threads:
        for problem in problems:
            minimize(problem, algorithm(name), limit, executor=threads, journal=path)
    assert problems[0].seen and not problems[1].seen


@pytest.mark.parametrize("name", ["AdaptiveDifferenceSearch", "GA"])
def test_a_replay_is_silent_and_takes_over_the_checkpoint(name, path, tmp_path, capsys):
    file = tmp_path / "run.checkpoint"
    solve(name, path, 80, callback=Checkpoint(file))
    solve(name, path, 80, callback=Checkpoint(file), verbose=True)
    assert not capsys.readouterr().out
    solve(name, path, 120, callback=Checkpoint(file), verbose=True)
    assert "n_eval" in capsys.readouterr().out
    assert resume(file).evaluator.n_eval == 120


def test_evaluated_starting_points_are_not_counted(path):
    start = optimize.minimize(Bowl(), algorithm("GA"), ("n_gen", 1)).pop
    for budget in (20, 30):
        problem = Bowl()
        minimize(problem, AdaptiveSearch(sampling=start), ("n_eval", budget), journal=path)
    assert len(problem.seen) == 10


@pytest.mark.parametrize("make", [AdaptiveSearch, lambda: MixedVariableGA(pop_size=8)])
def test_mixed_variables_are_stored_by_name(make, path):
    variables = {
        "id": Integer(bounds=(0, 9)),
        "F": Real(bounds=(0, 1)),
        "kind": Choice(options=["a", "b", None]),
        "on": Binary(),
    }
    problem = as_problem(lambda x: x["id"] + x["F"] + x["on"], vars=variables, weights=(1,))
    for budget in (20, 120):
        res = minimize(problem, make(), ("n_eval", budget), journal=path, seed=1)
    table = read_journal(path)
    assert np.allclose(table["F"], table["x.id"] + table["x.F"] + table["on"])
    assert set(table["kind"]) == {"a", "b", None} and res.F[0] == -table["F"].max()


class Rounding(Bowl):
    def _evaluate(self, x, out, *args, **kwargs):
        out["X"] = x.round(1)
        super()._evaluate(out["X"], out)


@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA"])
def test_a_point_that_the_problem_moves_is_stored_as_moved(name, path):
    for budget in (20, 40):
        res = minimize(Rounding(), algorithm(name), ("n_eval", budget), journal=path)
    points = read_journal(path)[X].to_numpy()
    assert np.array_equal(points, points.round(1)) and np.array_equal(res.X, res.X.round(1))


def test_an_exception_keeps_the_rest_of_its_batch_and_the_callback_runs(path):
    called = []
    with ThreadPool(2) as pool:
        problem = Bowl(
            elementwise_runner=StarmapParallelization(pool.starmap),
            callback=lambda X, out: called.append(out["F"].shape),
        )
        problem.fails = lambda x: len(problem.seen) < 9 and x.tolist() == problem.seen[0]
        with pytest.raises(OSError, match="mesh"):
            minimize(problem, algorithm("GA"), ("n_eval", 16), journal=path)
        assert len(read_journal(path)) == 7
        minimize(problem, algorithm("GA"), ("n_eval", 16), journal=path, trust_journal=True)
    assert len(problem.seen) == 17 and called == [(1, 1)] * 16


@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveDifferenceSearch"])
def test_deap_gives_the_plain_run_after_ctrl_c_in_the_same_process(name, path, tmp_path):
    seen = []

    def evaluate(individual):
        seen.append(list(individual))
        if len(seen) == 130:
            raise KeyboardInterrupt
        individual.note = "checked"
        return (-benchmarks.sphere(individual)[0],)

    def run(toolbox, **kwargs):
        stats, famous = tools.Statistics(lambda one: one.fitness.values), tools.HallOfFame(3)
        stats.register("max", np.max)
        random.seed(4)
        _, logbook = eaAdaptive(toolbox, 70, famous, stats, **kwargs)
        return list(logbook), [(one, one.note) for one in famous if hasattr(one, "note")]

    plain = run(toolbox_for(evaluate, name, (2.0,), seed=None))
    toolbox = toolbox_for(evaluate, name, (2.0,), seed=None)
    files = {"journal": path, "checkpoint": tmp_path / "run.checkpoint", "resume": True}
    with pytest.raises(KeyboardInterrupt):
        run(toolbox, **files)
    assert run(toolbox, **files) == plain
    assert seen[70:129] + seen[130:] == seen[:70]
    assert read_journal(path)["F"].max() == plain[1][0][0].fitness.values[0] < 0


def test_deap_starts_again_under_another_strategy(path):
    with ThreadPoolExecutor(3) as threads:
        eaAdaptive(toolbox_for(benchmarks.sphere), 30, journal=path, executor=threads)
        toolbox, famous = toolbox_for(benchmarks.sphere, "ParticleSwarm"), tools.HallOfFame(1)
        with pytest.warns(UserWarning, match="starts again"):
            eaAdaptive(toolbox, 40, journal=path, executor=threads)
        _, logbook = eaAdaptive(toolbox, 55, famous, journal=path, executor=threads)
    table = read_journal(path)
    assert sum(logbook.select("nevals")) == len(table) == 55
    assert famous[0].fitness.values[0] == table["F"].min()
