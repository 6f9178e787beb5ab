"""Studies whose problems, workers or files misbehave."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.util.ref_dirs import get_reference_directions

import pymoo_adaptive as pa
from tests.support import Objective, Watched, bowl

from .test_compare import compare, results

SWARM = {"a": pa.ParticleSwarm()}
BOWL = {"p": Watched(Objective())}


def test_a_display_that_asks_for_the_known_optimum_finds_nothing():
    algorithms = {"quiet": pa.Firefly(), "loud": pa.Firefly(verbose=True)}
    quiet, loud = compare({"g": get_problem("g7")}, algorithms, 200, 1).runs["violation"]
    assert quiet == loud > 0


def test_a_measure_may_evaluate_and_may_fail():
    measures = {"at 0": lambda a: a.problem.evaluate(np.zeros(3))[0], "bad": lambda a: a.typo}
    with pytest.warns(UserWarning, match="lack a measure.*bad: AttributeError"):
        run = compare(BOWL, SWARM, 40, 1, measures=measures).runs.iloc[0]
    assert (run["at 0"], run["n_eval"], run["bad"]) == (pytest.approx(0.27), 40, None)
    assert run["value"] == compare(BOWL, SWARM, 40, 1).runs["value"][0]


def test_wrapped_and_pooled_problems_reach_the_workers():
    with ThreadPool(2) as pool, ThreadPoolExecutor(1) as executor:
        pooled = FunctionalProblem(2, np.sum, xl=0, xu=1)
        pooled.elementwise_runner = StarmapParallelization(pool.starmap)
        problems = {"pooled": pooled, "g1": ConstraintsAsPenalty(get_problem("g1"), penalty=9.0)}
        expected = results(compare(problems, SWARM, 40, 1))
        assert results(compare(problems, SWARM, 40, 1, n_jobs=2)).equals(expected)
        assert results(compare(problems, SWARM, 40, 1, executor=executor)).equals(expected)


def test_what_is_excluded_from_serialization_is_shared():
    problem = Watched(Objective(), exclude_from_serialization=["objective"])
    assert results(compare({"p": problem}, SWARM, 40, 1)).equals(
        results(compare(BOWL, SWARM, 40, 1))
    )


@pytest.mark.filterwarnings("ignore")
def test_cma_es_repeats_with_seed_0():
    first, second = (compare(BOWL, {"cma": CMAES()}, 60, [0]).runs["value"][0] for _ in range(2))
    assert first == second


@pytest.mark.parametrize(("leave", "n_jobs"), [(sys.exit, 1), (os._exit, 2)])
def test_a_solver_that_exits_fails_only_its_own_runs(leave, n_jobs):
    problems = BOWL | {"crash": FunctionalProblem(2, lambda x: leave(1), xl=0, xu=1)}
    with pytest.warns(UserWarning, match="1 of 2 runs failed"):
        runs = compare(problems, SWARM, 40, 1, n_jobs=n_jobs).runs
    assert runs["error"].notna().tolist() == [False, True]


def test_the_problems_own_stand_in_for_nan_counts():
    problem = Watched(Objective(), G=lambda X: np.nan * bowl(X), replace_nan_values_by=0.0)
    assert compare({"p": problem}, SWARM, 40, 1).runs["violation"][0] == 0


def test_a_generation_that_is_cut_short_counts():
    searcher = {"a": MOEAD(get_reference_directions("uniform", 2, n_partitions=19))}
    problems, point = {"p": get_problem("zdt1")}, {"p": [2, 9]}
    whole, more = (
        compare(problems, searcher, budget, 1, reference_points=point).runs["value"][0]
        for budget in (60, 79)
    )
    assert more > whole


def test_every_feasible_front_scores_by_default():
    algorithms = {"ours": pa.AdaptiveMOPSO(20), "paper": pa.MOPSO(20)}
    ours, paper = compare({"p": get_problem("zdt4")}, algorithms, 2000, 1).runs["value"]
    assert ours > paper > 0


def test_jobs_may_share_a_folder(tmp_path):
    with ThreadPoolExecutor(4) as jobs:
        list(jobs.map(lambda seed: compare(BOWL, SWARM, 5, [9, seed], path=tmp_path), range(8)))
    assert sorted(pa.Study.load(tmp_path).runs["seed"]) == [*range(8), 9]


def test_an_uneven_study_says_so(tmp_path):
    compare(BOWL | {"q": BOWL["p"]}, SWARM, 5, 2, path=tmp_path)
    compare(BOWL, {"b": pa.Firefly()}, 5, 1, path=tmp_path)
    study = pa.Study.load(tmp_path)
    assert repr(study).count("1/2 runs") == 1
    with pytest.warns(UserWarning, match=r"\['q'\], so those are left out"):
        study.ranks()
    with pytest.raises(ValueError, match="typo"):
        study.targets_reached({"typo": 0})


def test_a_reference_point_stays_with_its_problem(tmp_path):
    arguments = {"p": get_problem("bnh")}, {"a": pa.MOPSO(10)}, 10, 1
    compare(*arguments, path=tmp_path, reference_points={"p": [140, 55]})
    compare(*arguments, path=tmp_path)
    assert pa.Study.load(tmp_path).reference_points["p"].tolist() == [140, 55]


@pytest.mark.parametrize("content", ["", '"abc"', "[1]", '{"format": 1}'])
def test_damaged_files(content, tmp_path):
    expected = results(compare(BOWL, SWARM, 5, 1, path=tmp_path))
    next((tmp_path / "runs").iterdir()).write_text(content)
    assert results(compare(BOWL, SWARM, 5, 1, path=tmp_path)).equals(expected)
    (tmp_path / "study.json").write_text(content)
    with pytest.raises(ValueError, match=r"study\.json is damaged.*delete it"):
        compare(BOWL, SWARM, 5, 1, path=tmp_path)
