import math

import numpy as np
import pytest

from pymoo_adaptive.problems import THESIS_FUNCTIONS, ThesisProblem


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        ("sphere", 4.25),
        ("rosenbrock", 100 * 1.75**2 + 0.25),
        ("two_n_minima", (0.0625 - 4 + 2.5) + (16 - 64 + 10)),
        ("rastrigin", 20.25 + 4),
        ("weighted_sphere", 0.25 + 16),
        ("schwefel", 0.25 + 6.25),
        ("levy", math.pi / 2 * (0.25 + 10 + 1)),
        ("ackley", 20 + math.e - 20 * math.exp(-0.2 * 2.125**0.5) - 1),
        ("griewank", 1 + 4.25 / 4000 - math.cos(0.5) * math.cos(2**0.5)),
        ("alpine", 0.5 * math.sin(0.5) + 0.05 + 2 * math.sin(2) + 0.2),
    ],
)
def test_values_worked_by_hand(function, expected):
    assert ThesisProblem(function, 2).evaluate(np.array([0.5, 2])) == pytest.approx(expected)


@pytest.mark.parametrize("function", THESIS_FUNCTIONS)
@pytest.mark.parametrize("moved", [False, True])
def test_the_optimum_is_inside_and_nothing_near_is_better(function, moved):
    problem = ThesisProblem(function, 4, shifted=moved, rotated=moved)
    x, f = problem.pareto_set(), problem.pareto_front()
    assert (np.abs(x) < problem.xu).all()
    assert problem.evaluate(x) == pytest.approx(f)
    assert (problem.evaluate(x + np.random.default_rng(0).normal(0, 1e-3, (200, 4))) > f).all()


def test_rotation_keeps_distances_and_mixes_variables():
    X = np.random.default_rng(0).random((5, 4))
    for function, same in [("sphere", True), ("rastrigin", False)]:
        turned = ThesisProblem(function, 4, rotated=True).evaluate(X)
        assert np.allclose(turned, ThesisProblem(function, 4).evaluate(X)) == same
