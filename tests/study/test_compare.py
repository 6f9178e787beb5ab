import csv
import io
import json
import multiprocessing
import random
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import pymoo_adaptive as pa
from pymoo_adaptive.identity.fingerprint import fingerprint
from pymoo_adaptive.problems import ThesisProblem
from pymoo_adaptive.study.folder.store import Plan
from tests.support import Objective, Watched, bowl

SEEN = []


def noted(X):
    SEEN.extend(bowl(X))
    return bowl(X)


def compare(*args, **kwargs):
    SEEN.clear()
    return pa.compare(*args, progress=False, **kwargs)


def results(study):
    return study.runs.drop(columns=["seconds", "cpu_seconds"])


def study_of(table):
    """A study whose values are given, with a row for each problem. NaN is an infeasible run."""
    table = pd.DataFrame(table).rename(index=str)
    plan = Plan({p: {"n_obj": 1} for p in table.index}, {a: {} for a in table}, [0], 10, "")
    records = {
        (p, a, 0): {"violation": 1.0} if np.isnan(v) else {"curve": [(5, v)], "violation": 0.0}
        for p, row in table.iterrows()
        for a, v in row.items()
    }
    return pa.Study(plan, records)


@pytest.mark.parametrize("searcher", [PSO(), DE(), pa.CuckooSearch()])
def test_evaluations_are_cut_at_the_budget(searcher):
    study = compare({"p": Watched(Objective(noted))}, {"a": searcher}, 710, 1)
    run = study.runs.iloc[0]
    assert len(SEEN) == run["n_eval"] == 710
    assert run["value"] == min(SEEN) == bowl(np.array([run["solution"]]))
    assert study.curves["value"].tolist() == [min(SEEN[:n]) for n in study.curves["n_eval"]]


def test_an_objective_may_change_its_input_and_reuse_its_output():
    class Thrifty(Watched):
        buffer = np.empty(100)

        def _evaluate(self, X, out, *args, **kwargs):
            X -= 0.3
            out["F"] = np.sum(X**2, axis=1, out=self.buffer[: len(X)])

    run = compare({"p": Thrifty(Objective())}, {"a": pa.Firefly()}, 200, 1).runs.iloc[0]
    assert run["value"] == bowl(np.array([run["solution"]]))


def test_constraints_and_several_objectives():
    problems, point = {"bnh": get_problem("bnh")}, [140, 55]
    algorithms = {"nsga": NSGA2(20), "swarm": pa.MOPSO(20)}
    study = compare(problems, algorithms, 400, [3], reference_points={"bnh": point})
    fronts = [minimize(problems["bnh"], a, ("n_eval", 400), seed=3).F for a in algorithms.values()]
    assert study.runs["value"].tolist() == pytest.approx([HV(point)(F) for F in fronts])
    assert study.ranks().index[0] == study.runs.loc[study.runs["value"].idxmax(), "algorithm"]
    assert study.plot_convergence().get_ylabel() == "hypervolume"
    cut = compare(problems, algorithms, 13, 1).runs
    assert cut["n_eval"].tolist() == [13, 13]
    assert (cut["value"] > 0).all()


def test_infeasible_runs_rank_by_violation():
    problem = Watched(Objective(), G=lambda X: 1 + bowl(X))
    study = compare({"p": problem}, {"poor": pa.Firefly(), "good": pa.ParticleSwarm()}, 900, 3)
    assert study.runs["value"].isna().all()
    assert study.ranks().to_dict() == {"good": 1, "poor": 2}
    assert "none, 0/3 feasible" in study.table()


def test_every_executor_gives_the_same_numbers():
    from dask.distributed import Client, LocalCluster

    noisy = FunctionalProblem(2, lambda x: x @ x + np.random.random(), xl=-1, xu=1)  # noqa: NPY002
    problems = {"g1": get_problem("g1"), "noisy": noisy}
    arguments = problems, {"ours": pa.ParticleSwarm(), "ga": GA(20)}, 200, 2
    expected = results(compare(*arguments))
    assert results(compare(*arguments, n_jobs=2)).equals(expected)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert results(compare(*arguments, executor=pool)).equals(expected)
    with ThreadPoolExecutor(1) as pool:
        assert results(compare(*arguments, executor=pool)).equals(expected)
    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert results(compare(*arguments, executor=client)).equals(expected)


def test_only_what_is_missing_or_changed_is_run(tmp_path):
    def n_runs(problem=None, searcher=None, budget=10, seeds=2, name="../a", **options):
        problems = {"p": problem or Watched(Objective(noted))}
        compare(problems, {name: searcher or PSO(5)}, budget, seeds, path=tmp_path / "s", **options)
        return len(SEEN) / budget

    assert (n_runs(), n_runs(), n_runs(seeds=3)) == (2, 0, 1)
    damaged, lost, _ = (tmp_path / "s" / "runs").iterdir()
    damaged.write_bytes(damaged.read_bytes()[:20])
    lost.unlink()
    assert len(pa.Study.load(tmp_path / "s").runs) == 1
    assert n_runs(seeds=3) == 2
    for change in (
        {"problem": Watched(Objective(noted), up=2)},
        {"searcher": PSO(5, w=0.5)},
        {"searcher": DE(5, F=0.3)},
        {"searcher": DE(5, F=0.4)},
        {"budget": 11},
        {"name": "b"},
        {"version": 2},
    ):
        assert n_runs(**change) == 2
    assert n_runs() == 0
    assert [path.name for path in tmp_path.iterdir()] == ["s"]


def test_any_plain_value_of_a_problem_counts():
    def with_default(k):
        return lambda x, *, k=k: k

    for values in (
        ["mass", "cost"],
        [pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]})],
        [np.random.default_rng(1), np.random.default_rng(2)],
        [np.random.RandomState(1), np.random.RandomState(2)],
        [random.Random(1), random.Random(2)],
        [Path("mesh_10x10.csv"), Path("mesh_20x20.csv")],
        [with_default(1), with_default(2)],
    ):
        first, second = ThesisProblem("sphere"), ThesisProblem("sphere")
        first.pareto_front()
        assert fingerprint(first) == fingerprint(second)
        first.output, second.output = values
        assert fingerprint(first) != fingerprint(second)


def test_a_failing_run_is_recorded_and_tried_again(tmp_path):
    problems = {"broken": Watched(Objective(lambda X: 1 / len(SEEN[:1]) * bowl(X)))}
    problems["fine"] = ThesisProblem("sphere")
    arguments = problems, {"a": pa.Firefly()}, 30, 1
    with pytest.warns(UserWarning, match="1 of 2 runs failed.*ZeroDivisionError"):
        study = compare(*arguments, path=tmp_path)
    assert "none, 1 failed" in study.table()
    assert results(pa.Study.load(tmp_path)).equals(results(study))
    SEEN.append(0)
    assert pa.compare(*arguments, path=tmp_path).runs["value"].notna().all()


def test_format_1_opens_and_a_newer_one_is_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "fixtures" / "study-1", tmp_path / "s")
    runs = pa.Study.load(folder).runs.set_index("problem")
    assert runs.loc["sphere", "value"] == pytest.approx(
        np.square(runs.loc["sphere", "solution"]).sum()
    )
    assert runs.loc["bnh", "value"] == pytest.approx(
        HV([140, 55])(np.array(runs.loc["bnh", "solution"]))
    )
    (folder / "study.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(ValueError, match=r"study\.json has study format 2"):
        pa.Study.load(folder)


def test_ties_infeasible_runs_and_few_problems_are_explained():
    study = study_of({"a": [1, 1e-9, np.nan], "b": [1, 1e-12, 5]})
    assert study.ranks(floor=1e-8).to_dict() == pytest.approx({"b": 4 / 3, "a": 5 / 3})
    report = str(study.tests())
    for phrase in ("three algorithms", "that takes 6", "Ties share", "without a feasible point"):
        assert phrase in report
    assert "All algorithms tie" in str(study_of({a: [1, 2] for a in "abc"}).tests())


def test_the_surrogate_papers_mean_ranks():
    table = pd.read_csv(
        Path(__file__).parents[2] / "benchmarks/papers/tables/hybrid-surrogate-pso.csv"
    )
    ranks = study_of(
        table.query("n_var == 100 and evaluations == 1000")[["pso", "oups", "hybrid"]]
    ).ranks()
    assert ranks.to_dict() == pytest.approx({"pso": 2.75, "oups": 1.64, "hybrid": 1.61}, abs=0.1)


def test_targets_reached():
    shares = study_of({"a": [0.5, 3], "b": [0, np.nan]}).targets_reached(0, gaps=[0.1, 1, 3, 10])
    assert shares.loc[4].tolist() == [0, 0]
    assert shares.loc[5].tolist() == [5 / 8, 4 / 8]


def test_names_stay_text_in_tables_and_plots():
    names = ["=1+1", "a|b\nc", r"_50% $\bad$ & <x>"]
    study = study_of({name: [-1.5] for name in names})
    assert study.table("markdown").splitlines()[0] == (
        r"| problem | =1+1 | a\|b c | \_50% \$\\bad\$ \& \<x\> |"
    )
    assert r"\_50\% \$\textbackslash{}bad\$ \& \textless{}x" in study.table("latex")
    assert len(study.table().split("\n\n")[0].splitlines()) == 3
    rows = list(csv.DictReader(io.StringIO(study.table("csv"))))
    assert [row["algorithm"] for row in rows] == ["'=1+1", *names[1:]]
    assert rows[0]["median"] == "-1.5"
    for ax in (study.plot_convergence(), study.plot_targets(), study.plot_ranks()):
        ax.figure.canvas.draw()
        assert len(ax.get_legend().texts if ax.get_legend() else ax.patches) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0}, "budget=0"),
        ({"seeds": [1, 1]}, "all different"),
        ({"algorithms": {"a": PSO}}, "instance of pymoo's Algorithm"),
        ({"problems": []}, "map names"),
        ({"reference_points": {"p": [1, 1]}}, "several objectives"),
        ({"measures": {"value": len}}, "column of every study"),
        ({"n_jobs": 0}, "n_jobs=0"),
    ],
)
def test_bad_arguments(options, message):
    arguments = {
        "problems": {"p": ThesisProblem("sphere")},
        "algorithms": {"a": PSO()},
        "budget": 9,
    }
    with pytest.raises((TypeError, ValueError), match=message):
        compare(**arguments | options)
