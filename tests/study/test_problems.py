"""A study treats a problem's pool, callback and outputs as `minimize` does."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.parallelization.dask import DaskParallelization
from pymoo.parallelization.joblib import JoblibParallelization
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.problems.functional import FunctionalProblem

from tests.support import Objective, Watched

from .test_compare import SEEN, compare


def assert_as_minimize(problem, **options):
    run = compare({"p": problem}, {"a": GA(6)}, 12, 1, **options).runs.iloc[0]
    assert run["value"] == minimize(problem, GA(6), ("n_eval", 12), seed=0).F[0], run["error"]


def with_runner(runner, **options):
    return FunctionalProblem(2, np.sum, xl=0, xu=1, elementwise_runner=runner, **options)


class Remote:
    """A runner of the user's own, which leaves its pool out of a pickle."""

    def __init__(self, pool):
        self.pool = pool

    def __call__(self, f, X):
        return self.pool.map_async(f, X).get(60)

    def __getstate__(self):
        return {}


def test_a_process_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:

        def starmap(f, rows):
            SEEN.extend(rows)
            return pool.starmap_async(f, rows).get(60)

        problem = with_runner(StarmapParallelization(starmap), constr_ieq=[np.min])
        assert_as_minimize(ConstraintsAsPenalty(problem))
        assert len(SEEN) == 24
        assert_as_minimize(with_runner(StarmapParallelization(starmap)), n_jobs=2)
        assert_as_minimize(with_runner(Remote(pool)), n_jobs=2)


def test_joblib_and_dask_runners():
    from dask.distributed import Client

    for n_jobs in (1, 2):
        assert_as_minimize(with_runner(JoblibParallelization(2)), n_jobs=n_jobs)
    options = {"dashboard_address": None, "host": "127.0.0.1", "protocol": "tcp://"}
    with Client(n_workers=1, threads_per_worker=1, processes=False, **options) as client:
        for workers in ({}, {"executor": client}, {"n_jobs": 2}):
            assert_as_minimize(with_runner(DaskParallelization(client)), **workers)


class OwnPool(Problem):
    def __init__(self, pool):
        super().__init__(n_var=2, xl=0, xu=1)
        self.pool = pool

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.array(list(self.pool.map(np.sum, X, timeout=20)))

    def __getstate__(self):
        return {name: value for name, value in vars(self).items() if name != "pool"}


def test_what_cannot_leave_runs_here(caplog):
    with ThreadPoolExecutor(1) as pool:
        for workers in ({}, {"n_jobs": 2}, {"executor": pool}):
            assert_as_minimize(OwnPool(pool), **workers)
    assert caplog.text.count("runs in this process") == 2


@pytest.mark.parametrize("extra", [None, threading.Lock()])
def test_excluded_attributes_are_there_in_every_run(extra):
    problem = Watched(Objective(), exclude_from_serialization=["objective", "extra"])
    problem.extra = extra
    assert_as_minimize(problem, n_jobs=2)


def test_a_callback_sees_every_point_and_may_change_its_values():
    def callback(X, out):
        SEEN.extend(X)
        out["F"] = 5 - out["F"]

    problem = Watched(Objective(), callback=callback)
    assert_as_minimize(problem)
    compare({"p": problem}, {"a": GA(6)}, 15, 1)
    assert len(SEEN) == 15


class OwnViolation(Problem):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = X.sum(1) if self.n_obj == 1 else X
        out["CV"] = np.maximum(0, 1 - X.sum(1))[:, None]


def test_a_problems_own_violation_counts():
    assert_as_minimize(OwnViolation(n_var=2, xl=0, xu=1))
    problems = {"p": OwnViolation(n_var=2, n_obj=2, xl=0, xu=1)}
    front = compare(problems, {"a": NSGA2(6)}, 15, 1).runs["solution"][0]
    assert np.sum(front, axis=1).min() >= 1
