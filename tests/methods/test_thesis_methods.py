import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, special, stats

from pymoo_adaptive.methods.papers.bees import BeeColonyMethod
from pymoo_adaptive.methods.papers.cuckoo import CuckooSearchMethod
from pymoo_adaptive.methods.papers.difference import DifferenceSearchMethod
from pymoo_adaptive.methods.papers.evolution import DifferentialEvolutionMethod
from pymoo_adaptive.methods.papers.firefly import FireflyMethod
from pymoo_adaptive.methods.papers.swarm import ParticleSwarmMethod
from pymoo_adaptive.methods.parts import moves
from tests.support import Constant, points, solve, started, watched


def test_methods_import_neither_framework():
    code = """
import importlib, pkgutil, sys
from pymoo_adaptive import core
from pymoo_adaptive import methods
from pymoo_adaptive import storage
found = (pkgutil.walk_packages(p.__path__, p.__name__ + ".") for p in (core, methods, storage))
modules = [module.name for package in found for module in package]
assert len(modules) > 10
for module in modules:
    importlib.import_module(module)
assert not {"pymoo", "deap"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_feasible_first_then_less_violation_then_value():
    ranked = points(range(6), [5, -9, 2, np.nan, -20, -np.inf], G=[0, 1, -3, 0, 2, 0])
    assert ranked.order().tolist() == [2, 0, 1, 4, 3, 5]
    assert ranked.gaps()[[2, 0, 1, 4]].tolist() == [0, 3, 4, 5]


@pytest.mark.parametrize("beta", [0.5, 1.0, 1.5])
def test_levy_tail_index_is_beta(beta):
    sizes = np.sort(np.abs(moves.levy_step(np.random.default_rng(0), (400_000,), beta)))
    hill_estimate = 1 / np.log(sizes[-2000:] / sizes[-2001]).mean()
    assert hill_estimate == pytest.approx(beta, rel=0.07)


def test_levy_scale():
    assert moves.levy_step(Constant(1.0), (1,), 1.5) == pytest.approx(0.6965745)
    s = (special.gamma(1.5) * math.sin(math.pi / 4) / (special.gamma(0.75) * 0.5 * 2**-0.25)) ** 2
    assert moves.levy_step(Constant(2.0), (1,), 0.5) == pytest.approx(s * 2 / 4)
    cauchy = moves.levy_step(np.random.default_rng(0), (5000,), 1.0)
    assert stats.kstest(cauchy, "cauchy").pvalue > 0.01


@pytest.mark.parametrize("beta", [0.3, 0.8, 1.0, 1.5, 1.99])
def test_levy_statistics_of_the_thesis_appendix(beta):
    """The mean and deviation of a million sizes capped at 10, beside their exact integrals."""
    above = special.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    s = (above / (special.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2))) ** (1 / beta)

    def moment(power):
        def given(v):  # |L| is then half normal
            deviation = s / v ** (1 / beta)
            z = 10 / deviation
            capped = 10**power * special.erfc(z / 2**0.5)
            whole = (2**0.5 * deviation) ** power * special.gamma((power + 1) / 2) / math.pi**0.5
            return capped + whole * special.gammainc((power + 1) / 2, z * z / 2)

        return integrate.quad(lambda v: given(v) * stats.halfnorm.pdf(v), 0, 9, points=[1e-3, 0.1])[
            0
        ]

    sizes = np.minimum(np.abs(moves.levy_step(np.random.default_rng(0), (10**6,), beta)), 10)
    assert sizes.mean() == pytest.approx(moment(1), rel=0.01)
    assert sizes.std() == pytest.approx((moment(2) - moment(1) ** 2) ** 0.5, rel=0.03)


def test_difference_step():
    method = started(
        DifferenceSearchMethod(3, beta=2), points([0.0, 0.4, 1.0], [1, 2, 3]), Constant(0.75)
    )
    # Better points: none, 0 and 1. Other points: 2, 2 and 1. R = 0.75 and phi = 0.25.
    expected = [0.5 * 1.0, 0.4 + 0.9 * -0.4 + 0.5 * 0.6, 1 + 0.9 * -0.6 + 0.5 * -0.6]
    assert method.propose()[1].ravel() == pytest.approx(expected)
    method.learn(points([0.1, 0.2, 0.3], [1, 1.5, 4]))
    assert method.population.x.ravel().tolist() == [0.0, 0.2, 1.0]


@pytest.mark.parametrize(("shared", "n_different"), [(False, 12), (True, 3)])
def test_shared_factors_differ_only_between_variables(shared, n_different):
    x, rng = np.zeros((4, 3)), np.random.default_rng(0)
    steps = moves.difference_step(rng, x, x, x + 1, 1.2, 2.0, shared_factors=shared)
    assert len(np.unique(steps)) == n_different
    assert len(np.unique(steps[0])) == 3


def test_better_points_are_strictly_better_and_all_reachable():
    key, rows = np.array([3.0, 1, 1, 2]), np.repeat(np.arange(4), 100)
    picks = moves.pick_better(np.random.default_rng(0), key, rows).reshape(4, -1)
    assert [set(row) for row in picks] == [{1, 2, 3}, {1}, {2}, {1, 2}]


def test_particle_velocity():
    swarm = started(
        ParticleSwarmMethod(2, w=0.5, c1=1, c2=2), points([0.2, 0.6], [1, 2]), Constant(0.25)
    )
    assert swarm.propose()[1].ravel() == pytest.approx([0.2, 0.4])
    swarm.learn(points([0.2, 0.4], [1, 9]))
    assert swarm.propose()[1][1] == pytest.approx(0.4 + 0.5 * -0.2 + 0.25 * 0.2 + 0.5 * -0.2)


def test_a_velocity_that_crosses_a_bound_is_reversed_and_halved():
    swarm = started(ParticleSwarmMethod(2, w=1), points([[0.9, 0.5, 0.1]] * 2, [1, 1]))
    swarm.v[:] = 0.2, 0.2, -0.4
    swarm.propose()
    assert swarm.v[0] == pytest.approx([-0.1, 0.2, 0.2])


def test_evolution_mutates_three_different_others():
    method = started(DifferentialEvolutionMethod(4, F=0.5), points([0, 1, 10, 100], range(4)))
    mutants = {float(method.propose()[1][0, 0]) for _ in range(200)}
    assert mutants == {1 - 45, 1 + 45, 10 - 49.5, 10 + 49.5, 100 - 4.5, 100 + 4.5}


def test_evolution_crosses_at_its_rate_and_at_least_once():
    x = np.random.default_rng(0).random((200, 50))
    for rate, expected in [(0.0, 1), (0.4, 1 + 0.4 * 49)]:
        changed = (
            started(DifferentialEvolutionMethod(200, CR=rate), points(x, range(200))).propose()[1]
            != x
        )
        assert changed.sum(axis=1).mean() == pytest.approx(expected, rel=0.03)


def test_firefly_visits_the_brighter_from_the_dimmest_up():
    method = FireflyMethod(3, alpha=0.4, beta0=0.5, gamma=0.25)
    started(method, points([0.0, 0.5, 1.0], [1, 2, 3]), Constant(0.75), width=2)

    def towards(x, y):
        return x + 0.5 * math.exp(-0.25 * (2 * (y - x)) ** 2) * (y - x) + 0.05

    expected = [0.05, towards(0.5, 0), towards(towards(1.0, 0.5), 0)]
    assert method.propose()[1].ravel() == pytest.approx(expected)


def test_cuckoo_challenges_a_nest_and_abandons_the_worst():
    method = started(
        CuckooSearchMethod(2, alpha=0.2, beta=1, pa=1), points([0.1, 0.7], [1, 5]), width=2
    )
    real, method.rng = method.rng, Constant(0.5)
    assert method.propose()[1] == pytest.approx(0.7 + 0.1)
    method.rng.binomial = real.binomial
    method.learn(points([0.8], [4]))
    assert method.population.f.tolist() == [1, 4]
    assert method.propose()[0] == pytest.approx(0.8)
    method.learn(points([0.9], [99]))
    assert method.population.f.tolist() == [1, 99]


def test_bee_trial_changes_one_coordinate():
    method = started(BeeColonyMethod(2), points([[0.0, 0.2], [0.5, 0.6]], [1, 2]), Constant(0.75))
    assert method.propose()[1] == pytest.approx(np.array([[0, 0.2 - 0.2], [0.5, 0.6 + 0.2]]))


def test_onlookers_follow_the_odds_and_scouts_follow_the_limit():
    visits = []
    method = started(BeeColonyMethod(2, limit=10**6, n_offsprings=2), points([0.1, 0.2], [7, 10]))
    for _ in range(2000):
        method.learn(points([0, 0], [99, 99]))
        visits += method.rows.tolist()
        method.learn(points([0, 0], [99, 99]))
    assert np.mean(visits) == pytest.approx(0.25 / 1.25, abs=0.02)
    assert method.failures.tolist() == [2000, 2000]  # the onlookers' do not count
    method.limit, method.failures[1] = 2000, 0
    method.learn(points([0, 0], [99, 99]))
    assert not method.learn(points([0, 0], [99, 99]))
    assert method.learn(points([0.9], [50]))
    assert method.population.f.tolist() == [50, 10]


@pytest.mark.parametrize(
    ("name", "options", "sizes"),
    [
        ("DifferenceSearch", {}, [20, 20]),
        ("ParticleSwarm", {"updating": "immediate"}, [20] + [1] * 20),
        ("DifferentialEvolution", {"n_offsprings": 8}, [20, 8, 8, 4]),
        ("CuckooSearch", {"n_offsprings": 15}, [10, 15, 15]),
        ("BeeColony", {"pop_size": 10, "n_offsprings": 4}, [10, 10, 4, 4, 2, 10]),
        ("BeeColony", {"pop_size": 9, "n_onlookers": 2}, [9, 9, 1, 1, 9, 1, 1, 9]),
        ("BeeColony", {"pop_size": 10, "n_onlookers": 0}, [10] * 4),
    ],
)
def test_batch_sizes(name, options, sizes):
    problem = watched(name)
    solve("pymoo", name, problem, 40, **options)
    assert [len(batch) for batch in problem.batches] == sizes


def test_an_unbounded_search_leaves_the_box():
    X, _ = solve(
        "pymoo", "ParticleSwarm", watched("ParticleSwarm", low=1, up=2), 1500, bounded=False
    )
    assert pytest.approx(0.3, abs=0.01) == X
