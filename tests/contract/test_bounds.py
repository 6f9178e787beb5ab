"""No algorithm sticks to a bound of a bowl whose bottom lies inside the box."""

import random

import numpy as np
import pytest
from deap import base, creator
from pymoo.optimize import minimize

from deap_adaptive import mutParticle
from pymoo_adaptive.problems import ThesisProblem
from tests.support import NAMES, algorithm, is_expensive, n_obj


@pytest.mark.parametrize("name", [name for name in NAMES if n_obj(name) == 1])
def test_the_best_point_leaves_the_bounds(name):
    budget = 200 if is_expensive(name) else 3000
    problem = ThesisProblem("sphere", 20, shifted=True)
    result = minimize(problem, algorithm(name), ("n_eval", budget), seed=1)
    assert np.abs(result.X).max() < 5


@pytest.mark.parametrize("name", ["ParticleSwarm", "PredatorPSO"])
@pytest.mark.parametrize("seed", range(4))
def test_a_swarm_reaches_the_bottom(name, seed):
    problem = ThesisProblem("sphere", 30, shifted=True, seed=seed)
    assert minimize(problem, algorithm(name), ("n_eval", 12_000), seed=seed).F < 0.01


@pytest.mark.parametrize(("weights", "velocity"), [((-1,), -1.0), ((-1, -1), 2.0)])
def test_the_operator_rebounds_as_the_swarm_for_those_objectives_does(weights, velocity):
    creator.create("BoundedCost", base.Fitness, weights=weights)
    creator.create("BoundedParticle", list, fitness=creator.BoundedCost)
    random.seed(0)
    particle = creator.BoundedParticle([4.0, 0.0])
    particle.velocity = [2.0, 2.0]
    mutParticle(particle, [], w=1, low=-5, up=5)
    assert (particle, particle.velocity) == ([5, 2], [velocity, 2])
