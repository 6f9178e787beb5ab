"""What a journal holds, and which files are refused."""

import errno
import json
import os
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from deap import benchmarks
from pymoo.core.variable import Choice

from deap_adaptive import eaAdaptive
from pymoo_adaptive import AdaptiveSearch, Firefly, as_problem, minimize, point_id, read_journal
from tests.running.support import Bowl, toolbox_for

pytestmark = pytest.mark.filterwarnings("error:The journal", "ignore:.*To check")
FIXTURE = Path(__file__).parents[1] / "fixtures" / "journal-1.jsonl"


def solve(problem, path, budget=20, **kwargs):
    return minimize(problem, AdaptiveSearch(), ("n_eval", budget), journal=path, seed=1, **kwargs)


@pytest.fixture
def path(tmp_path):
    solve(Bowl(), tmp_path / "run.jsonl", 12)
    return tmp_path / "run.jsonl"


def beam(x):
    if x[0] > 0.8:
        raise OSError("the mesh is broken")
    return np.nan if x[0] < 0.15 else (x.sum(), 0.5 - x[1])


def test_format_1_is_read_and_carries_on(tmp_path):
    path, old = shutil.copy(FIXTURE, tmp_path), read_journal(FIXTURE)
    assert list(old.columns[:7]) == ["id", "x0", "x1", "F", "G", "status", "error"]
    assert set(old["status"]) == {"ok", "failed", "error"}
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as thread:
        warnings.filterwarnings("ignore", "The journal.*starts again")
        res = solve(as_problem(beam, [(0, 1)] * 2, n_ieq_constr=1), path, 20, executor=thread)
    table = read_journal(path)
    assert len(table) == 20 and table["F"][:12].equals(old["F"])
    assert res.F[0] == table.query("G <= 0")["F"].min()
    for line in Path(path).read_text().splitlines():
        json.loads(line, parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("change", "n_left"),
    [
        (lambda data: data[:-30], 11),
        (lambda data: data[:-1], 12),
        (lambda data: data + b"\0" * 50, 12),
        (lambda data: data[:10], 0),
        (lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"), 12),
    ],
)
def test_a_torn_or_saved_again_file_carries_on(change, n_left, path):
    path.write_bytes(change(path.read_bytes()))
    solve(problem := Bowl(), path)
    assert len(problem.seen) == 20 - n_left and len(read_journal(path)) == 20


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.replace(b'"id": 3,', b'"id": 3'), "damaged: line 5"),
        (lambda data: data.replace(b'"id": 3,', b'"id": 2,'), "damaged: line 5"),
        (lambda data: data.replace(b'"F": [', b'"F": ["a", ', 1), "damaged: line 2"),
        (lambda data: data.replace(b'"format": 1', b'"format": 2'), "format 2.*Upgrade"),
        (lambda data: b"x0,F\n1,2\n", "not a journal"),
        (lambda data: b"my notes", "not a journal"),
    ],
)
def test_other_files_are_refused_and_left(change, message, path):
    path.write_bytes(data := change(path.read_bytes()))
    for use in (read_journal, lambda path: solve(Bowl(), path)):
        with pytest.raises(ValueError, match=f"run.jsonl.*{message}"):
            use(path)
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Bowl(n_var=2), "its variables"),
        (Bowl(xu=2), "upper bounds.*sampling="),
        (Bowl(n_ieq_constr=1), "n_ieq"),
        (Bowl(centre=0.4), "centre changed.*had F=.*now gives F=.*trust_journal=True"),
        (as_problem(sum, [(-1, 1)] * 3), "made with Bowl, not sum"),
    ],
)
def test_another_problem_is_refused(problem, message, path):
    data = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        solve(problem, path)
    assert path.read_bytes() == data


def test_other_weights_are_refused(tmp_path):
    eaAdaptive(toolbox_for(benchmarks.sphere), 5, journal=tmp_path / "run")
    with pytest.raises(ValueError, match="weights"):
        eaAdaptive(toolbox_for(benchmarks.sphere, weights=(1.0,)), 9, journal=tmp_path / "run")


def test_a_run_can_be_read_but_not_joined(tmp_path):
    path, lengths = tmp_path / "run.jsonl", []

    def look(algorithm):
        lengths.append(len(read_journal(path)) - algorithm.evaluator.n_eval)
        with pytest.raises(FileExistsError, match=r"Another run.*run\.jsonl"):
            solve(Bowl(), path)

    solve(Bowl(), path, callback=look)
    assert set(lengths) == {0}


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
def test_a_full_disk_stops_the_run(path):
    script = f"""
import resource
from tests.running.support import Bowl, pymoo_adaptive as p
resource.setrlimit(resource.RLIMIT_FSIZE, ({path.stat().st_size + 900},) * 2)
p.minimize(Bowl(), p.AdaptiveSearch(), ("n_eval", 50), journal={str(path)!r})
"""
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-B", "-c", script], cwd=root, capture_output=True)
    assert b"run.jsonl cannot be written" in run.stderr
    assert 12 < len(read_journal(path)) < 20
    solve(Bowl(), path, 50)
    assert len(read_journal(path)) == 50


@pytest.mark.parametrize("at", [5, 20])
@pytest.mark.parametrize(
    ("meddle", "n_aside"),
    [
        (lambda path: Path(shutil.copy(path, f"{path}~")).replace(path), 0),
        (lambda path: path.unlink(), 0),
        (lambda path: path.write_bytes(path.read_bytes()[:50]), 0),
        (lambda path: path.write_text("my notes"), 1),
    ],
)
def test_a_file_that_is_changed_in_mid_run_gets_all_its_rows(meddle, n_aside, at, tmp_path):
    def simulate(x):
        if point_id() == at - 1:
            meddle(path)
        return x.sum()

    path = tmp_path / "run.jsonl"
    with pytest.warns(UserWarning, match="written again"):
        solve(as_problem(simulate, [(0, 1)] * 3), path)
    assert read_journal(path)["id"].tolist() == list(range(20))
    assert [file.read_text() for file in tmp_path.glob("*.found")] == ["my notes"] * n_aside


def test_an_output_that_is_left_out_is_named_once(tmp_path):
    def evaluate(individual):
        individual.flow, individual.field = np.ones(10_000), np.ones(10_001)
        individual.mesh, individual.nothing = {"cells": 3}, None
        return (0.0,)

    with pytest.warns(UserWarning) as said:
        eaAdaptive(toolbox_for(evaluate), 3, journal=tmp_path / "run")
    assert [str(one.message).split()[2] for one in said] == ["'field'", "'mesh'"]
    assert len(read_journal(tmp_path / "run")["flow"][2]) == 10_000


def test_other_tools_find_valid_text_and_one_type_in_a_column(tmp_path):
    name, path = b"m\xe9sh".decode(errors="surrogateescape"), tmp_path / "run"

    def simulate(x):
        if point_id() == 3:
            raise OSError(f"cannot open {name}")
        return [1.0, np.inf, -np.inf][point_id() % 3]

    problem = as_problem(simulate, vars={"file": Choice(options=[name, "b"])})
    with ThreadPoolExecutor(1) as thread:
        for budget in (4, 6):
            minimize(problem, Firefly(), ("n_eval", budget), executor=thread, journal=path)
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    assert "cannot open m?sh" in json.dumps(rows, ensure_ascii=False).encode().decode()
    assert {type(row["F"][0]) for row in rows[1:]} == {float, type(None)}
    assert read_journal(path)["F"][:3].tolist() == [1, np.inf, -np.inf]


@pytest.mark.skipif(sys.platform == "win32", reason="it takes flock away")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_flock_still_keeps_a_second_run_out(code, tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    def look(algorithm):
        with pytest.raises(FileExistsError, match=r"remove the file .*run\.lock"):
            solve(Bowl(), tmp_path / "run")

    monkeypatch.setattr("fcntl.flock", flock)
    solve(Bowl(), tmp_path / "run", 4, callback=look)
    solve(Bowl(), tmp_path / "run", 8)
    assert len(read_journal(tmp_path / "run")) == 8
