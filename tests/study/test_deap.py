"""DEAP's algorithms, loops, strategies and evaluation functions in a study."""

import random
import runpy
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
from deap import base, benchmarks, creator, tools
from pymoo.core.variable import Binary, Integer, Real
from pymoo.problems import get_problem

import deap_adaptive as da
import pymoo_adaptive as pa
from deap_adaptive.baselines import CMAES, GA, MOCMAES, NSGA2, Loop
from pymoo_adaptive.methods.papers.firefly import FireflyMethod, FireflyParameters

compare = partial(pa.compare, progress=False)
BOX = [(-2, 2)] * 3

# It seeds itself, keeps its population in a global, and maximises with a list's own methods.
SCRIPT = """
import random
from deap import algorithms, base, creator, tools

creator.create("Gain", base.Fitness, weights=(2.0,))
creator.create("Plan", list, fitness=creator.Gain)

def gain(plan):
    return (5 - sum(x * x for x in plan + [1]),)

toolbox = base.Toolbox()
toolbox.register("gene", random.uniform, -1, 1)
toolbox.register("evaluate", gain)
toolbox.register("mate", tools.cxBlend, alpha=0.1)
toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.1, indpb=0.5)
toolbox.register("select", tools.selTournament, tournsize=3)
population = []

def main(seed=64, ngen=10**6):
    random.seed(seed)
    while len(population) < 10:
        population.append(tools.initRepeat(creator.Plan, toolbox.gene, 3))
    best = tools.HallOfFame(1)
    algorithms.eaSimple(population, toolbox, 0.5, 0.5, ngen, halloffame=best, verbose=False)
    return best[0]
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    return runpy.run_path(str(tmp_path / "script.py"))


def problem_of(script):
    return pa.as_problem(script["toolbox"].evaluate, BOX, individual=creator.Plan)


def values(study):
    return study.runs["value"].tolist()


def global_state():
    numpy = np.random.get_state()[1].tolist()  # noqa: NPY002
    patched = [hasattr(base.Toolbox, alias) for alias in ("evaluate", "map")]
    return dict(vars(creator)), patched, random.getstate(), random.seed, numpy


def test_a_loop_does_what_it_does_alone(script):
    study = compare(
        {"p": problem_of(script)}, {"a": Loop(partial(script["main"], ngen=8))}, 999, [5]
    )
    alone = script["main"](seed=5, ngen=8)
    assert study.runs["solution"][0] == alone
    assert values(study) == [alone.fitness.values[0]]


def test_runs_are_counted_seeded_and_the_same_everywhere(script):
    from dask.distributed import Client, LocalCluster

    algorithms = {"mine": Loop(script["main"]), "GA": GA(10), "CMA": CMAES()}
    arguments = {"p": problem_of(script)}, algorithms | {"ours": da.Firefly(-2, 2, 3)}, 83, 2
    creator.create("Plan", list)  # another script takes the name
    before = global_state()
    study = compare(*arguments)
    assert global_state() == before
    assert not script["population"]
    assert set(study.runs["n_eval"]) == {83}
    assert len(set(values(study))) == 8
    assert all(2 < value <= 4 for value in values(study))
    assert values(compare(*arguments, n_jobs=2)) == values(study)
    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    options["protocol"] = "tcp://"
    with (
        LocalCluster(n_workers=1, processes=False, **options) as cluster,
        Client(cluster) as client,
    ):
        assert values(compare(*arguments, executor=client)) == values(study)


def test_a_loop_keeps_its_penalty_and_takes_any_problem(script):
    script["toolbox"].decorate("evaluate", tools.DeltaPenalty(lambda plan: plan[0] > 0.5, -9))
    problem = pa.as_problem(lambda x: (x @ x, x[1] + 0.3), BOX, n_ieq_constr=1)
    run = compare({"p": problem}, {"a": Loop(script["main"])}, 300, 1).runs.iloc[0]
    assert run.solution[0] > 0.5
    assert 0.34 <= run.value < 0.5


def test_a_loop_that_does_not_fit_says_why(script):
    cases = {
        "the loop's weights": pa.as_problem(script["gain"], BOX, individual=list),
        "has 2 variables": pa.as_problem(sum, BOX[:2]),
        "n_obj=2": get_problem("bnh"),
    }
    with pytest.warns(UserWarning, match="6 of 6 runs failed"):
        runs = compare(cases, {"a": Loop(script["main"]), "idle": Loop(lambda: 0)}, 9, 1).runs
    for run in runs.itertuples():
        assert (run.problem if run.algorithm == "a" else "never called") in run.error
    with pytest.raises(TypeError, match="no arguments"):
        Loop(script["toolbox"])


def random_pairs():
    creator.create("Both", base.Fitness, weights=(1, -1))
    creator.create("Pair", list, fitness=creator.Both)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", benchmarks.kursawe)
    while True:
        toolbox.evaluate(creator.Pair([random.uniform(0, 4), random.uniform(0, 4)]))


@pytest.mark.parametrize("algorithm", [NSGA2(8), MOCMAES(8), Loop(random_pairs, 8)])
def test_fronts_are_feasible_and_have_curves(algorithm):
    study = compare({"tnk": get_problem("tnk")}, {"a": algorithm}, 403, 1)
    front = np.array(study.runs["solution"][0])
    assert 1 < len(front) <= 8
    assert (((front - 0.5) ** 2).sum(axis=1) <= 0.5).all()
    assert len(study.curves) > 3
    assert study.curves["n_eval"].max() == 403
    assert not hasattr(creator, "Pair")


@pytest.mark.parametrize("algorithm", [GA(20), CMAES()])
def test_baselines_respect_bounds_kinds_and_constraints(algorithm):
    kinds = {"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 9)), "c": Binary()}
    problem = pa.as_problem(
        lambda x: (sum(x), x[1] - 6), vars=kinds, n_ieq_constr=1, weights=(1,), individual=list
    )
    before = global_state()
    assert -8 <= pa.minimize(problem, algorithm, ("n_eval", 400), seed=1).F[0] < -7.9
    assert global_state() == before


def test_cmaes_restarts_or_ends_when_it_has_converged():
    problems = {"p": pa.as_problem(lambda x: 1 + x @ x, BOX[:2])}
    runs = compare(problems, {"on": CMAES(), "off": CMAES(restarts=False)}, 1200, 1).runs
    assert runs["n_eval"][1] < runs["n_eval"][0] == 1200


@dataclass(eq=False)
class Own(FireflyParameters, da.MethodStrategy):
    """A user's own strategy."""

    method = FireflyMethod


@pytest.mark.parametrize(
    ("strategy", "algorithm"),
    [
        (da.AdaptiveSearch(-2, 2, 3), pa.AdaptiveSearch()),
        (da.AdaptiveCuckooSearch(-2, 2, 3, pop_size=5), pa.AdaptiveCuckooSearch(pop_size=5)),
        (Own(-2, 2, 3, sampling=[[1, 1, 1]]), pa.Firefly(sampling=np.ones((1, 3)))),
        (da.MOPSO(-2, 2, 3, pop_size=7), pa.MOPSO(pop_size=7)),
    ],
)
def test_a_strategy_gives_the_points_of_its_pymoo_class(strategy, algorithm):
    seen, n_obj = [], 1 + strategy.method.several_objectives
    problem = pa.as_problem(
        lambda x: seen.append(x.tolist()) or (x @ x, *x[:n_obj]), BOX, n_obj=n_obj, n_ieq_constr=1
    )
    compare({"p": problem}, {"deap": strategy, "pymoo": algorithm}, 90, [3])
    assert seen[:90] == seen[90:]


class Talkative(da.Firefly):
    def update(self, population):
        super().update(population)


@pytest.mark.parametrize(
    ("problem", "algorithm", "message"),
    [
        (None, da.Firefly(-2, [2, 3, 2]), "'a' does not fit the problem 'p': variable 1 has up=3"),
        (None, da.Firefly(-2, 2, 4), "size=4"),
        (None, da.Firefly(-2, 2, 3, integer=True), "integer="),
        (None, Talkative(-2, 2, 3), "its own update"),
        (None, da.Firefly(-2, 2, 3, vary=da.Variation(mutate=da.mutLevy)), "has vary="),
        (None, random_pairs, r"Loop\(main\)"),
        (benchmarks.sphere, GA(), "as_problem"),
        (base.Toolbox(), GA(), "as_problem"),
    ],
)
def test_what_does_not_fit_is_refused(problem, algorithm, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compare({"p": problem or pa.as_problem(sum, BOX)}, {"a": algorithm}, 9)


def test_functions_get_what_they_need(script):
    x = np.array([1.0, 1.0, 0.0])
    penalised = tools.DeltaPenalty(lambda point: point.count(1) < 2, -7)(benchmarks.sphere)
    assert pa.as_problem(penalised, BOX, weights=(1,)).evaluate(x) == 7
    assert problem_of(script).evaluate(x) == -2
    for needs_list in (script["gain"], lambda point: point.pop()):
        with pytest.raises((TypeError, AttributeError), match="individual=list"):
            pa.as_problem(needs_list, BOX, weights=(1,)).evaluate(x)
    with pytest.raises(ValueError, match="the individual's class has"):
        pa.as_problem(sum, BOX, weights=(-1,), individual=creator.Plan)


def test_a_maximised_study_mirrors_the_minimised_one(tmp_path):
    algorithms = {"good": CMAES(), "poor": GA(60)}
    cost = compare({"p": pa.as_problem(lambda x: x @ x - 4, BOX)}, algorithms, 150, 6)
    problem = pa.as_problem(lambda x: 4 - x @ x, BOX, weights=(3,))
    compare({"p": problem}, algorithms, 150, 6, path=tmp_path)
    gain = pa.Study.load(tmp_path)
    assert gain.runs["value"].equals(-cost.runs["value"])
    assert gain.curves["value"].equals(-cost.curves["value"])
    assert gain.summary()["lower_quartile"].equals(-cost.summary()["upper_quartile"])
    mirrored = cost.table().replace("-3", "3").replace("-4", "4").replace("Lower", "Higher")
    assert gain.table().split() == mirrored.split()
    assert gain.ranks(floor=1e-8).to_dict() == {"good": 1, "poor": 2}
    assert gain.tests(over="runs").pairs["better"].tolist() == ["good"]
    assert gain.targets_reached(4).equals(cost.targets_reached(-4))
    ax = gain.plot_convergence()
    assert ax.get_ylabel() == "best value"
    assert ax.lines[0].get_ydata()[-1] == gain.summary()["median"][0]


@pytest.mark.parametrize("given", [False, True])
def test_fronts_and_reference_points_have_the_users_signs(given, tmp_path):
    def study(signs, **options):
        problem = pa.as_problem(lambda x: signs * [x @ x, x[0]], BOX, weights=-signs)
        points = {"p": signs * [13, 3]} if given else None
        return compare({"p": problem}, {"a": NSGA2(8)}, 40, 1, reference_points=points, **options)

    signs = np.array([-1, 1])
    study(signs, path=tmp_path)
    mixed, plain = pa.Study.load(tmp_path), study(np.ones(2))
    assert values(mixed) == values(plain)
    assert np.array_equal(mixed.runs["solution"][0], signs * plain.runs["solution"][0])
    assert np.array_equal(mixed.reference_points["p"], signs * plain.reference_points["p"])
