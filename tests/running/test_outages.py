"""An objective that cannot run at all does not use up the budget."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from deap_adaptive import eaAdaptive
from pymoo_adaptive import AdaptiveSearch, Checkpoint, as_problem, minimize, point_id, read_journal

from .support import algorithm, toolbox_for

pytestmark = pytest.mark.filterwarnings(
    "ignore:The checkpoint", "error:The journal", "ignore:.*To check"
)


def solve(name, folder, budget, down=False):
    def simulator(x):
        if down:
            raise ConnectionError("no licence")
        return (sum(x),)

    path = folder / "run.jsonl"
    with ThreadPoolExecutor(3) as threads:
        settings = {"executor": threads, "journal": path, "trust_journal": True}
        checkpoint = Checkpoint(folder / "run.checkpoint")
        if name == "deap":
            eaAdaptive(toolbox_for(simulator), budget, checkpoint=checkpoint, **settings)
        else:
            problem, limit = as_problem(simulator, [(-1, 1)] * 3), ("n_eval", budget)
            minimize(problem, algorithm(name), limit, callback=checkpoint, **settings)
    return list(read_journal(path)["status"])


@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA", "deap"])
def test_an_outage_at_the_start_of_any_call_costs_nothing(name, tmp_path):
    with pytest.raises(ConnectionError):
        solve(name, tmp_path, 20, down=True)
    assert solve(name, tmp_path, 20) == ["ok"] * 20
    before = (tmp_path / "run.jsonl").read_bytes()
    with pytest.raises(ConnectionError):
        solve(name, tmp_path, 60, down=True)
    assert (tmp_path / "run.jsonl").read_bytes() == before
    assert solve(name, tmp_path, 60) == ["ok"] * 60


def test_an_outage_in_the_last_few_points_costs_nothing(tmp_path):
    solve("GA", tmp_path, 20)
    with pytest.raises(ConnectionError):
        solve("GA", tmp_path, 23, down=True)
    assert solve("GA", tmp_path, 23) == ["ok"] * 23


def run(name, simulate, path, budget, n_threads=3, **settings):
    with ThreadPoolExecutor(n_threads) as threads:
        settings |= {"executor": threads, "journal": path}
        if name == "deap":
            eaAdaptive(toolbox_for(lambda x: (simulate(x),)), budget, **settings)
        else:
            problem = as_problem(simulate, [(-1, 1)] * 3)
            minimize(problem, algorithm(name), ("n_eval", budget), seed=1, **settings)
    return read_journal(path)


class Licence:
    """It runs out after some evaluations. The last that has it ends only after many have failed."""

    def __init__(self, n_left):
        self.n_left, self.lock, self.n_refused = n_left, threading.Lock(), 0

    def __call__(self, x):
        with self.lock:
            self.n_left -= 1
            n_left = self.n_left
        if n_left < 0:
            self.n_refused += 1
            raise ConnectionError("no licence")
        deadline = time.monotonic() + 0.1 * (n_left == 0)
        while self.n_refused < 12 and time.monotonic() < deadline:
            time.sleep(0.001)
        return sum(v * v for v in x)


@pytest.mark.parametrize("n_threads", [1, 6])
@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveSurrogateSearch", "GA", "deap"])
def test_an_outage_in_mid_run_stops_the_run_and_leaves_no_trace(name, n_threads, tmp_path):
    path, licence = tmp_path / "run.jsonl", Licence(21)
    with pytest.raises(RuntimeError, match=r"outage.*run the script again.*no licence"):
        run(name, licence, path, 60, n_threads)
    assert list(read_journal(path)["status"]) == ["ok"] * 21
    assert licence.n_refused <= 12 + 2 * n_threads
    licence.n_left = 39
    assert list(run(name, licence, path, 60, n_threads)["status"]) == ["ok"] * 60


def test_a_run_that_was_killed_in_a_streak_tries_those_points_again(tmp_path):
    def simulate(x):
        if point_id() == 25 and not copies:
            copies.append(path.read_bytes())
        return x[9] if 20 <= point_id() <= 25 and len(copies) < 2 else sum(x)

    path, copies = tmp_path / "run.jsonl", []
    with pytest.warns(UserWarning, match="IndexError"):
        run("GA", simulate, path, 30, 1)
    path.write_bytes(copies[0])
    copies.append("mended")
    assert list(run("GA", simulate, path, 30, 1, trust_journal=True)["status"]) == ["ok"] * 30


def test_errors_that_are_their_points_own_count_and_are_checked_rarely(tmp_path):
    def simulate(x):
        calls.append(point_id())
        return x[9] if 5 <= point_id() < 10**9 else sum(x)

    calls = []
    for _ in range(2):
        with pytest.warns(UserWarning, match="45 of 50 .* 45 times.*IndexError.*retry_failed"):
            assert len(run("GA", simulate, tmp_path / "run", 50, 1)) == 50
        assert len(calls) == 50 + 3  # after 10 errors, after 20 more, and at the end


@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA", "deap"])
def test_a_mended_typo_gets_its_budget_back(name, tmp_path):
    path = tmp_path / "run.jsonl"
    with pytest.warns(UserWarning, match="sqrrt"):
        first = run(name, lambda x: np.sqrrt(x[0]) if x[0] > 0.1 else -x[0], path, 40, 1)
    lines, n_errors = path.read_bytes(), (first["status"] == "error").sum()
    for budget, retry_failed in [(40, True), (40, True), (50, False)]:
        table = run(name, lambda x: -x[0], path, budget, 1, retry_failed=retry_failed)
        assert (table["status"] == "ok").sum() == budget == len(table) - n_errors
    assert table["set_aside"].sum() == n_errors and table["F"].min() < -0.1
    assert path.read_bytes().startswith(lines)


@pytest.mark.filterwarnings("ignore:All 4", "ignore:4 of 4")
@pytest.mark.parametrize("name", ["AdaptiveSearch", "GA", "deap"])
def test_a_run_of_nothing_but_time_outs_can_be_retried(name, tmp_path):
    def simulate(x):
        time.sleep(0.1)
        return sum(x)

    run(name, simulate, tmp_path / "run", 4, timeout=0.01)
    table = run(name, simulate, tmp_path / "run", 4, timeout=60, retry_failed=True)
    assert list(table["status"]) == ["timeout"] * 4 + ["ok"] * 4


def test_a_journal_is_not_its_own_start(tmp_path):
    problem, path = as_problem(sum, [(-1, 1)] * 3), tmp_path / "run.jsonl"
    minimize(problem, AdaptiveSearch(), ("n_eval", 5), journal=path)
    with pytest.raises(ValueError, match="own journal"):
        minimize(problem, AdaptiveSearch(sampling=str(path)), ("n_eval", 9), journal=path)
