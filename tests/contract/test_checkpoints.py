import json
import multiprocessing.pool
import os
import shutil
import signal
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from deap import tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import CallbackCollection
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.termination.default import DefaultSingleObjectiveTermination

import deap_adaptive
from pymoo_adaptive import AdaptiveDifferenceSearch, Callbacks, Checkpoint, resume
from pymoo_adaptive.problems import ThesisProblem
from tests.support import (
    algorithm,
    both_front_ends,
    bowl,
    budget_for,
    every_algorithm,
    is_expensive,
    n_obj,
    solve,
    strategy,
    toolbox_for,
    watched,
)

from .test_long_runs import OneAtATime, unbroken

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs" / "run.checkpoint"


class Snapshots(Checkpoint):
    def _write(self, run, front_end, objective, content, n_eval):
        super()._write(run, front_end, objective, content, n_eval)
        shutil.copy(self.path, self.path.with_name(f"{n_eval}.copy"))


@every_algorithm
def test_any_checkpoint_resumes_exactly(name, path):
    budget = budget_for(name, 900)
    callback = Snapshots(path, every_evals=budget // 7)
    expected = minimize(
        watched(name), algorithm(name), ("n_eval", budget), seed=1, callback=callback
    )
    copies = list(path.parent.glob("*.copy"))
    assert len(copies) >= 3
    for copy in copies:
        result = resume(copy).run()
        assert np.array_equal(result.problem.seen, expected.problem.seen)
        assert np.array_equal(result.X, expected.X)


@every_algorithm
def test_deap_resumes_with_its_logbook_and_hall_of_fame(name, path):
    def run(function, **options):
        problem, famous = watched(name, function), tools.HallOfFame(3)
        stats = tools.Statistics(lambda individual: individual.fitness.values)
        stats.register("min", np.min)
        toolbox = toolbox_for(strategy(name, seed=1), problem)
        outcome = deap_adaptive.eaAdaptive(toolbox, budget_for(name), famous, stats, **options)
        return *outcome, list(famous), len(problem.seen)

    calls = iter(range(budget_for(name) * n_obj(name) * 3 // 4))
    with pytest.raises(ZeroDivisionError):
        run(lambda X: bowl(X) + 0 / (next(calls, None) is not None), checkpoint=path, resume=True)
    resumed, expected = run(bowl, checkpoint=path, resume=True), run(bowl)
    assert resumed[:3] == expected[:3]
    assert resumed[3] < expected[3]


def run_to_the_end(front, path, ready, kill_in_write):
    writes = iter(range(kill_in_write, -1, -1))

    def die_in_a_write(descriptor):
        if not os.path.isdir(descriptor) and next(writes, None) == 0:
            os.ftruncate(descriptor, 100)
            os.kill(os.getpid(), signal.SIGKILL)

    os.fsync = die_in_a_write
    ready.set()
    name, problem = "AdaptiveDifferenceSearch", ThesisProblem("rastrigin", 5, shifted=True)
    if front == "deap":
        searcher = strategy(name, -5, 5, 5, seed=1)
        checkpoint = deap_adaptive.Checkpoint(path, every_evals=1)
        toolbox = toolbox_for(searcher, problem)
        deap_adaptive.eaAdaptive(toolbox, 4000, checkpoint=checkpoint, resume=True)
    elif path.exists():
        resume(path).run()
    else:
        callback = Checkpoint(path, every_evals=1)
        minimize(problem, algorithm(name), ("n_eval", 4000), seed=1, callback=callback)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
@both_front_ends
def test_sigkill_at_any_moment_changes_nothing(front, path):
    context = multiprocessing.get_context("spawn")
    # A count of writes kills from inside a write, and a delay from outside.
    for kill_in_write, delay in [(0, None), (5, None), (-1, 0.03), (-1, 0.07), (-1, None)]:
        ready = context.Event()
        process = context.Process(target=run_to_the_end, args=(front, path, ready, kill_in_write))
        process.start()
        assert ready.wait(60)
        if delay:
            time.sleep(delay)
            process.kill()
        process.join()
        assert delay or process.exitcode == (-signal.SIGKILL if kill_in_write >= 0 else 0)
    name, problem = "AdaptiveDifferenceSearch", ThesisProblem("rastrigin", 5, shifted=True)
    if front == "deap":
        searcher = strategy(name, -5, 5, 5)
        deap_adaptive.eaAdaptive(toolbox_for(searcher, problem), 1, checkpoint=path, resume=True)
        X = searcher.best[0]
    else:
        X = resume(path).result().X
    assert np.array_equal(X, solve(front, name, problem, 4000)[0][0])
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def saved(path, problem=None, searcher=None, termination=("n_eval", 50), **options):
    options.setdefault("callback", Checkpoint(path))
    searcher = searcher or AdaptiveDifferenceSearch()
    return minimize(problem or watched("Firefly"), searcher, termination, seed=1, **options)


def test_what_cannot_be_pickled_is_asked_for(path):
    def schedule(progress):
        return 0.1

    problem = watched("Firefly", lambda X: bowl(X))
    saved(path, problem, AdaptiveDifferenceSearch(schedule=schedule))
    with pytest.raises(ValueError, match=r"resume\(path, problem=\.\.\.\)"):
        resume(path)
    with pytest.raises(ValueError, match="schedule="):
        resume(path, problem=problem)
    with pytest.raises(ValueError, match="x0 has the lower and upper bounds"):
        resume(path, problem=watched("Firefly", up=2), schedule=schedule)
    resume(path, ("n_eval", 130), problem=problem, schedule=schedule).run()
    assert np.array_equal(
        problem.seen, unbroken("AdaptiveDifferenceSearch", 130, schedule=schedule)
    )


def test_a_lost_pool_is_asked_for(path):
    with multiprocessing.pool.ThreadPool(1) as pool:
        saved(path, OneAtATime(1, elementwise_runner=StarmapParallelization(pool.starmap)))
    with pytest.raises(ValueError, match="lost its pool"):
        resume(path)


@pytest.mark.parametrize("searcher", [AdaptiveDifferenceSearch(), GA(pop_size=10)])
@pytest.mark.parametrize("termination", [("n_gen", 9), DefaultSingleObjectiveTermination(period=3)])
def test_any_algorithm_under_any_termination(searcher, termination, path):
    callback = CallbackCollection(Snapshots(path, every_evals=30))
    expected = saved(path, None, searcher, termination, callback=callback)
    for copy in path.parent.glob("*.copy"):
        assert np.array_equal(resume(copy).run().problem.seen, expected.problem.seen)


def test_another_runs_file_is_not_replaced(path):
    saved(path)
    content, problem = path.read_bytes(), watched("Firefly")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        saved(path, problem)
    with pytest.raises(FileExistsError):
        deap_adaptive.eaAdaptive(toolbox_for(strategy("Firefly"), problem), 9, checkpoint=path)
    assert not problem.batches
    assert path.read_bytes() == content
    saved(path, termination=("n_eval", 7), callback=Checkpoint(path, overwrite=True))
    assert resume(path).evaluator.n_eval == 7


def test_deap_refuses_to_resume_another_strategy(path):
    def run(name, **options):
        toolbox = toolbox_for(strategy(name, **options), watched(name))
        deap_adaptive.eaAdaptive(toolbox, 30, checkpoint=path, resume=True)

    run("ParticleSwarm")
    with pytest.raises(ValueError, match="ParticleSwarm, not Firefly"):
        run("Firefly")
    with pytest.raises(ValueError, match=r"w=0\.729"):
        run("ParticleSwarm", w=0.5)
    with pytest.raises(ValueError, match="written by deap"):
        resume(path)


def test_a_truncated_or_newer_file_is_refused_by_name(path):
    saved(path)
    content = path.read_bytes()
    for length in (0, 40, len(content) // 2, len(content) - 5):
        path.write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"run\.checkpoint is truncated"):
            resume(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("state.json", json.dumps({"format": 99, "front_end": "pymoo"}))
    with pytest.raises(ValueError, match=r"run\.checkpoint has checkpoint format 99"):
        resume(path)


def test_an_error_between_batches_saves_too(path):
    def fails_late(searcher):
        if searcher.n_gen == 5:
            raise KeyboardInterrupt

    callback = Callbacks(Checkpoint(path, every_evals=1000), fails_late)
    with pytest.raises(KeyboardInterrupt):
        saved(path, termination=("n_eval", 500), callback=callback)
    assert resume(path, callback=len).evaluator.n_eval == 100


def test_a_file_belongs_to_one_run(path):
    shared = Checkpoint(path)
    saved(path, callback=shared)
    with pytest.raises(FileExistsError):
        saved(path, callback=shared)
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    deap_adaptive.eaAdaptive(toolbox, 20)
    with pytest.raises(FileExistsError):
        deap_adaptive.eaAdaptive(toolbox, 40, checkpoint=path)


def test_the_logbook_spans_several_calls(path):
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    for budget in (40, 80):
        deap_adaptive.eaAdaptive(toolbox, budget, checkpoint=path)
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    _, logbook = deap_adaptive.eaAdaptive(toolbox, 120, checkpoint=path, resume=True)
    assert logbook.select("gen", "nevals") == (list(range(6)), [20] * 6)


def test_a_replacement_is_used_or_refused(path):
    saved(path)
    with pytest.raises(ValueError, match="schedule cannot be replaced"):
        resume(path, schedule=abs)
    seen = resume(path, ("n_eval", 80), repair=RoundingRepair()).run().problem.seen
    assert np.array_equal(seen[60:], seen[60:].round())


@every_algorithm
@both_front_ends
def test_format_1_opens_and_carries_on(name, front, path):
    """Each fixture is a run of 30 evaluations out of 200, with seed 1."""
    with zipfile.ZipFile(FIXTURES / "checkpoints-1.zip") as archive:
        if f"{front}-{name}" not in archive.namelist():
            pytest.skip("the algorithm is newer than the fixture")
        path = archive.extract(f"{front}-{name}", path.parent)
    problem, budget = watched(name), 70 if is_expensive(name) else 400
    if front == "pymoo":
        searcher = resume(path, ("n_eval", budget), problem=problem)
        before = searcher.opt.get("X", "F")
        after = searcher.run().opt.get("F")
    else:
        searcher = strategy(name)
        toolbox = toolbox_for(searcher, problem)
        deap_adaptive.eaAdaptive(toolbox, 30, checkpoint=path, resume=True)
        before = searcher.best, [individual.fitness.values for individual in searcher.best]
        deap_adaptive.eaAdaptive(toolbox, budget)
        after = [individual.fitness.values for individual in searcher.best]
    assert problem.objective(before[0]) == pytest.approx(np.array(before[1]))
    assert len(problem.seen) == budget - 30
    assert np.min(after) <= np.min(before[1])
