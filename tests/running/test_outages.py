"""An objective that cannot run at all does not use up the budget."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from deap_adaptive import eaAdaptive
from pymoo_adaptive import AdaptiveSearch, Checkpoint, as_problem, minimize, point_id, read_journal

from .support import algorithm, keep_rows, toolbox_for

pytestmark = pytest.mark.filterwarnings("ignore:The checkpoint", "error:The journal")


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


def test_a_few_last_errors_finish_the_run_with_a_warning(tmp_path):
    solve("GA", tmp_path, 20)
    with pytest.warns(UserWarning, match="last 3 evaluations .* no licence"):
        assert solve("GA", tmp_path, 23, down=True) == ["ok"] * 20 + ["error"] * 3


def test_an_outage_in_mid_run_is_named_and_its_lines_can_be_deleted(tmp_path):
    path, first_bad = tmp_path / "run.jsonl", iter([15, 99])

    def run():
        bad = next(first_bad)
        problem = as_problem(lambda x: sum(x) if point_id() < bad else x[9], [(-1, 1)] * 3)
        with ThreadPoolExecutor(1) as thread:
            minimize(
                problem,
                AdaptiveSearch(),
                ("n_eval", 27),
                executor=thread,
                journal=path,
                trust_journal=True,
            )

    with pytest.warns(UserWarning, match="delete the last 12 lines"):
        run()
    keep_rows(path, 15)
    run()
    assert list(read_journal(path)["status"]) == ["ok"] * 27


def test_a_journal_is_not_its_own_start(tmp_path):
    problem, path = as_problem(sum, [(-1, 1)] * 3), tmp_path / "run.jsonl"
    minimize(problem, AdaptiveSearch(), ("n_eval", 5), journal=path)
    with pytest.raises(ValueError, match="own journal"):
        minimize(problem, AdaptiveSearch(sampling=str(path)), ("n_eval", 9), journal=path)
