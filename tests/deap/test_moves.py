import copy
import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, benchmarks, tools

import deap_adaptive as da
from tests.support import CONTAINERS, individual_class


@pytest.fixture(autouse=True)
def _seed():
    random.seed(1)


def rated(rows, function=benchmarks.sphere, weight=-1.0, container="list"):
    individuals = [individual_class((weight,), container)(list(row)) for row in rows]
    for individual in individuals:
        individual.fitness.values = (-weight * function(individual)[0],)
    return individuals


def test_a_differential_trial_uses_three_different_others():
    population = [[0.0], [1.0], [10.0], [100.0]]
    trials = {da.mutDE([0.0], population, F=0.5)[0][0] for _ in range(100)}
    assert trials == {a + (b - c) / 2 for a, b, c in itertools.permutations([1, 10, 100])}
    assert da.mutDE([0.0] * 5, [[1.0] * 5] * 3, CR=0)[0].count(1.0) == 1


def test_a_bee_moves_one_variable_by_up_to_its_distance_from_another():
    trials = np.array([da.mutBee([1.0, 1.0], [[1.0, 1.0], [2.0, 4.0]])[0] for _ in range(200)])
    assert ((trials != 1).sum(axis=1) == 1).all()
    assert [*trials.min(axis=0), *trials.max(axis=0)] == pytest.approx([0, -2, 2, 4], abs=0.3)


@pytest.mark.parametrize("weight", [-1.0, 2.0])
def test_a_firefly_visits_the_brighter_ones_and_the_brightest_last(weight):
    population = rated([[0.0], [2.0], [4.0], [9.0]], weight=weight)
    move = partial(da.mutFirefly, population=population, beta0=0.5)
    assert move(copy.deepcopy(population[2]), alpha=0, gamma=0) == ([1.5],)
    assert move(copy.deepcopy(population[1]), alpha=0, gamma=1)[0] == [2 - np.exp(-4)]
    noise = [move(copy.deepcopy(population[0]), low=-50, up=50)[0][0] for _ in range(100)]
    assert np.ptp(noise) == pytest.approx(2, rel=0.1)


def test_default_lengths_follow_the_bounds():
    for bounds, alpha in [({}, 0.1), ({"low": -100, "up": 100}, 2)]:
        random.seed(1)
        default = da.mutLevy([0.0] * 3, **bounds)[0]
        random.seed(1)
        assert default == pytest.approx(da.mutLevy([0.0] * 3, alpha, 1.5, **bounds)[0])
    swarm = [[0.4], [4.0], [6.0]]
    assert da.selPrey(swarm, [0.0]) == swarm[:1]
    assert da.selPrey(swarm, [0.0], low=0, up=100) == swarm[:2]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("weight", [-1.0, 1.0])
def test_a_poor_personal_best_moves_to_the_edge_of_the_promising_region(container, weight):
    archive = rated(np.arange(-8, 9)[:, None] / 8, weight=weight, container=container)
    swarm = archive[8::2]  # their median is at 0.5
    move = partial(da.mutPersonalBest, population=swarm, archive=archive, low=-1, up=1)
    move = pickle.loads(pickle.dumps(partial(move, sigma=0.01, walk_steps=100)))
    poor, good = swarm[-1], swarm[1]
    assert move(poor)[0] is poor
    point, fitness = poor.personal_best
    assert 0.375 < point[0] < 0.5
    assert (poor[0], fitness) == (1, poor.fitness)
    assert move(good)[0].personal_best[0] == [0.25]
    for _ in range(10):
        (moved,) = da.mutParticle(copy.deepcopy(poor), [], w=0, c1=1, c2=0)
        assert moved.personal_best[0] == point
        assert point[0] <= moved[0] < 1


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("weight", [-1.0, 1.0])
def test_the_rbf_move_finds_the_minimum_within_its_radius_and_the_bounds(container, weight):
    grid = itertools.product(np.linspace(-1, 1, 7), repeat=2)
    archive = rated(grid, weight=weight, container=container)
    archive[0].fitness.values = (np.nan,)
    for options, expected in [
        ({}, [0.4, -0.4]),
        ({"radius": 1}, [0, 0]),
        ({"radius": 1, "low": [0.25, -1]}, [0.25, 0]),
    ]:
        mutant = type(archive[0])([0.5, -0.5])
        assert da.mutRBF(mutant, archive, **options)[0] is mutant
        assert list(mutant) == pytest.approx(expected, abs=0.03)


def test_without_anything_to_learn_from_the_surrogate_moves_do_nothing():
    for archive in ([], rated([[1.0]]), rated([[1.0], [-1.0]])):
        (particle,) = rated([[0.5]])
        assert da.mutRBF(particle, archive) == ([0.5],)
        assert da.mutPersonalBest(particle, [particle], archive)[0].personal_best[0] == [0.5]
    assert da.mutPersonalBest([0.5], [], archive) == ([0.5],)


def test_an_infeasible_point_is_neither_brighter_nor_a_better_personal_best():
    class Flagged(base.ConstrainedFitness):
        weights = (-1.0,)

    feasible, infeasible = rated([[2.0]]) + rated([[0.0]])
    infeasible.fitness = Flagged((0.0,), [True])
    assert da.mutFirefly(feasible, [infeasible], alpha=0) == ([2.0],)
    da.mutParticle(infeasible, [])
    infeasible[0], infeasible.fitness = 2.0, Flagged((4.0,), [False])
    assert da.mutParticle(infeasible, [])[0].personal_best[0] == [2.0]


def test_bad_arguments_are_named():
    pair = individual_class((-1.0, -1.0))([0.0])
    pair.fitness.values = 1, 2
    for message, call in {
        "2 objectives": lambda: da.mutRBF([0.0], [pair]),
        "2 members besides": lambda: da.mutDE([0.0], [[0.0], [1.0], [2.0]]),
        "0 members besides": lambda: da.mutBee([0.0], []),
        "population has shape": lambda: da.mutBee([0.0], [[1.0, 2.0]]),
        "alpha=-1": lambda: da.mutFirefly([0.0], [], alpha=-1),
        "CR=2": lambda: da.mutDE([0.0], [], CR=2),
        "no operator": da.Variation,
        "mutpb=2": lambda: da.Variation(mutate=da.mutLevy, mutpb=2),
        "mate=0.5": lambda: da.Variation(0.5),
        "use Variation": lambda: da.MOPSO(0, 1, 2, vary=da.mutLevy),
        "noisy=True": lambda: da.AdaptiveSearch(0, 1, 2, noisy=True, vary=VARY),
        "must return a tuple": lambda: run(vary=da.Variation(mutate=list)),
        "3 finite numbers": lambda: run(vary=da.Variation(mutate=lambda x: (x[:1],))),
    }.items():
        with pytest.raises((TypeError, ValueError), match=message):
            call()


VARY = da.Variation(
    partial(tools.cxBlend, alpha=0.5),
    partial(tools.mutGaussian, mu=0, sigma=3, indpb=0.5),
    0.5,
    0.5,
)


def prepared(kind=da.DifferentialEvolution, container="list", vary=VARY, **options):
    strategy = kind(-2.1, 3.1, 3, integer=[True, False, False], vary=vary, seed=1, **options)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", benchmarks.sphere)
    toolbox.register("generate", strategy.generate, individual_class((-1.0,), container))
    toolbox.register("update", strategy.update)
    return strategy, toolbox


def run(**options):
    strategy, toolbox = prepared(**options)
    seen = []
    toolbox.register("evaluate", lambda x: seen.append(x) or benchmarks.sphere(x))
    da.eaAdaptive(toolbox, 80)
    return strategy, seen


@pytest.mark.parametrize("container", CONTAINERS)
def test_varied_points_are_valid_and_follow_only_the_strategys_seed(container):
    state = random.getstate()
    _, seen = run(container=container)
    assert random.getstate() == state
    X = np.array(seen, dtype=float)
    assert [individual.point_id for individual in seen] == list(range(80))
    assert X.min() >= -2.1
    assert X.max() <= 3.1
    assert (X[:, 0] % 1 == 0).all()
    plain = np.array(run(container=container, vary=None)[1])
    assert np.array_equal(X[:20], plain[:20])
    assert 5 < (X[20:40] != plain[20:40]).any(axis=1).sum() < 20

    random.seed(2)
    strategy, toolbox = prepared(container=container)
    algorithms.eaGenerateUpdate(toolbox, 3, verbose=False)
    strategy = pickle.loads(pickle.dumps(strategy))
    for _ in range(2):
        assert np.array_equal(strategy.generate(type(seen[0])), X[60:])


@pytest.mark.parametrize("kind", [da.CuckooSearch, da.ParticleSwarm, da.OUPS])
def test_the_method_learns_from_the_varied_points(kind):
    vary = da.Variation(mutate=lambda x: ([0, 0, 0],), mutpb=1)
    strategy, seen = run(kind=kind, vary=vary)
    assert [0, 0, 0] in strategy.population
    assert kind is not da.OUPS or len(set(map(tuple, seen))) == 80


def test_a_single_point_is_crossed_with_a_member_of_the_population():
    _, seen = run(kind=da.CuckooSearch, vary=da.Variation(lambda a, b: (b, a), cxpb=1))
    assert all(point in seen[:10] for point in seen[10:])


def test_a_varied_run_on_workers_resumes_from_its_journal(tmp_path, recwarn):
    with ThreadPoolExecutor(2) as executor:
        for budget in (50, 70):
            random.seed(budget)
            strategy, toolbox = prepared()
            da.eaAdaptive(toolbox, budget, executor=executor, journal=tmp_path / "run.jsonl")
    assert strategy.n_eval == len(da.read_journal(tmp_path / "run.jsonl")) == 70
    assert not [warning for warning in recwarn if "other points" in str(warning.message)]


def test_adaptive_search_warns_of_its_slopes():
    with pytest.warns(UserWarning, match="slopes") as caught:
        assert run(kind=da.AdaptiveSearch)[0].n_eval == 80
    assert caught[0].filename == __file__
