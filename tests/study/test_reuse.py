"""Stored runs are reused only for the problem that gave them, and never in silence."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.problems.functional import FunctionalProblem

import pymoo_adaptive as pa

from .test_compare import SEEN, compare, results

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FIXTURES = Path(__file__).parents[1] / "fixtures"


def study(objective, path, **options):
    problems = {"p": FunctionalProblem(1, objective, xl=0, xu=1)}
    return compare(problems, {"a": pa.Firefly()}, 20, 2, path=path, **options)


def set_seconds(folder, seconds):
    for path in folder.glob("runs/*.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"seconds": seconds}))


class Fit:
    def __init__(self, k):
        self.table = pd.DataFrame({"y": [k, k]})

    def loss(self, x):
        SEEN.append(x)
        return x[0] + self.table["y"].mean()


def test_a_new_table_is_seen_and_reuse_is_announced(tmp_path, caplog):
    assert study(Fit(0).loss, tmp_path).reused.empty
    assert caplog.text == ""
    assert study(Fit(100).loss, tmp_path).runs["value"].min() >= 100
    assert "changed: 'p'" in caplog.text
    assert study(Fit(0).loss, tmp_path).reused["doubt"].tolist() == ["", ""]
    assert "Reusing 2 of 2 runs" in caplog.text
    assert not SEEN


def test_a_memo_that_the_runs_filled_is_no_change(tmp_path):
    known = {}

    def objective(x):
        return known.setdefault(x[0], x[0])

    study(objective, tmp_path)
    assert len(study(objective, tmp_path).reused) == 2
    known.clear()
    assert len(study(objective, tmp_path).reused) == 2


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_cheap_problem_that_reads_a_file_is_asked(noise, tmp_path):
    def objective(x):
        return x[0] + float(file.read_text()) + noise * np.random.randn()  # noqa: NPY002

    (file := tmp_path / "shift").write_text("0")
    first = study(objective, tmp_path)
    set_seconds(tmp_path, 0.001)
    again = study(objective, tmp_path)
    assert again.reused["doubt"].tolist() == ["", ""]
    assert results(again).equals(results(first))
    file.write_text("100")
    assert len(study(objective, tmp_path, recheck=False).reused) == 2
    assert study(objective, tmp_path).runs["value"].min() > 90
    assert pa.Study.load(tmp_path).runs["value"].min() > 90
    assert len(study(objective, tmp_path).reused) == 2


def test_a_slow_problem_is_asked_only_on_request(tmp_path, caplog):
    study(lambda x: SEEN.append(x) or x[0], tmp_path)
    set_seconds(tmp_path, 3600)
    edited = lambda x: SEEN.append(x) or x[0] + 5  # noqa: E731
    assert set(study(edited, tmp_path).reused["doubt"]) == {"the code of 'p' has changed"}
    assert not SEEN
    assert "2 of them are unchecked" in caplog.text
    assert study(edited, tmp_path, recheck=True).runs["value"].min() >= 5


class Shifted(Problem):
    shift = 0.0

    def __init__(self, n_obj=1):
        super().__init__(n_var=2, n_obj=n_obj, xl=0, xu=1)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = X[:, : self.n_obj] + self.shift


@pytest.fixture
def released(tmp_path):
    """Release 0.1.0 ran NSGA2(6) on `Shifted` with one and two objectives, and a swarm on one."""
    return shutil.copytree(FIXTURES / "study-1-shifted", tmp_path / "s")


def go_on(folder):
    problems = {"one": Shifted(), "two": Shifted(2)}
    return compare(problems, {"nsga": NSGA2(6)}, 12, 2, path=folder)


def test_a_released_folder_goes_on_and_stays_whole(released):
    before = pa.Study.load(released).runs
    assert go_on(released).reused["doubt"].tolist() == [""] * 4
    swarm = compare({"one": Shifted()}, {"swarm": pa.ParticleSwarm()}, 12, 2, path=released)
    assert swarm.reused["doubt"].tolist() == ["'swarm' has been corrected since release 0.1.0"] * 2
    assert len(before) == 6
    assert pa.Study.load(released).runs.equals(before)


def test_a_released_folder_goes_on_where_the_last_digits_differ(released, monkeypatch):
    monkeypatch.setattr(Shifted, "shift", 1e-15)
    assert len(go_on(released).reused) == 4


def test_a_released_folder_is_not_trusted_with_other_data(released, monkeypatch):
    monkeypatch.setattr(Shifted, "shift", 9.0)
    assert go_on(released).reused.empty
    monkeypatch.undo()
    assert len(go_on(released).reused) == 4


def test_slow_released_runs_are_reused_with_a_caveat(released, monkeypatch, caplog):
    set_seconds(released, 3600)
    assert go_on(released).reused["doubt"].str.contains("release 0.1.0").tolist() == [True] * 4
    assert "4 of them are unchecked" in caplog.text
    monkeypatch.setattr(Shifted, "shift", 9.0)
    assert go_on(released).reused.empty


@pytest.mark.parametrize(("value", "n_reused"), [(False, 2), (True, 0)])
def test_a_later_argument_at_its_default_keeps_released_runs(value, n_reused, released):
    @dataclass(eq=False, kw_only=True)
    class Later(pa.ParticleSwarm):
        novelty: bool = False

    Later.__name__ = Later.__qualname__ = "ParticleSwarm"
    Later.__module__ = pa.ParticleSwarm.__module__
    swarm = compare({"one": Shifted()}, {"swarm": Later(novelty=value)}, 12, 2, path=released)
    assert len(swarm.reused) == n_reused
