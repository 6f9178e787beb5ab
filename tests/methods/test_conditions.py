"""`AdaptiveSearch` and `AdaptiveMOPSO` on outputs and variables as users bring them."""

import moocore
import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.indicators.igd import IGD
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination.default import (
    DefaultMultiObjectiveTermination,
    DefaultSingleObjectiveTermination,
)

import deap_adaptive
from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, Checkpoint, as_problem, resume
from pymoo_adaptive.methods.adaptive.mopso.screening import promising
from pymoo_adaptive.methods.adaptive.search.resolution import errors_in, probe_moves
from pymoo_adaptive.problems import ThesisProblem
from tests.support import Objective, Watched, bowl, points, strategy, toolbox_for, watched

VALLEY = ThesisProblem("weighted_sphere", 8, shifted=True, rotated=True)
RNG = np.random.default_rng(0)
SPOILERS = {
    "digits": np.vectorize(lambda value: float(f"{value:.6g}")),
    "single": lambda values: values.astype(np.float32).astype(float),
    "decimals": lambda values: values.round(6),
    "jitter": lambda values: values * (1 + 1e-7 * np.sin(1e14 * values)),
}


def valley(X):
    return VALLEY.evaluate(X)[:, 0]


def search(problem, budget, **options):
    return minimize(problem, AdaptiveSearch(**options), ("n_eval", budget), seed=1)


@pytest.mark.parametrize(
    ("spoil", "low", "high"),
    [(lambda v: v, 0, 0), (SPOILERS["digits"], 3e-6, 1e-4), (SPOILERS["jitter"], 3e-8, 1e-6)],
)
def test_the_probe_measures_the_error(spoil, low, high):
    x = np.full(3, 0.6)
    moves = probe_moves(x)
    values = spoil(3 + bowl(np.vstack([x, x + moves])))[:, None]
    assert low <= errors_in(values[1:] - values[0], np.abs(moves).max(axis=1), values[0])[0] <= high


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("size", [None, 16])
def test_rounded_output_does_not_blind_it(spoiler, size):
    problem = Watched(Objective(lambda X: SPOILERS[spoiler](valley(X) + 1)), -5, 5, 8)
    assert valley(search(problem, 2000 if size else 800, n_offsprings=size).X[None]) < 1e-4


def test_rounded_constraints_are_followed():
    def simulate(x):
        return SPOILERS["digits"](np.concatenate(exact.evaluate(x)))

    exact = get_problem("g7")
    problem = as_problem(simulate, list(zip(*exact.bounds(), strict=True)), n_ieq_constr=8)
    assert search(problem, 1500).F[0] == pytest.approx(24.3062, rel=1e-3)


def test_failures_at_random_cost_less_than_a_penalty():
    def run(value):
        rng = np.random.default_rng(0)
        failing = Objective(lambda X: np.where(rng.random(len(X)) < 0.2, value, valley(X)))
        return search(Watched(failing, -5, 5, 8), 1000).F[0]

    assert run(np.nan) < min(1e-8, run(1e12))


@pytest.mark.parametrize("options", [{}, {"n_offsprings": 16}])
def test_under_noise_it_reports_a_mean_at_a_good_point(options, tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "run"
    problem = Watched(Objective(lambda X: bowl(X) + 0.1 * rng.standard_normal(len(X))), size=5)
    with pytest.warns(UserWarning, match="cannot hold"):
        search(problem, 1500, noisy=True, callback=Checkpoint(path), **options)
    result = resume(path, ("n_eval", 3000), problem=problem).run()
    values = np.concatenate(problem.values)[(problem.seen == result.X).all(axis=1)]
    assert len(values) >= 2
    assert result.F[0] == pytest.approx(values.mean())
    assert bowl(result.X[None]) < 0.01


def bits(function, n=40, **options):
    return Watched(Objective(function, options.pop("n_obj", 1)), 0, 1, n, vtype=int, **options)


@pytest.mark.parametrize(
    ("function", "budget"),
    [(lambda X: -X.sum(axis=1), 90), (lambda X: -X.cumprod(axis=1).sum(axis=1), 700)],
)
@pytest.mark.parametrize("size", [None, 4])
def test_one_max_and_leading_ones(function, budget, size):
    assert search(bits(function), budget * (3 if size else 1), n_offsprings=size).F[0] == -40


def test_a_knapsack_is_solved():
    weights, profits = np.random.default_rng(1).integers(10, 100, (2, 30))
    best = np.zeros(601)
    for weight, profit in zip(weights, profits, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    problem = bits(lambda X: -X @ profits, 30, G=lambda X: X @ weights - 600)
    assert -search(problem, 1500).F[0] >= 0.995 * best[-1]


def test_categories_integers_and_reals_together():
    def cost(x):
        wrong = sum(x[f"c{k}"] != "abcdef"[k] for k in range(6)) + x["on"]
        return wrong + (x["n"] - 17) ** 2 + (x["t"] - 0.1 * x["n"]) ** 2

    variables = {f"c{k}": Choice(options=list("fedcba")) for k in range(6)}
    variables |= {"on": Binary(), "n": Integer(bounds=(0, 40)), "t": Real(bounds=(0, 5))}
    assert search(as_problem(cost, vars=variables), 1200).F[0] < 1e-10


def test_a_front_of_bits_is_found_whole():
    def ones_and_zeros(x):  # leading ones and trailing zeros
        return -x.cumprod().sum(), -(1 - x[::-1]).cumprod().sum()

    problem = as_problem(
        lambda x: ones_and_zeros(np.array(list(x.values()), int)),
        vars={f"b{k}": Binary() for k in range(12)},
        n_obj=2,
    )
    front = minimize(problem, AdaptiveMOPSO(), ("n_eval", 2500), seed=1).F
    assert sorted(front.tolist()) == [[-k, k - 12] for k in range(12, -1, -1)]


def test_a_front_under_a_tolerance():
    problem = get_problem("zdt2")
    result = minimize(problem, AdaptiveMOPSO(), DefaultMultiObjectiveTermination(), seed=1)
    assert IGD(problem.pareto_front())(result.F) < 0.02


def test_under_a_tolerance_the_plan_doubles():
    plans, stop = set(), DefaultSingleObjectiveTermination(period=70)
    note = lambda searcher: plans.add(searcher._search.method.budget)  # noqa: E731
    minimize(watched("Firefly"), AdaptiveSearch(), stop, seed=1, callback=note)
    assert sorted(plans) == [2000, 4000, 8000]


@pytest.mark.parametrize("stop", [4000, 6000])
def test_a_run_stopped_long_before_its_budget_has_converged(stop):
    problem = ThesisProblem("ackley", 5, shifted=True, rotated=True)
    result = minimize(problem, AdaptiveSearch(max_evals=400_000), ("n_eval", stop), seed=1)
    assert result.F[0] < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_the_front_of_osy_does_not_collapse(seed):
    front = minimize(get_problem("osy"), AdaptiveMOPSO(), ("n_eval", 5000), seed=seed).F
    assert moocore.hypervolume(front, ref=[-20, 85]) > 15_000  # a collapsed front has about 9,000


def test_a_front_beyond_infeasible_ground_is_reached():
    problem = get_problem("mw1")
    results = [minimize(problem, AdaptiveMOPSO(), ("n_eval", 10_000), seed=s) for s in range(3)]
    assert all((problem.evaluate(result.X)[1] <= 0).all() for result in results)
    volumes = [moocore.hypervolume(result.F, ref=[1.1, 1.1]) for result in results]
    assert np.median(volumes) > 0.85 * moocore.hypervolume(problem.pareto_front(), ref=[1.1, 1.1])


def test_screening_prefers_what_is_predicted_good_and_feasible():
    x = RNG.random((40, 2))
    known = points(x, np.column_stack([x.sum(axis=1), x[:, 1] - x[:, 0]]), G=0.3 - x[:, 1])
    candidates = np.array([[0.5, 0.1], [0.5, 0.9], [0.5, 0.45]])
    assert promising(known, np.ones((1, 2)), candidates, 3).tolist() == [2, 1, 0]


def test_what_cannot_be_served_is_named():
    tour = Watched(Objective(), 0, 7, 8, vtype=int)
    with pytest.warns(UserWarning, match="permutations"):
        search(tour, 20, sampling=PermutationRandomSampling())
    with pytest.warns(UserWarning, match="too wide to resolve"):
        search(Watched(Objective(), -1e30, 1e30), 20)
    with pytest.warns(UserWarning, match="equal lower and upper bounds"):
        fixed = strategy("AdaptiveSearch", [5.0] * 3, 5.0)
        deap_adaptive.eaAdaptive(toolbox_for(fixed, watched("Firefly")), 20)
    start = Population.new(X=RNG.random((5, 3)), F=np.ones((5, 1)))
    with pytest.warns(UserWarning, match="1 in G"):
        search(watched("Firefly", G=bowl), 20, sampling=start)
