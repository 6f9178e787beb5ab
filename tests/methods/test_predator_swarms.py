import numpy as np
import pytest
from pymoo.core.termination import TerminateIfAny
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.mcdm.pseudo_weights import PseudoWeights
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.default import DefaultMultiObjectiveTermination

import pymoo_adaptive as pa
from benchmarks.suites import InsideZDT
from pymoo_adaptive.methods.papers.fpo import FPOMOPSOMethod, fpo_movers, fpo_step
from pymoo_adaptive.methods.papers.mopso import MOPSOMethod
from pymoo_adaptive.methods.papers.predators import PredatorPSOMethod, prey
from pymoo_adaptive.problems import FPOProblem, ThesisProblem
from tests.support import NAMES, Constant, points, started

CALM = {"w": 0.7, "w_end": 0.3, "c1": 1.5, "c2": 1.0}
several_objectives = pytest.mark.parametrize("name", [name for name in NAMES if "MOPSO" in name])


@pytest.mark.parametrize(
    ("strategy", "velocity"),
    [("best", 0.5 * 0.6 + 0.6), ("previous", 0.5 * 0.2 + 0.2), ("both", 0.5 * 0.2 + 0.6)],
)
def test_each_predator_strategy(strategy, velocity):
    swarm = PredatorPSOMethod(2, w=0, c1=1, c2=2, predators=[strategy], radius=1e-9)
    started(swarm, points([0.2, 0.5], [2, 3]), Constant(0.5))
    swarm.predator_x[:] = 0
    better = points([0.2, 0.6], [2, 1])
    swarm.record.add(better)
    swarm.learn(better)
    assert swarm.predator_v.item() == pytest.approx(velocity)
    swarm.learn(better)
    assert swarm.previous == swarm.best == 0.6  # a generation old, not the last that differed


def test_prey_is_the_nearest_within_the_radius():
    x = np.array([[0.4, 0], [0, 0.1], [0.3, 0.41], [0.2, 0]])
    assert prey(x, np.zeros(2), 0.5, 9).tolist() == [1, 3, 0]
    assert prey(x, np.zeros(2), 0.5, 2).tolist() == [1, 3]


@pytest.mark.parametrize(
    ("respawn", "alive"), [(0.0, [2, 3]), (0.49, [2, 3]), (0.5, [0, 2, 3]), (1.0, [0, 1, 2, 3])]
)
def test_a_meal_fills_the_predator_until_it_is_digested(respawn, alive):
    swarm = PredatorPSOMethod(
        4, predators=["best"], radius=1, appetite=2, digestion=0.6, respawn=respawn
    )
    first = points([0.1, 0.2, 0.3, 0.4], [1, 2, 3, 4])
    started(swarm, first).predator_x[:] = 0
    swarm.learn(first)
    assert swarm.alive.tolist() == alive
    assert swarm.fullness == pytest.approx(1.4)
    swarm.learn(points(np.full(len(alive), 0.5), np.full(len(alive), 9)))
    assert swarm.fullness == pytest.approx(0.8)
    assert swarm.population.f.tolist() == [1, 2, 3, 4]  # those that return remember
    assert swarm.best == 0.1


def test_an_empty_swarm_starts_afresh_or_ends_the_run():
    hungry = pa.PredatorPSO(6, radius=99, respawn=0, digestion=9, appetite=1)
    sizes = []
    problem = ThesisProblem("sphere", 2)
    minimize(problem, hungry, ("n_gen", 6), callback=lambda a: sizes.append(len(a.off)))
    assert sizes == [6, 6, 4, 2, 6, 6]
    settled = TerminateIfAny(pa.SpeedTermination(), get_termination("n_gen", 50))
    assert minimize(problem, hungry, settled).algorithm.evaluator.n_eval == 18


def test_speed_is_in_the_variables_units():
    problem = ThesisProblem("griewank", 2)
    result = minimize(problem, pa.ParticleSwarm(), pa.SpeedTermination(0.5), seed=1)
    assert 0.05 < np.abs(result.algorithm._search.method.v).max() * 100 < 0.5
    with pytest.raises(TypeError, match="needs a swarm"):
        minimize(problem, pa.Firefly(), pa.SpeedTermination())


@pytest.mark.parametrize(
    ("draw", "improved", "movers"),
    [(0.4, True, [0]), (0.2, True, [0, 1, 2]), (0.6, True, []), (0.2, False, [])],
)
def test_fpo_conditions(draw, improved, movers):
    # The shares are 1/2, 1/4 and 1/4.
    assert fpo_movers(Constant(draw), np.array([0, 1, 1]), improved).tolist() == movers


def test_the_original_condition_passes_half_as_often():
    rng = np.random.default_rng(0)
    passes = np.concatenate([fpo_movers(rng, np.array([0, 1, 1]), False) for _ in range(8000)])
    assert np.bincount(passes) / 8000 == pytest.approx([0.25, 0.125, 0.125], abs=0.015)


def test_fpo_moves():
    x, other, own = np.array([[1.0], [5.0], [2.0]])
    jitter = 0.65 * 2 * 0.25 * 4
    assert fpo_step(Constant(0.75), x, other, None, 0.65, 2, 3) == pytest.approx(jitter)
    assert fpo_step(Constant(0.75), x, other, own, 0.65, 2, 3) == pytest.approx(jitter + 2.25)


@pytest.mark.parametrize(("options", "weight"), [({}, 0.775), ({"w_max": 0.2, "w_min": 1}, 0.4)])
def test_the_fpo_weight_falls_over_the_run(options, weight):
    swarm = FPOMOPSOMethod(4, c4=0, **options)
    started(swarm, points([0, 0.5, 0.5, 0.5], [[0, 0], [1, 1], [2, 2], [3, 3]]), Constant(0.25))
    swarm.progress = 0.25
    assert swarm.propose()[1][4] == pytest.approx(weight * 2 * -0.25 * 0.5)


@pytest.mark.parametrize(("w_end", "inertia"), [(None, 0.9), (0.1, 0.7)])
def test_the_inertia_falls_only_if_asked_to(w_end, inertia):
    swarm = started(MOPSOMethod(4, c1=0, c2=0, w_end=w_end), points([0.5] * 4, [[1, 1]] * 4))
    swarm.v[:], swarm.progress = 0.1, 0.25
    assert swarm.propose()[1] == pytest.approx(0.5 + 0.1 * inertia)


@pytest.mark.parametrize("swarm", [pa.MOPSO, pa.FPOMOPSO])
@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3"])
def test_the_calmer_setting_converges_inside_the_box(swarm, name):
    problem = InsideZDT(name)
    result = minimize(problem, swarm(**CALM), ("n_eval", 20_000), seed=1)
    assert IGDPlus(problem.pareto_front())(result.F) < 0.02


@pytest.mark.parametrize(("toss", "expected"), [(0.4, [5, 1, 7, 8]), (0.6, [5, 1, 2, 3])])
def test_personal_bests(toss, expected):
    swarm = started(MOPSOMethod(4), points(range(4), [[1, 1]] * 4), Constant(toss))
    swarm.learn(points([5, 6, 7, 8], [[0, 1], [2, 1], [0, 2], [1, 1]]))
    assert swarm.population.x.ravel().tolist() == expected


@pytest.mark.parametrize(("merge", "kept"), [("dominance", [8, 5, 6, 7]), ("rank", [4, 8, 2, 3])])
def test_merges(merge, kept):
    swarm = started(FPOMOPSOMethod(4, merge=merge), points(range(4), [[3, 3]] * 4))
    swarm.movers, swarm.v_before = np.array([0, 1]), swarm.v
    swarm.learn(points(range(4, 10), [[2, 2], [5, 5], [6, 6], [7, 7], [1, 1], [4, 9]]))
    assert swarm.particles.x.ravel().tolist() == kept


@pytest.mark.parametrize(("variant", "moves"), [("original", 100), ("improved", 200)])
def test_only_moved_particles_are_evaluated_again(variant, moves):
    result = minimize(FPOProblem("ackley"), pa.FPOMOPSO(variant=variant), ("n_gen", 200), seed=1)
    assert result.algorithm.n_fpo_moves == pytest.approx(moves, rel=0.25)
    assert result.algorithm.evaluator.n_eval == 20_000 + result.algorithm.n_fpo_moves


@several_objectives
@pytest.mark.parametrize("problem", ["zdt1", "zdt2", "zdt3"])
def test_zdt(name, problem):
    problem = get_problem(problem)
    result = minimize(problem, getattr(pa, name)(), ("n_eval", 20_000), seed=1)
    assert len(result.F) == 100
    assert IGDPlus(problem.pareto_front())(result.F) < 0.02


@several_objectives
@pytest.mark.parametrize("problem", ["bnh", "tnk", "welded_beam", "dtlz2"])
def test_constrained_and_three_objective_fronts_are_spread_out(name, problem):
    termination = DefaultMultiObjectiveTermination(n_max_gen=100)
    result = minimize(get_problem(problem), getattr(pa, name)(), termination, seed=1)
    assert (result.CV == 0).all()
    assert pa.CoverRate(n_bins=10)(result.F) >= 0.7
    weights = np.ones(result.F.shape[1]) / result.F.shape[1]
    assert 0 <= PseudoWeights(weights).do(result.F) < len(result.F)
