import itertools

import numpy as np
import pytest
from deap import algorithms, tools

from deap_adaptive import eaAdaptive
from tests.support import (
    CONTAINERS,
    bowl,
    budget_for,
    every_algorithm,
    n_obj,
    strategy,
    toolbox_for,
    watched,
)


@every_algorithm
def test_weights_of_any_sign_and_size(name):
    runs = []
    for weights in [(-1.0, -1.0), (1.0, -1.0), (0.25, 1024.0)]:
        problem, searcher = watched(name), strategy(name, seed=1)
        toolbox = toolbox_for(searcher, problem, weights[: n_obj(name)])
        eaAdaptive(toolbox, budget_for(name))
        runs.append(problem.seen)
        assert searcher.best[0].fitness.values == toolbox.evaluate(searcher.best[0])
    assert all(np.array_equal(run, runs[0]) for run in runs)


@every_algorithm
@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_statistics_and_halls_of_fame(name, container):
    def failing(X):
        return np.where(X[:, 1] > 0.05, np.nan, bowl(X))

    problem, searcher = watched(name, failing, low=-0.1, up=0.1), strategy(name, -0.1, 0.1, seed=1)
    toolbox = toolbox_for(searcher, problem, container=container)
    famous = tools.HallOfFame(2) if n_obj(name) == 1 else tools.ParetoFront()
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    stats.register("min", np.min)
    population, logbook = eaAdaptive(toolbox, budget_for(name), famous, stats)
    values = np.concatenate(problem.values)
    best = values[np.isfinite(values).all(axis=1), 0].min()
    assert min(individual.fitness.values[0] for individual in famous) == best
    assert min(individual.fitness.values[0] for individual in population) == best
    assert logbook[-1]["min"] >= best
    assert sum(logbook.select("nevals")) == budget_for(name)
    assert np.abs(problem.seen).max() <= 0.1

    batch = toolbox.generate()
    kept = np.array(batch)
    if container == "numpy":
        pairs = itertools.combinations([*batch[:5], *population[:5]], 2)
        assert not any(np.shares_memory(a, b) for a, b in pairs)
    for individual in [*batch, *population]:
        individual[0] = 77
    assert np.array_equal(toolbox.generate(), kept)
    assert all(individual[0] != 77 for individual in searcher.population)


@every_algorithm
def test_a_penalty_decorator_and_an_integer_mask(name):
    searcher = strategy(name, -3, 3, integer=[True, False, False], seed=1)
    toolbox = toolbox_for(searcher, watched(name))
    penalty = tools.DeltaPenalty(lambda x: x[0] >= 1, 100, lambda x: 1 - x[0])
    toolbox.register("evaluate", penalty(toolbox.evaluate))
    eaAdaptive(toolbox, budget_for(name))
    for individual in searcher.best:
        assert [type(value) for value in individual] == [int, float, float]
        assert individual[0] >= 1


@every_algorithm
def test_a_batch_is_never_empty(name):
    searcher = strategy(name, 2, 2, max_evals=3)
    toolbox = toolbox_for(searcher, watched(name, low=2, up=2))
    population, logbook = algorithms.eaGenerateUpdate(toolbox, ngen=4, verbose=False)
    assert logbook.select("nevals") == [1] * 4
    assert population == [[2, 2, 2]]


def test_log_every_thins_the_logbook():
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    logbook = eaAdaptive(toolbox, 190, log_every=4)[1]
    assert logbook.select("gen", "nevals") == ([0, 4, 8, 9], [20, 80, 80, 10])
