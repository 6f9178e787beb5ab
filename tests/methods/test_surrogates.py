import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from sklearn.svm import SVC

from pymoo_adaptive.methods.papers import hybrid
from pymoo_adaptive.methods.papers.hybrid import (
    HybridSurrogatePSOMethod,
    constriction,
    walk_towards,
)
from pymoo_adaptive.methods.papers.oups import OUPSMethod
from pymoo_adaptive.methods.parts import expensive
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.classifier import Classifier
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF
from pymoo_adaptive.problems import ThesisProblem
from tests.support import (
    NAMES,
    algorithm,
    both_front_ends,
    bowl,
    is_expensive,
    n_obj,
    points,
    solve,
    started,
    watched,
)

every_surrogate = pytest.mark.parametrize(
    "name", [name for name in NAMES if is_expensive(name) and n_obj(name) == 1]
)


@given(seed=st.integers(0, 100), dims=st.integers(1, 6))
def test_the_rbf_agrees_with_scipy_and_its_gradient_with_differences(seed, dims):
    rng = np.random.default_rng(seed)
    x, others = 3 * rng.random((2, 4 * dims + 2, dims))
    y = np.column_stack([np.sin(x).sum(axis=1), bowl(x)])
    for values in (y, y[:, 0]):
        model = CubicRBF(x, values)
        expected = RBFInterpolator(x, values, kernel="cubic", degree=1)(others)
        assert model.predict(others) == pytest.approx(expected, abs=1e-6)
        value, gradient = model.value_and_gradient(others[0])
        slope = approx_fprime(others[0], lambda z, m=model: m.value_and_gradient(z)[0], 1e-6)
        assert value == pytest.approx(expected[0], abs=1e-6)
        assert pytest.approx(slope, abs=1e-4) == gradient.T


def test_the_swarms_rbf_is_the_papers_without_a_tail():
    x, others = np.random.default_rng(0).random((2, 12, 3))
    known = points(x, bowl(x))
    weights = np.linalg.solve(cdist(x, x) ** 3, expensive.model_values(known))  # eq. 6
    model = expensive.fitted_rbf(x, known)
    assert model.predict(others) == pytest.approx(cdist(others, x) ** 3 @ weights)  # eq. 5


@pytest.mark.parametrize(("radius", "expected"), [(None, 0.55), (0.4, 0.4)])
def test_the_local_search_keeps_to_its_radius(radius, expected):
    swarm = HybridSurrogatePSOMethod(4, classifier=False, local_radius=radius)
    x = np.linspace(0.6, 1, 9)
    started(swarm, points(x, x), width=2).fit = lambda: CubicRBF(x[:, None], x)
    assert swarm.propose()[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "n_points", "C", "gamma"),
    [({}, 10, 1, 200), ({"n_training": 6, "C": 7, "gamma": 3}, 6, 7, 3 * 4)],
)
def test_the_classifier_gets_its_settings(options, n_points, C, gamma, monkeypatch):
    def recorded(x, labels, *settings):
        seen.append((len(x), *settings))
        return Classifier(x, labels, *settings)

    seen = []
    monkeypatch.setattr(hybrid, "Classifier", recorded)
    swarm = HybridSurrogatePSOMethod(2, walk_steps=0, **options)
    started(swarm, points(np.linspace(0, 1, 12), range(12)), width=4).propose()
    assert seen == [(n_points, C, gamma)]


def test_the_classifier_needs_both_classes_and_no_more_points_than_are_kept():
    with pytest.raises(ValueError, match="max_training=1200"):
        HybridSurrogatePSOMethod(n_training=1201)
    with pytest.raises(ValueError, match="exceed half of pop_size=20"):
        HybridSurrogatePSOMethod(n_training=10)


def test_the_rbf_copes_with_duplicates_and_points_on_a_line():
    t = np.array([0, 0, 1e-13, 0.5, 1])
    model = CubicRBF(np.outer(t, [1, 2, 3]), np.array([1.0, 7, 8, 2, 0]))
    assert model.predict(np.outer([0, 0.5, 1], [1, 2, 3])) == pytest.approx([1, 2, 0], abs=1e-6)
    with pytest.raises(FitError):
        CubicRBF(np.ones((3, 2)), np.arange(3.0))


def test_the_rbf_is_minimised_within_its_box():
    x = np.random.default_rng(0).random((80, 2))
    found = CubicRBF(x, bowl(x)).minimise(np.array([0.6, 0.6]), np.array([0.5, 0]), np.ones(2))
    assert found == pytest.approx([0.5, 0.3], abs=0.01)


@given(seed=st.integers(0, 100))
def test_the_classifier_agrees_with_svc(seed):
    rng = np.random.default_rng(seed)
    x, others = rng.random((60, 4)), rng.random((300, 4))
    labels = bowl(x) < np.median(bowl(x))
    machine = SVC(C=4, kernel=lambda a, b: np.exp(-3 * cdist(a, b))).fit(x, labels)
    assert np.array_equal(Classifier(x, labels, 4, 3).predict(others), machine.predict(others))
    with pytest.raises(FitError):
        Classifier(x, np.ones(60, dtype=bool), 4, 3)


def test_constriction():
    assert constriction(2.05, 2.05, 0.729) == pytest.approx(1.458 / (2.1 + 0.41**0.5))


def test_the_walk_stops_at_the_edge_of_the_promising_region():
    x = np.array([[0.0], [0.2], [0.8], [1.0]])
    model = Classifier(x, x[:, 0] < 0.5, C=10, gamma=1)
    ends = walk_towards(np.random.default_rng(0), x[:2], np.array([[0.3], [1.0]]), model, 0.01, 950)
    assert ends.ravel() == pytest.approx([0.3, 0.5], abs=0.002)


def test_a_replaced_personal_best_steers_but_keeps_its_value():
    first = points([0.1, 0.11, 0.14, 0.15], [1, 2, 3, 4])
    swarm = started(HybridSurrogatePSOMethod(4, local_search=False, sigma=0.001), first)
    swarm.propose()
    assert swarm.own.ravel() == pytest.approx([0.1, 0.11, 0.125, 0.125], abs=0.002)
    assert np.array_equal(swarm.population.table, first.table)


def test_model_values_cut_outliers_and_rank_failures_worst():
    values = expensive.model_values(points(range(5), [3, 4, 5, 1e300, np.nan]))
    assert values == pytest.approx([0, 0.5e-6, 1e-6, 1, 1])


@every_surrogate
@both_front_ends
def test_no_point_is_evaluated_twice_and_a_used_up_space_ends_the_run(name, front):
    problem = watched(name, low=0, up=[5, 2, 2], vtype=int)
    _, F = solve(front, name, problem, 500)
    assert len(problem.seen) == len(np.unique(problem.seen, axis=0)) == 54
    assert F.item() == pytest.approx(0.27)


@every_surrogate
def test_a_repair_can_use_up_the_space(name):
    problem = watched(name, low=0, up=2)
    solve("pymoo", name, problem, 500, repair=RoundingRepair())
    assert len(problem.seen) == len(np.unique(problem.seen, axis=0)) == 27


@every_surrogate
def test_earlier_evaluations_train_the_surrogate(name):
    X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    start = Evaluator().eval(watched(name), Population.new(X=X))
    _, F = solve("pymoo", name, watched(name), 22, sampling=start)
    assert F.item() < 0.1 * bowl(X).min()


@every_surrogate
def test_the_training_set_is_capped(name):
    result = minimize(watched(name), algorithm(name, max_training=30), ("n_eval", 90), seed=1)
    assert len(result.algorithm._search.method.archive) == 30


@every_surrogate
def test_surrogates_beat_the_plain_swarm(name):
    problem = ThesisProblem("sphere", 10, shifted=True)
    plain = solve("pymoo", "HybridSurrogatePSO", problem, 200, classifier=False, local_search=False)
    assert solve("pymoo", name, problem, 200)[1] < 0.2 * plain[1]


@pytest.mark.parametrize("name", ["HybridSurrogatePSO", "OUPS"])
def test_only_an_impossible_fit_is_passed_over(name, monkeypatch):
    problem = watched(name, lambda X: np.ones(len(X)))
    solve("pymoo", name, problem, 60)
    assert [len(batch) for batch in problem.batches] == [20, 20, 20]
    monkeypatch.setattr(expensive, "model_values", lambda points: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve("pymoo", name, watched(name), 60)


def test_oups_bounces_off_a_bound():
    swarm = started(OUPSMethod(pop_size=2, w=0.5), points([[1, 0.5], [1, 0.5]], [1, 1]))
    swarm.v[:] = 0.2
    assert swarm.propose()[1] == pytest.approx(np.array([[1.1, 0.6]] * 2))
    assert swarm.v == pytest.approx(np.array([[-0.05, 0.1]] * 2))
