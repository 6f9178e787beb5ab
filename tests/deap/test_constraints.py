import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import algorithms, base, creator, tools

import deap_adaptive as da
import pymoo_adaptive as pa

needs_flags = pytest.mark.skipif(not hasattr(base, "ConstrainedFitness"), reason="older DEAP")


def kind(weights=(-1.0,), fitness=base.Fitness, container=list):
    name = f"{fitness.__name__}{container.__name__}{abs(hash(weights))}"
    if not hasattr(creator, name):
        creator.create(f"Of{name}", fitness, weights=weights)
        creator.create(name, container, fitness=getattr(creator, f"Of{name}"))
    return getattr(creator, name)


def bowl(x):
    return (x[0] ** 2 + x[1] ** 2 + x[2] ** 2,)


def trade(x):
    return (*bowl(x), (x[0] - 3) ** 2 + x[1] ** 2)


def wall(x):
    """The best feasible value of the bowl is 1, and every better one is infeasible."""
    return (1 - x[0],)


def line(x):
    return (x[1] - 0.5,)


def flagging(x):
    x.fitness.constraint_violation = wall(x)
    return bowl(x)


def make(way, name="AdaptiveSearch", objectives=bowl, container=list, **options):
    """A strategy and its toolbox, with the wall given in one of the three ways."""
    fitness = base.ConstrainedFitness if way == "flags" else base.Fitness
    weights = (-1.0,) * len(objectives([0, 0, 0]))
    counts = {"n_ieq_constr": 1} if way == "returned" else {}
    strategy = getattr(da, name)(-4, 5, 3, seed=3, **counts, **options)
    toolbox = base.Toolbox()
    evaluate = {"returned": lambda x: objectives(x) + wall(x), "flags": flagging}
    toolbox.register("evaluate", evaluate.get(way, objectives))
    if way == "toolbox":
        toolbox.register("constraints", wall)
    toolbox.register("generate", strategy.generate, kind(weights, fitness, container))
    toolbox.register("update", strategy.update)
    return strategy, toolbox


def recorded(toolbox):
    seen, function = [], toolbox.evaluate
    toolbox.register("evaluate", lambda x: seen.append(list(x)) or function(x))
    return seen


def in_pymoo(name, objectives, budget, equalities=lambda x: ()):
    seen = []
    problem = pa.as_problem(
        lambda x: seen.append(list(x)) or objectives(x) + wall(x) + equalities(x),
        [(-4, 5)] * 3,
        n_obj=len(objectives([0, 0, 0])),
        n_ieq_constr=1,
        n_eq_constr=len(equalities([0, 0, 0])),
    )
    pa.minimize(problem, getattr(pa, name)(), ("n_eval", budget), seed=3)
    return seen


WAYS = ["toolbox", "returned", pytest.param("flags", marks=needs_flags)]
STRATEGIES = [
    name
    for name in da.__all__
    if isinstance(found := getattr(da, name), type) and da.MethodStrategy in found.__mro__[1:]
]


@pytest.mark.parametrize("name", STRATEGIES)
def test_a_seed_gives_the_same_points_as_in_pymoo(name):
    method = getattr(da, name).method
    objectives = trade if method.several_objectives else bowl
    budget = 30 if method.never_repeats else 250
    _, toolbox = make("toolbox", name, objectives)
    toolbox.register("equalities", line)
    seen = recorded(toolbox)
    da.eaAdaptive(toolbox, budget)
    assert seen == in_pymoo(name, objectives, budget, line)


@pytest.mark.parametrize("container", [list, np.ndarray])
@pytest.mark.parametrize("loop", ["ours", "deaps", "threads"])
@pytest.mark.parametrize("way", WAYS)
def test_nothing_prefers_an_infeasible_individual(way, loop, container):
    strategy, toolbox = make(way, container=container, max_evals=400)
    seen, famous = recorded(toolbox), tools.HallOfFame(3, similar=np.array_equal)
    stats = tools.Statistics(lambda individual: individual.fitness.values)
    stats.register("min", np.min)
    if loop == "deaps":
        rows = []
        while strategy.n_eval < 400:
            rows += algorithms.eaGenerateUpdate(toolbox, 1, famous, stats, verbose=False)[1]
    else:
        with ThreadPoolExecutor(1) as threads:
            executor = threads if loop == "threads" else None
            rows = da.eaAdaptive(toolbox, 400, famous, stats, executor=executor)[1]
    assert seen == in_pymoo("AdaptiveSearch", bowl, 400)
    assert min(bowl(x) for x in seen) < (1,)
    assert all(x[0] >= 1 and x.fitness.values == bowl(x) for x in [*famous, *strategy.best])
    assert 1 <= min(row.get("min", math.inf) for row in rows) < 1.001


def test_archives_hold_only_feasible_individuals():
    for archive in (da.ParetoArchive(20), tools.ParetoFront()):
        _, toolbox = make("toolbox", "AdaptiveMOPSO", trade)
        front, _ = da.eaAdaptive(toolbox, 400, archive)
        assert len(archive) > 5
        assert all(x[0] >= 1 for x in [*archive, *front])


def test_a_fitness_compares_by_violation_and_survives_copying():
    strategy, toolbox = make("returned", "DifferentialEvolution")
    far, near, poor, good, failed = toolbox.generate()[:5]
    for individual, row in zip(
        (far, near, poor, good, failed),
        [(0, 3), (5, 2), (9, 0), (8, -1), (0, math.nan)],
        strict=True,
    ):
        individual.fitness.values = row
    assert isinstance(near.fitness, type(kind()().fitness))
    mixed = [near, failed, good, far, poor]
    for population in (mixed, copy.deepcopy(mixed), pickle.loads(pickle.dumps(mixed))):
        assert tools.selBest(population, 5) == [good, poor, near, far, failed]
    assert near.fitness.values == (math.inf,)
    assert (near.fitness.objectives, near.fitness.G, near.fitness.violation) == ((5,), (2,), 2)
    assert pickle.loads(pickle.dumps(strategy)).n_pending == strategy.n_pending


def test_clones_in_a_loop_of_ones_own_keep_their_constraints():
    strategy, toolbox = make("toolbox", container=np.ndarray, max_evals=300)
    while strategy.n_eval < 300:
        batch = [toolbox.clone(individual) for individual in toolbox.generate()]
        for individual in batch:
            individual.fitness.values = bowl(individual)
        toolbox.update(batch)
    assert strategy.best[0].fitness.values[0] == pytest.approx(1, abs=1e-3)


@needs_flags
def test_a_flagged_individual_needs_no_values():
    def evaluate(x):
        x.fitness.constraint_violation = [x[0] < 1, False]
        return () if x[0] < 1 else bowl(x)

    strategy, toolbox = make("flags")
    toolbox.register("evaluate", evaluate)
    da.eaAdaptive(toolbox, 1000)
    assert 1 <= strategy.best[0].fitness.values[0] < 1.1


@pytest.mark.parametrize("store", ["checkpoint", "journal"])
def test_a_stored_run_keeps_its_constraints(store, tmp_path):
    options = {store: tmp_path / "run", "resume": store == "checkpoint"}
    first, second = tools.HallOfFame(40), tools.HallOfFame(40)
    da.eaAdaptive(make("toolbox", "DifferentialEvolution")[1], 40, first, **options)
    da.eaAdaptive(make("toolbox", "DifferentialEvolution")[1], 40, second, **options)
    assert [(x, x.fitness.objectives, x.fitness.G) for x in second] == [
        (x, bowl(x), wall(x)) for x in first
    ]
    assert second[-1].fitness.violation > 0


@needs_flags
def test_flags_come_back_from_other_processes():
    strategy, toolbox = make("flags")
    da.eaAdaptive(toolbox, 150, workers=2)
    assert strategy.best[0][0] >= 1


def test_evaluated_starting_points_need_their_constraints():
    start = [kind()([0.0, 0, 0]), kind()([1.0, 0, 0])]
    for individual in start:
        individual.fitness.values = bowl(individual)
    strategy, toolbox = make("toolbox", sampling=start)
    toolbox.generate()
    assert strategy.best == [[1, 0, 0]]
    _, toolbox = make("returned", sampling=start)
    with pytest.raises(ValueError, match="not the values of its 1 inequalities"):
        toolbox.generate()


def test_mistakes_are_named():
    _, toolbox = make("returned")
    toolbox.register("evaluate", bowl)
    with pytest.raises(ValueError, match="must return 2 numbers"):
        da.eaAdaptive(toolbox, 50)
    _, toolbox = make("none")
    toolbox.register("constraints", lambda x: x.stress)
    with pytest.raises(ValueError, match="n_ieq_constr="):
        da.eaAdaptive(toolbox, 50)
    toolbox.register("constraints", lambda x: x[0] > 1)
    with pytest.warns(UserWarning, match="truth values"):
        da.eaAdaptive(toolbox, 50)
    toolbox.register("constraints", wall)
    with pytest.raises(ValueError, match="changed during the run"):
        da.eaAdaptive(toolbox, 100)


@pytest.mark.parametrize("loop", ["ours", "deaps"])
def test_values_may_be_arrays_of_one_and_numpy_scalars(loop):
    def run(wrap):
        strategy, toolbox = make("none", "AdaptiveMOPSO", trade, max_evals=200)
        toolbox.register("evaluate", lambda x: wrap(*trade(x)))
        archive = da.ParetoArchive()
        if loop == "ours":
            da.eaAdaptive(toolbox, halloffame=archive)
        else:
            algorithms.eaGenerateUpdate(toolbox, 4, archive, verbose=False)
        return strategy.best, list(archive)

    assert run(lambda a, b: (np.array([a]), np.float64(b))) == run(lambda a, b: (a, b))
