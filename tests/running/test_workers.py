"""Failures cost only themselves, on local workers, executors and Dask."""

import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from loky import cpu_count
from pymoo import optimize
from pymoo.problems import get_problem

from deap_adaptive import eaAdaptive
from pymoo_adaptive import as_problem, minimize, point_id, read_journal

from .support import THEIRS, Bowl, algorithm, is_gone, toolbox_for

BOX = [(-1, 1)] * 3


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def test_a_hang_a_crash_and_an_exception_leave_no_process(path, tmp_path):
    def simulate(x):
        if point_id() in (1, 2, 3):
            sleep = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
            children = subprocess.Popen(sleep), subprocess.Popen(sleep, start_new_session=True)
            for child in children:
                (tmp_path / f"{child.pid}.pid").touch()
        if point_id() == 1:
            children[0].wait()
        if point_id() == 2:
            os._exit(3)
        if point_id() == 3:
            raise OSError("the mesh is broken")
        return point_id()

    def check(algorithm):
        pids = [int(file.stem) for file in tmp_path.glob("*.pid")]
        assert len(pids) == 6 and all(map(is_gone, pids))

    settings = {"workers": 2, "timeout": 2, "journal": path, "callback": check}
    minimize(as_problem(simulate, BOX), algorithm("GA"), ("n_eval", 16), **settings)
    table = read_journal(path).set_index("id").sort_index()
    assert list(table["status"]) == ["ok", "timeout", "crashed", "error", *["ok"] * 12]
    assert "exit code 3" in table["error"][2] and table["error"][3].endswith("mesh is broken")
    assert table["F"].dropna().to_dict() == {i: i for i in (0, *range(4, 16))}


def test_a_vectorised_problem_keeps_its_callback_and_excluded_attributes():
    problem, called = get_problem("ackley"), []
    problem.exclude_from_serialization = ["a"]
    problem.callback = lambda X, out: called.append(len(X))
    res = minimize(problem, algorithm("DE"), ("n_eval", 24), seed=1, timeout=600)
    assert called == [1] * 24
    assert (
        pytest.approx(optimize.minimize(problem, algorithm("DE"), ("n_eval", 24), seed=1).F)
        == res.F
    )


@pytest.mark.parametrize("n_ieq", [0, 1])
@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveMOPSO", *THEIRS])
def test_failed_points_are_never_the_result(name, n_ieq):
    problem = Bowl(name, fails=lambda x: x[0] > 0.1, n_ieq_constr=n_ieq)
    with ThreadPoolExecutor(3) as threads:
        res = minimize(problem, algorithm(name), ("n_eval", 61), seed=1, executor=threads)
    assert res.algorithm.evaluator.n_eval == 61 <= len(problem.seen) <= 64  # with checks
    assert (res.opt.get("X")[:, 0] <= 0.1).all() and (res.F < 10).all()


@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA"])
def test_without_a_success_there_is_no_optimum(name, path):
    with pytest.warns(RuntimeWarning, match="All 20 evaluations failed"):
        res = minimize(
            as_problem(lambda x: np.nan, BOX), algorithm(name), ("n_eval", 20), journal=path
        )
    assert res.X is None


@pytest.mark.parametrize(("budget", "local"), [(3, False), (100, False), (100, True)])
def test_a_bug_is_raised_and_does_not_count_after_the_fix(budget, local, path):
    def mistaken(x):
        return x[7]

    with ThreadPoolExecutor(2) as threads:
        settings = {"workers": 1} if local else {"executor": threads}
        with pytest.raises(IndexError) as caught:
            minimize(as_problem(mistaken, BOX), None, ("n_eval", budget), journal=path, **settings)
    assert "x[7]" in "".join(traceback.format_exception(caught.value))
    minimize(as_problem(sum, BOX), None, ("n_eval", 3), journal=path)
    assert list(read_journal(path)["status"]) == ["ok"] * 3


def test_quick_failures_are_no_bug_while_an_earlier_point_runs():
    many_failed = threading.Event()

    def simulate(x):
        if point_id() % 10**9 == 0:
            return float(many_failed.wait())
        if point_id() == 14:
            many_failed.set()
        raise OSError

    with ThreadPoolExecutor(2) as threads:
        res = minimize(
            as_problem(simulate, BOX), algorithm("ParticleSwarm"), ("n_eval", 20), executor=threads
        )
    assert res.F == 1


def test_a_wrong_shape_is_a_bug():
    with ThreadPoolExecutor(2) as threads, pytest.raises(ValueError, match="each of the 1 weights"):
        eaAdaptive(toolbox_for(sum), 50, executor=threads)


def test_a_broken_spawned_pool_raises_with_the_rest_in_the_journal(path):
    toolbox = toolbox_for(lambda x: os._exit(1) if point_id() == 5 else (x[0],), container="array")
    pickle.loads(pickle.dumps(toolbox.generate.args[0]))  # DEAP gives its name to a new class
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.raises(BrokenExecutor):
        eaAdaptive(toolbox, 20, executor=pool, journal=path)
    assert list(read_journal(path)["id"]) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "mistake",
    [
        {"workers": 0},
        {"workers": 1.5},
        {"timeout": -1},
        {"journal": "."},
        {"journal": 3},
        {"retry_failed": True},
        {"executor": ThreadPoolExecutor},
        {"algorithm": ("n_eval", 5)},
    ],
)
def test_a_bad_keyword_is_named(mistake):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(mistake))}="):
        minimize(problem := Bowl(), **mistake)
    assert not problem.seen


def test_a_problem_that_cannot_be_sent_is_refused():
    problem = Bowl(exclude_from_serialization=["licence"])
    problem.licence = threading.Lock()
    with pytest.raises(TypeError, match=r"cannot be sent.*licence.*ThreadPoolExecutor"):
        minimize(problem, workers=2)


@pytest.mark.parametrize(
    ("name", "budget", "chosen"),
    [
        ("NSGA2", 400, "AdaptiveMOPSO"),
        ("", 20, "AdaptiveSurrogateSearch"),
        ("", 400, "AdaptiveSearch"),
    ],
)
def test_an_algorithm_is_chosen(name, budget, chosen):
    assert type(minimize(Bowl(name), termination=("n_eval", budget)).algorithm).__name__ == chosen


def test_workers_share_the_cores_and_say_if_they_share_random_numbers(monkeypatch, tmp_path):
    def simulate(x):
        from threadpoolctl import threadpool_info

        (tmp_path / str(os.getpid())).touch()
        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)
        return max(pool["num_threads"] for pool in threadpool_info()) + 0 * rng.random()

    for name in [name for name in os.environ if name.endswith("_NUM_THREADS")]:
        monkeypatch.delenv(name)
    rng = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="draw the same numbers"):
        res = minimize(as_problem(simulate, BOX), algorithm("GA"), ("n_eval", 4), workers=2)
    assert res.F[0] == max(cpu_count() // 2, 1)


NESTED = """
import multiprocessing
def load_case(a):
    return a * a
def simulate(x):
    total = 0
    for method in (None, "spawn"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            total += sum(pool.map(load_case, [2, 3]))
    return total
if __name__ == "__main__":
    from pymoo_adaptive import Firefly, as_problem, minimize
    assert minimize(as_problem(simulate, [(0, 1)]), Firefly(), ("n_eval", 1), workers=1).F == 26
"""


def test_an_objective_may_use_a_pool_of_its_own(tmp_path):
    (tmp_path / "script.py").write_text(NESTED)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, check=True)
