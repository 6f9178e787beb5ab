import copy
import multiprocessing
import pickle
import signal

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.parallelization.joblib import JoblibParallelization
from pymoo.parallelization.starmap import StarmapParallelization

from deap_adaptive import eaAdaptive
from tests.support import (
    Objective,
    algorithm,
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


def unbroken(name, budget=None, **kwargs):
    problem = watched(name)
    solve("pymoo", name, problem, budget or budget_for(name), **kwargs)
    return problem.seen


def set_up(name, problem=None, **kwargs):
    termination = ("n_eval", budget_for(name))
    return algorithm(name).setup(
        problem or watched(name), termination=termination, seed=1, **kwargs
    )


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(2) as workers:
        yield workers


@every_algorithm
@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_an_error_reaches_the_caller_and_the_run_carries_on(name, error):
    def breaks_once(X):
        if len(problem.batches) == 2 and not raised:
            raised.append(True)
            raise error
        return bowl(X)

    problem, raised = watched(name, breaks_once), []
    searcher = set_up(name, problem)
    with pytest.raises(error):
        searcher.run()
    searcher.run()
    assert np.array_equal(problem.seen, unbroken(name))

    problem, raised = watched(name, breaks_once), []
    toolbox = toolbox_for(strategy(name, seed=1), problem)
    with pytest.raises(error):
        eaAdaptive(toolbox, budget_for(name))
    eaAdaptive(toolbox, budget_for(name))
    assert np.array_equal(problem.seen, unbroken(name))


@pytest.fixture
def ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@every_algorithm
@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("step", ["propose", "learn"])
def test_ctrl_c_inside_the_method_waits_until_the_state_is_whole(name, step):
    searcher, handler = set_up(name), signal.getsignal(signal.SIGINT)
    method = searcher._search.method

    def interrupted(*args):
        delattr(method, step)
        result = getattr(method, step)(*args)
        signal.raise_signal(signal.SIGINT)
        return result

    setattr(method, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        searcher.run()
    assert signal.getsignal(signal.SIGINT) is handler
    searcher.run()
    assert np.array_equal(searcher.problem.seen, unbroken(name))


class Copier:
    def __init__(self):
        self.copies = []

    def __call__(self, searcher):
        if searcher.n_gen == 2 and not self.copies:
            self.copies.append(None)
            self.copies.append(copy.deepcopy(searcher))


def finish(searcher):
    searcher.run()
    return searcher.problem.seen, searcher.n_gen


@every_algorithm
def test_copies_continue_exactly(name, pool):
    copier = Copier()
    expected, generations = finish(set_up(name, callback=copier))
    seen, n_gen = pool.apply(finish, [copier.copies[1]])
    assert np.array_equal(seen, expected)
    assert n_gen == generations

    searcher = set_up(name)
    while searcher.has_next():
        asked = searcher.ask()
        searcher = pickle.loads(pickle.dumps(searcher))
        searcher.tell(searcher.evaluator.eval(searcher.problem, asked))
        searcher = copy.deepcopy(searcher)
    assert np.array_equal(searcher.problem.seen, expected)

    problem, searcher = watched(name), strategy(name, seed=1, max_evals=budget_for(name))
    while searcher.n_eval < budget_for(name):
        toolbox = toolbox_for(searcher, problem)
        batch = toolbox.generate()
        for individual in batch:
            individual.fitness.values = toolbox.evaluate(individual)
        searcher = copy.deepcopy(searcher)
        searcher.update(batch)
    assert np.array_equal(problem.seen, expected)
    assert pickle.loads(pickle.dumps(searcher)).n_eval == budget_for(name)


@every_algorithm
def test_a_finished_run_takes_a_larger_budget(name):
    budget, problem = budget_for(name), watched(name)
    first = minimize(problem, algorithm(name, max_evals=budget), ("n_eval", 27), seed=1)
    first.algorithm.extend(("n_eval", budget)).run()
    assert np.array_equal(problem.seen, unbroken(name))
    first.algorithm.extend(("n_eval", budget + 11)).run()
    assert len(problem.seen) == budget + 11

    problem = watched(name)
    toolbox = toolbox_for(strategy(name, seed=1), problem)
    for total in (27, 27, 50):
        eaAdaptive(toolbox, total)
        assert len(problem.seen) == total


@every_algorithm
def test_pending_points_and_their_ids(name):
    searcher = set_up(name)
    searcher.next()
    asked = searcher.evaluator.eval(searcher.problem, searcher.ask())
    stranger, blank = copy.deepcopy(asked), searcher.ask()
    stranger[0].set("point_id", 10**6)
    doubled = [*asked, asked[0]]
    for told, message in [
        (stranger, "unknown id 1000000"),
        (asked[1:], "missing"),
        (doubled, "twice"),
        (blank, "lacks a value"),
    ]:
        with pytest.raises(ValueError, match=message):
            searcher.tell(told)
        assert np.array_equal(searcher.ask().get("X"), asked.get("X"))
    searcher.tell(copy.deepcopy(asked)[::-1])
    with pytest.raises(ValueError, match="unknown id"):
        searcher.tell(asked)
    assert np.array_equal(finish(searcher)[0], unbroken(name))


@every_algorithm
def test_pending_individuals_and_their_ids(name):
    searcher = strategy(name, seed=1)
    toolbox = toolbox_for(searcher, watched(name))
    batch = toolbox.generate()
    with pytest.raises(ValueError, match="lacks a value"):
        toolbox.update(batch)
    with pytest.raises(ValueError, match="unknown id None"):
        toolbox.update([type(batch[0])(individual) for individual in batch])
    assert toolbox.generate() == batch
    clones = [toolbox.clone(individual) for individual in reversed(batch)]
    for clone in clones:
        clone[:] = [round(value, 2) for value in clone]
        clone.fitness.values = toolbox.evaluate(clone)
    toolbox.update(clones)
    assert [clone.point_id for clone in clones] == list(reversed(range(len(batch))))
    assert all(individual in clones for individual in searcher.population)


@every_algorithm
def test_the_state_does_not_grow_and_history_works(name):
    searcher = set_up(name, save_history=True)
    history = searcher.run().history
    assert [entry.n_gen for entry in history] == list(range(1, len(history) + 1))
    best = [entry.opt.get("F").min() for entry in history]
    assert best == sorted(best, reverse=True)
    if not is_expensive(name):  # a surrogate keeps every evaluation, as its docstring says
        short, long = (
            minimize(watched(name), algorithm(name), ("n_eval", n), seed=1) for n in (1000, 10_000)
        )
        sizes = [len(pickle.dumps(run.algorithm._search)) for run in (short, long)]
        assert sizes[1] < 2 * sizes[0]


class OneAtATime(ElementwiseProblem):
    def __init__(self, n_obj, **kwargs):
        super().__init__(n_var=3, n_obj=n_obj, xl=-1, xu=1, **kwargs)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = Objective(bowl, self.n_obj)([x])[0]


def evaluate(objective, individual):
    return tuple(objective([individual])[0])


@every_algorithm
def test_pools_get_whole_batches_and_change_nothing(name, pool):
    budget, sizes = budget_for(name, 120), []
    serial = watched(name)
    expected = solve("pymoo", name, serial, budget)[0]

    def counted(mapper):
        return lambda function, batch: sizes.append(len(batch)) or mapper(function, batch)

    runner = StarmapParallelization(counted(pool.starmap))
    problem = OneAtATime(n_obj(name), elementwise_runner=runner)
    assert np.array_equal(solve("pymoo", name, problem, budget)[0], expected)

    searcher = strategy(name, seed=1)
    toolbox = toolbox_for(searcher, serial)
    toolbox.register("evaluate", evaluate, serial.objective)
    toolbox.register("map", counted(pool.map))
    eaAdaptive(toolbox, budget)
    assert np.array_equal(searcher.best, expected)
    assert sizes == 2 * [len(batch) for batch in serial.batches]
    if np.median(sizes) == 1:
        assert "sequential" in type(searcher).__doc__


def test_the_joblib_runner():
    problem = OneAtATime(1, elementwise_runner=JoblibParallelization(n_jobs=2))
    expected = solve("pymoo", "Firefly", watched("Firefly"), 50)[0]
    assert np.array_equal(solve("pymoo", "Firefly", problem, 50)[0], expected)
