"""A result leads to its row, and has every evaluation that ended."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.evaluator import Evaluator
from pymoo.core.variable import Integer

import pymoo_adaptive as pa
from deap_adaptive import eaAdaptive

from .support import Bowl, algorithm, toolbox_for


def sphere(individual):
    return (sum(v * v for v in individual),)


@pytest.mark.filterwarnings("ignore:The journal")
@pytest.mark.parametrize(
    "name", ["AdaptiveSearch", "AdaptiveMOPSO", "GA", "NSGA2", "CMAES", "deap"]
)
def test_the_result_names_its_rows_also_after_starting_again(name, tmp_path):
    for seed, budget in [(1, 20), (2, 21), (2, 60)]:
        with ThreadPoolExecutor(3) as threads:
            settings = {"journal": tmp_path / "run", "executor": threads}
            if name == "deap":
                found, _ = eaAdaptive(toolbox_for(sphere, seed=seed), budget, **settings)
                ids, X = [one.point_id for one in found], found
            else:
                limit = ("n_eval", budget)
                res = pa.minimize(Bowl(name), algorithm(name), limit, seed=seed, **settings)
                ids, X = res.opt.get("point_id", "X")
        table = pa.read_journal(tmp_path / "run").set_index("id")
        assert np.array_equal(table.loc[ids, ["x0", "x1", "x2"]], X)


def interrupted_at(n, values):
    calls = count()

    def f(x):
        if next(calls) == n:
            raise KeyboardInterrupt
        values.append(-float(len(values)))
        return (values[-1],)

    return f


@pytest.mark.parametrize("n", [1, 7, 33])
@pytest.mark.parametrize("way", ["plain", "evaluator", "wrapped", "journal", "GA's journal"])
def test_the_best_point_survives_ctrl_c_in_pymoo(way, n, tmp_path):
    values, searcher = [], algorithm("GA" if "GA" in way else "ParticleSwarm")
    problem = pa.as_problem(interrupted_at(n, values), [(0, 1)] * 2)
    runner = problem.elementwise_runner
    settings = {"journal": tmp_path / "run"} if "journal" in way else {}
    settings |= {"evaluator": Evaluator(callback=len)} if way == "evaluator" else {}
    given = ConstraintsAsPenalty(problem) if way == "wrapped" else problem
    with pytest.raises(KeyboardInterrupt):
        pa.minimize(given, searcher, ("n_eval", 50), copy_algorithm=False, **settings)
    assert searcher.result().F[0] == 1 - n and problem.elementwise_runner is runner
    if "journal" not in way:
        assert searcher.run().F[0] == -49 and len(values) == 50


@pytest.mark.parametrize("journal", [None, "run"])
def test_the_best_point_survives_ctrl_c_in_deap(journal, tmp_path):
    toolbox = toolbox_for(interrupted_at(27, values := []), "ParticleSwarm")
    settings = {"journal": journal and tmp_path / journal}
    with pytest.raises(KeyboardInterrupt):
        eaAdaptive(toolbox, 50, **settings)
    assert toolbox.update.func.__self__.best[0].fitness.values == (-26,)
    assert sum(eaAdaptive(toolbox, 50, **settings)[1].select("nevals")) <= len(values) == 50


@pytest.mark.parametrize("noisy", [True, False])
def test_no_stored_value_stands_in_for_a_noisy_measurement(noisy, tmp_path):
    rng, variables = np.random.default_rng(0), {"a": Integer(bounds=(0, 3))}
    problem = pa.as_problem(lambda x: x["a"] + rng.normal(), vars=variables)
    make = (lambda: pa.AdaptiveSearch(noisy=True)) if noisy else pa.ParticleSwarm
    with pytest.warns(UserWarning, match="starts again"):
        for seed in (1, 2):
            pa.minimize(problem, make(), ("n_eval", 40 * seed), seed=seed, journal=tmp_path / "run")
    assert pa.read_journal(tmp_path / "run")["F"].nunique() == 80


@pytest.mark.parametrize("name", ["AdaptiveSearch", "AdaptiveSurrogateSearch", "Firefly"])
def test_a_space_that_the_start_has_used_up_needs_no_evaluation(name, tmp_path):
    (tmp_path / "rows.csv").write_text("x0,F\n" + "1,7\n" * 5)
    searcher = getattr(pa, name)(sampling=tmp_path / "rows.csv")
    with ThreadPoolExecutor(16) as threads:
        res = pa.minimize(pa.as_problem(sum, [(1, 1)]), searcher, ("n_eval", 99), executor=threads)
    assert (res.F[0], res.algorithm.evaluator.n_eval) == (7, 0)
