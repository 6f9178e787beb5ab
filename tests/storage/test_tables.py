"""Starting from a DataFrame, a CSV file or a journal."""

import numpy as np
import pandas as pd
import pytest
from pymoo.core.population import Population
from pymoo.core.variable import Binary, Choice, Integer, Real

import deap_adaptive
from pymoo_adaptive import ParticleSwarm, as_problem, minimize, read_journal
from pymoo_adaptive.storage.tables.sheet import MAX_BYTES, MAX_ROWS
from tests.support import individual_class

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

BOX = [(-5000, 5000)] * 2
CLEAN = "x0,x1,F\n0.5,-1.25,1234.5\n2,3.125,-7.5\n4,0.75,\n"
KNOWN, NEW = [[0.5, -1.25, 1234.5], [2, 3.125, -7.5]], [4, 0.75]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def started(sampling, swarm=ParticleSwarm, **problem):
    """What a swarm believes before any evaluation, and what it asks for first."""
    problem = as_problem(sum, **({"bounds": BOX} if "vars" not in problem else {}), **problem)
    algorithm = swarm(sampling=sampling, seed=1).setup(problem)
    return algorithm.pop, algorithm.ask().get("X")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace("1234", "1.234").encode("utf-16"),
        GERMAN.replace("1234", "1\u202f234").replace(";", "\t").encode("utf-16-le"),
        "sep=;\r\n" + GERMAN.replace("\n", ";;\r\n;;;;\r\n"),
        ("Größen x0 und x1;;\n\n" + GERMAN).encode("cp1252"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("-", "\u2212").encode("utf-8-sig"),
        CLEAN.replace("x1", "x2").replace("x0", "x1").replace("\n", "\r"),
        CLEAN.replace("F\n", "F\nmm,[m],kg\n").replace(",", " , "),
        CLEAN.replace(",", "  "),
        ',f,"a\nnote",X_1,X0\n0,1234.5,"a, b",-1.25,0.5\n1,-7.5,,3.125,2\n2,,,0.75,4',
    ],
)
def test_a_csv_file_gives_one_start_however_it_was_saved(saved, content):
    known, asked = started(str(saved(content)))
    assert np.hstack(known.get("X", "F")).tolist() == KNOWN
    assert asked[0].tolist() == NEW


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x0;x1;F\n1;2;3\n1.234;2;3", r"line 3, has x0='1.234'.*1.2340.*1234 for"),
        ('x0,x1,F\n1,2,"1,234"', "line 2, has F='1,234'"),
        ("x0,x1,F\n0,5,1,3", "line 2, has 4 cells"),
        ("x0,x1,F,hours\n1,2,3,4\n1,3,4", "line 3, has 3 cells"),
        ("x0,x1,X1,F\n1,2,3,4", "several columns for x1"),
        ("x0,x1,x2,F\n1,2,3,4", "another problem"),
        ("x0,y,F\n1,2,3", "no column x1"),
        ("1,2,3\n4,5,6", "needs a header"),
        ("x0,x1,F\n1,,3", "line 2, has x1=''"),
        ("x0,x1,F\n1,2,3 kg", "line 2, has F='3 kg'"),
        ('x0,x1,F,note\n1,2,3,"a\n4,5,6,b', "line 2, opens a quotation"),
        ("x0,x1,F\n", "no points"),
        ("", "empty"),
        (b"PK\x03\x04", "xlsx"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(saved, content, cause):
    with pytest.raises(ValueError, match=cause):
        started(saved(content))


@pytest.mark.parametrize(
    ("content", "remark"),
    [(CLEAN + "Total,2.6,1227", "line 5, is left out"), (CLEAN.replace("F", "cost"), "column F")],
)
def test_what_is_passed_over_is_said(saved, content, remark):
    with pytest.warns(UserWarning, match=remark):
        assert started(saved(content))[1].tolist().count(NEW) == 1


def test_limits_and_missing_files_are_named(saved, tmp_path):
    with pytest.raises(FileNotFoundError, match="no such file"):
        started(tmp_path / "absent.csv")
    with saved("").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 50 MB"):
        started(file.name)
    with pytest.raises(ValueError, match="limit of 200,000"):
        started(pd.DataFrame(np.zeros((MAX_ROWS + 1, 2)), columns=["x0", "x1"]))


def test_floats_come_back_exactly(saved):
    rows = np.random.default_rng(1).random((50, 3)) * [1, 1e-200, 1e200]
    frame = pd.DataFrame(rows, columns=["x0", "x1", "F"])
    for start in (frame, saved(frame.to_csv(sep=";", decimal=","))):
        assert (np.hstack(started(start)[0].get("X", "F")) == rows).all()


def test_mixed_variables_read_back(saved):
    variables = {
        "h": Real(bounds=(0, 9)),
        "n": Integer(bounds=(1, 9)),
        "on": Binary(),
        "metal": Choice(options=["сталь", "NA", None, 0.5, (1, 2)]),
    }
    points = [
        {"h": 0.5, "n": 2, "on": bool(row % 2), "metal": option}
        for row, option in enumerate(variables["metal"].options)
    ]
    frame = pd.DataFrame(points).assign(F=1.5, H=0.0)
    text = frame.to_csv(sep=";", decimal=",").replace("True", "WAHR").replace("False", "FALSCH")
    for start in (frame, saved(text.encode("cp1251"))):
        assert started(start, vars=variables, n_eq_constr=1)[0].get("X").tolist() == points


def test_other_cells_settle_what_a_mark_means(saved):
    variables = {"n": Integer(bounds=(0, 5000)), "colour": Choice(options=["rot", "gr\xfcn"])}
    known, _ = started(saved("n;colour;F\n1.200;Gru\u0308n;1,125\n3;rot;0,5"), vars=variables)
    assert known[0].X == {"n": 1200, "colour": "gr\xfcn"} and known[0].F == 1.125


def test_a_failed_row_needs_no_constraints(saved):
    text = "x0,x1,F,G,status\n1,1,failed,,\n2,2,#N/A,,\n3,3,-inf,,\n4,4,,,timeout\n5,5,1,0,ok"
    population = Population.new(X=np.ones((5, 2)), F=np.full((5, 1), np.nan))
    for start in (saved(text), population):
        known, _ = started(start, n_ieq_constr=1)
        assert len(known) == 5 and np.isposinf(known.get("F")[:4]).all()


def test_lacking_constraints_are_named():
    with pytest.raises(ValueError, match="row 0, has a value in F but lacks G"):
        started(pd.DataFrame({"x0": [1], "x1": [2], "F": [3]}), n_ieq_constr=1)
    with pytest.warns(UserWarning, match="1 in G"):
        started(Population.new(X=np.ones((1, 2)), F=np.ones((1, 1))), n_ieq_constr=1)


def test_a_gap_in_a_frame_is_told_from_a_failure(saved):
    frame = pd.read_csv(saved(CLEAN))
    with pytest.warns(UserWarning, match="convert_dtypes"):
        assert len(started(frame)[0]) == 3
    assert started(frame.convert_dtypes())[1][0].tolist() == NEW


def test_values_are_in_the_users_own_sign(saved):
    path = saved(CLEAN)
    problem = as_problem(lambda x: 0, BOX, weights=(1,))
    res = minimize(problem, ParticleSwarm(sampling=path), ("n_eval", 5), seed=1)
    assert [*res.X, *-res.F] == KNOWN[0]
    strategy = deap_adaptive.ParticleSwarm(-5, 5, 2, sampling=path, seed=1)
    assert strategy.generate(individual_class((2.0,)))[0] == NEW
    assert [*strategy.best[0], *strategy.best[0].fitness.values] == KNOWN[0]


def test_a_journal_gives_back_its_points(tmp_path):
    path = tmp_path / "run.jsonl"
    variables = {
        "id": Integer(bounds=(1, 9)),
        "F": Real(bounds=(0, 1)),
        "rule": Choice(options=[min, max, "1", 1, None]),
    }
    shape = {"vars": variables, "weights": (1,), "n_ieq_constr": 1}
    problem = as_problem(lambda x: np.nan if x["id"] < 3 else (x["F"], -1), **shape)
    res = minimize(problem, ParticleSwarm(), ("n_eval", 20), seed=1, journal=path)
    for start in (path, read_journal(path)):
        known, _ = started(start, **shape)
        assert known.get("X").tolist() == res.pop.get("X").tolist()
        assert known.get("F").tolist() == res.pop.get("F").tolist()
    for change, cause in (
        ({"weights": (-1,)}, "weights"),
        ({"n_ieq_constr": 0}, "n_ieq_constr"),
        ({"vars": {"F": variables["F"]}}, "variables"),
    ):
        with pytest.raises(ValueError, match=f"run.jsonl.* another problem.*{cause}"):
            started(path, **shape | change)


def test_deap_starts_from_a_journal_of_pymoo(tmp_path):
    path = tmp_path / "run.jsonl"
    problem = as_problem(sum, BOX, weights=(1,))
    res = minimize(problem, ParticleSwarm(), ("n_eval", 20), seed=1, journal=path)
    strategy = deap_adaptive.ParticleSwarm(-5000, 5000, 2, sampling=path)
    with pytest.raises(ValueError, match="weights"):
        strategy.generate(individual_class((-1.0,)))
    strategy.generate(individual_class((1.0,)))
    assert strategy.best[0].fitness.values == (sum(res.X),)
