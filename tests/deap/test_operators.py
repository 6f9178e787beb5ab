import copy
import multiprocessing
import pickle
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, benchmarks, tools
from sklearn.ensemble import ExtraTreesRegressor

import deap_adaptive as da
from tests.support import CONTAINERS, individual_class

BOUNDS = {"low": -0.3, "up": 0.7}
MUTATIONS = {
    "levy": lambda pop: partial(da.mutLevy, alpha=0.03, beta=1.5, **BOUNDS),
    "difference": lambda pop: partial(da.mutDifference, population=pop, **BOUNDS),
    "de": lambda pop: partial(da.mutDE, population=pop, **BOUNDS),
    "bee": lambda pop: partial(da.mutBee, population=pop, **BOUNDS),
    "firefly": lambda pop: partial(da.mutFirefly, population=pop, **BOUNDS),
    "particle": lambda pop: partial(da.mutParticle, leaders=pop, **BOUNDS),
    "predator": lambda pop: partial(da.mutPredator, leaders=pop, strategy="both", **BOUNDS),
    "fpo": lambda pop: partial(da.mutFPO, population=pop, **BOUNDS),
    "original": lambda pop: partial(da.mutFPO, population=pop, variant="original", **BOUNDS),
}
LOOPS = {
    "simple": partial(algorithms.eaSimple, cxpb=0.0, mutpb=0.8),
    "plus": partial(algorithms.eaMuPlusLambda, mu=16, lambda_=32, cxpb=0.2, mutpb=0.8),
    "comma": partial(algorithms.eaMuCommaLambda, mu=16, lambda_=32, cxpb=0.2, mutpb=0.8),
}


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(2) as workers:
        yield workers


def sphere(individual):
    return (-individual.fitness.weights[0] * sum(float(x) ** 2 for x in individual),)


def evolve(loop, mutation, weight=-1.0, container="list", mapper=map, select=None, **options):
    random.seed(1)
    cls = individual_class((weight,), container)
    population = [cls([random.uniform(-0.3, 0.7) for _ in range(4)]) for _ in range(16)]
    toolbox = base.Toolbox()
    toolbox.register("evaluate", sphere)
    toolbox.register("map", mapper)
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate", mutation(population))
    toolbox.register("select", select or partial(tools.selTournament, tournsize=3))
    first = min(np.square(population).sum(axis=1))
    best = da.ParetoArchive()
    LOOPS[loop](population, toolbox, ngen=12, halloffame=best, verbose=False, **options)
    return population, abs(best[0].fitness.values[0]) / first, toolbox


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("mutation", MUTATIONS)
def test_in_deaps_loops_with_a_pool_and_either_sign(loop, mutation, pool):
    serial, gain, _ = evolve(loop, MUTATIONS[mutation])
    parallel, _, toolbox = evolve(loop, MUTATIONS[mutation], weight=1.0, mapper=pool.map)
    assert serial == parallel
    # Predators only chase the best point, so they need not improve on it.
    assert gain < 0.7 or (mutation == "predator" and np.ptp(serial, axis=0).max() < 0.5)
    mutants = []
    for mutate in (pickle.loads(pickle.dumps(toolbox.mutate)), toolbox.mutate):
        random.seed(2)
        mutants.append(mutate(copy.deepcopy(parallel[0])))
    assert mutants[0] == mutants[1]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("mutation", MUTATIONS)
def test_any_container_is_changed_in_place_and_within_bounds(container, mutation):
    population, _, toolbox = evolve("simple", MUTATIONS[mutation], container=container)
    mutant, kept = type(population[0])([0.65] * 4), np.array(population)
    assert toolbox.mutate(mutant)[0] is mutant
    assert not np.allclose(mutant, 0.65)
    assert np.array_equal(population, kept)
    assert all(-0.3 <= float(x) <= 0.7 for individual in [mutant, *population] for x in individual)


def evaluated(weights, rows, container="list"):
    individuals = [individual_class(weights, container)([float(i)]) for i in range(len(rows))]
    for individual, row in zip(individuals, rows, strict=True):
        individual.fitness.values = row
    return individuals


def test_levy_moves_a_share_of_the_variables():
    random.seed(1)
    (mutant,) = da.mutLevy([0.0] * 4000, np.ones(4000), beta=1.0, indpb=0.25)
    moved = np.abs(mutant)[np.nonzero(mutant)]
    assert (len(moved), np.median(moved)) == pytest.approx((1000, 1), rel=0.1)
    with pytest.raises(ValueError, match="beta=2"):
        da.mutLevy([0.0], 1, 2)


def test_the_difference_move_is_pulled_only_by_better_individuals():
    population = evaluated((1.0,), [(1,), (2,), (3,), (np.nan,)])
    ends = [da.mutDifference(copy.deepcopy(population[1]), population, 1, 0)[0] for _ in range(50)]
    assert 1 <= np.min(ends) < np.max(ends) <= 2


def test_a_particle_remembers_its_best():
    (particle,) = evaluated((1.0,), [(5,)])
    da.mutParticle(particle, [])
    particle[0], particle.fitness.values = 9.0, (4,)
    da.mutParticle(particle, [], w=0, c1=1, c2=0)
    assert particle.personal_best[0] == [0.0]
    assert 0 <= particle[0] < 9


@pytest.mark.parametrize("container", CONTAINERS)
def test_leaders_and_the_archive_respect_mixed_weights(container):
    rows = [(1, 1), (2, 2), (2, 2), (1.5, 3), (np.nan, 0), (9, 9), (2.1, 2.1)]
    individuals = evaluated((1.0, -1.0), rows, container)
    random.seed(1)
    assert {leader[0] for leader in da.selLeaders(individuals, 200)} == {0, 1, 5, 6}
    archive = da.ParetoArchive(3)
    archive.update(individuals)
    individuals[5][0] = 99
    assert [individual[0] for individual in pickle.loads(pickle.dumps(archive))] == [5, 6, 0]
    chosen = [mover[0] for _ in range(1000) for mover in da.selFPO(individuals)]
    assert chosen.count(0) == pytest.approx(2 * chosen.count(3), rel=0.3)


@pytest.mark.parametrize("loop", LOOPS)
def test_a_steered_mutation_in_deaps_loops(loop, pool):
    feedback = da.Feedback("sigma", 1e-6, 1, 1.0, relative=True, end_width=0.01)
    mutate = da.SteeredOperator(
        tools.mutGaussian, feedback, (-0.3, 0.7), 12, mu=0, sigma=0.2, indpb=1
    )
    trace, stats = da.Trace(mutate), tools.Statistics()
    stats.register("sigma", mutate.update)
    stats.register("width", trace.update)
    population, *_ = evolve(loop, lambda _: mutate, mapper=pool.map, stats=stats)
    frame = trace.frame
    assert frame["width"].iloc[-1] == da.searchWidth(population, -0.3, 0.7) < 0.05
    assert pickle.loads(pickle.dumps(mutate)).value == frame["parameter"].iloc[-1] < 0.06
    assert frame["best"].is_monotonic_decreasing
    with pytest.raises(TypeError, match="overwrite"):
        mutate([0.0], sigma=1)
    with pytest.raises(ValueError, match="'sigma' is no argument"):
        da.SteeredOperator(da.mutLevy, feedback, (0, 1), 10)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("weight", [-1.0, 1.0])
def test_the_screen_saves_evaluations_and_reports_true_values(loop, weight, pool):
    sizes = []

    def counting(function, batch):
        sizes.append(len(batch))
        return pool.map(function, batch)

    screen = da.SurrogateScreen(mapper=counting)
    population, gain, _ = evolve(loop, MUTATIONS["levy"], weight, "numpy", screen.map)
    assert sizes[0] == 16
    assert max(sizes[1:]) <= 8
    assert pickle.loads(pickle.dumps(screen)).n_eval == sum(sizes)
    assert all(individual.fitness.values == sphere(individual) for individual in population)
    assert gain < 0.5


@pytest.mark.parametrize("regressor", [None, ExtraTreesRegressor(20)])
def test_the_screen_selects_new_promising_points_for_several_objectives(regressor):
    cls = individual_class((-1.0, -1.0))
    rng = np.random.default_rng(0)
    known = [cls(x) for x in rng.random((150, 2)).tolist()]
    for individual in known:
        individual.fitness.values = benchmarks.zdt1(individual)
    known[0].fitness.values = np.nan, np.nan
    screen = da.SurrogateScreen(regressor=regressor)
    screen.update(known)
    offspring = [cls(x) for x in ([0.5, 0.9], [0.3, 0.02], [0.8, 0.8], [0.7, 0.02], [0.3, 0.02])]
    assert screen.select(offspring, 2) == [[0.3, 0.02], [0.7, 0.02]]


class NearestValue:
    def fit(self, X, y):
        self.X, self.y = X, y

    def predict(self, X):
        return self.y[np.abs(X - self.X.T).argmin(axis=1)]


def test_the_screen_takes_any_model_with_fit_and_predict():
    cls = individual_class((-1.0,))
    known = [cls([x]) for x in np.linspace(-1, 1, 40).tolist()]
    for individual in known:
        individual.fitness.values = (abs(individual[0] - 0.5),)
    screen = da.SurrogateScreen(regressor=NearestValue())
    screen.update(known)
    assert screen.select([cls([-0.4]), cls([0.47]), cls([0.93])], 1) == [[0.47]]
