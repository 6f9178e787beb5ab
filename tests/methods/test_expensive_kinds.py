"""`AdaptiveSurrogateSearch` with several objectives, categories, outliers and noise."""

import moocore
import numpy as np
import pytest
from pymoo.core.variable import Choice, Real
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.problems import get_problem

import deap_adaptive
from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSurrogateSearch, as_problem, minimize
from pymoo_adaptive.core.space import Space
from pymoo_adaptive.methods.adaptive.surrogate import settings
from pymoo_adaptive.methods.adaptive.surrogate.outliers import outliers
from pymoo_adaptive.methods.adaptive.surrogate.valley import valley_step
from tests.support import Objective, Watched, bowl, points, strategy, toolbox_for


def run(problem, budget, seed=1, **options):
    return minimize(problem, AdaptiveSurrogateSearch(**options), ("n_eval", budget), seed=seed)


def test_a_front_in_sixty_evaluations():
    problem = get_problem("zdt1", n_var=4)
    assert IGDPlus(problem.pareto_front())(run(problem, 60).F) < 0.1


def test_a_constrained_front_with_failures():
    def simulate(x):
        return np.nan if x[0] > 4.5 else tuple(np.concatenate(bnh.evaluate(x)))

    bnh = get_problem("bnh")
    result = run(as_problem(simulate, [(0, 5), (0, 3)], n_obj=2, n_ieq_constr=2), 50)
    assert (result.G <= 0).all()
    assert moocore.hypervolume(result.F, ref=[150, 55]) > 6200  # the whole front has 6,490


def test_five_objectives_are_taken_and_six_refused():
    result = run(get_problem("dtlz2", n_var=6, n_obj=5), 60)
    assert moocore.is_nondominated(result.F).all()
    drawn = result.problem.evaluate(np.random.default_rng(0).random((60, 6)))
    ours, random = (moocore.hypervolume(F, ref=[1.1] * 5) for F in (result.F, drawn))
    assert ours > random
    with pytest.raises(ValueError, match="up to five objectives, but n_obj=6"):
        run(get_problem("dtlz2", n_obj=6), 40)
    with pytest.raises(ValueError, match="one objective with noisy=True"):
        run(get_problem("zdt1"), 40, noisy=True)


@pytest.mark.parametrize(("budget", "kind"), [(12, AdaptiveSurrogateSearch), (500, AdaptiveMOPSO)])
def test_the_budget_chooses_the_algorithm_for_a_front(budget, kind):
    result = minimize(get_problem("zdt1", n_var=4), termination=("n_eval", budget))
    assert type(result.algorithm) is kind


def test_a_small_budget_gets_a_small_swarm():
    for options, first in [({}, 8), ({"pop_size": 30}, 30)]:
        problem = Watched(Objective(n_obj=2))
        minimize(problem, AdaptiveMOPSO(**options), ("n_eval", 150), seed=1)
        assert len(problem.batches[0]) == first


def test_an_option_is_not_given_up_on_a_few_bad_tries():
    def cost(x):  # "c" is the worst on average, and the best near its own optimum
        tuned = 8 * abs(x["t"] - 0.8) + 2 * abs(x["u"] - 0.3)
        return tuned if x["kind"] == "c" else 1 + 0.3 * x["t"] + 0.1 * x["u"]

    shares = {name: Real(bounds=(0, 1)) for name in "tu"}
    problem = as_problem(cost, vars={"kind": Choice(options=list("abcd")), **shares})
    assert sum(run(problem, 50, seed).F[0] < 0.2 for seed in range(2, 7)) >= 3


@pytest.mark.parametrize("value", [1e4, np.nan, "varying"])
def test_a_fifth_of_the_values_may_be_outliers(value):
    def spoilt(X):
        huge = 10 ** rng.uniform(3, 7) if value == "varying" else value
        return np.where(rng.random(len(X)) < 0.2, huge, bowl(X * [1, 2, 3, 4, 5]))

    rng = np.random.default_rng(0)
    assert run(Watched(Objective(spoilt), size=5), 130).F[0] < 1e-6


def test_outliers_are_told_from_a_steep_bowl():
    rng = np.random.default_rng(0)
    x = 0.5 + rng.normal(size=(80, 3)) * np.geomspace(0.3, 1e-3, 80)[:, None]
    values = ((x - 0.5) ** 2).sum(axis=1) * 100
    assert not outliers(x, values).any()
    values[5::7] = 1e3
    assert np.flatnonzero(outliers(x, values)).tolist() == list(range(5, 80, 7))


@pytest.mark.parametrize("front", ["pymoo", "deap"])
def test_under_noise_the_result_is_a_good_point_and_not_a_lucky_value(front):
    rng = np.random.default_rng(0)
    problem = Watched(Objective(lambda X: bowl(X) + 0.2 * rng.standard_normal(len(X))))
    if front == "pymoo":
        result = run(problem, 80, noisy=True)
        x, value = result.X, result.F[0]
    else:
        searcher = strategy("AdaptiveSurrogateSearch", noisy=True, seed=1)
        deap_adaptive.eaAdaptive(toolbox_for(searcher, problem), 80)
        x, value = np.array(searcher.best[0]), searcher.best[0].fitness.values[0]
    values = np.concatenate(problem.values)[:, 0]
    assert value == pytest.approx(values[(problem.seen == x).all(axis=1)].mean())
    assert value > values.min()
    assert bowl(x[None])[0] < 0.1  # half the noise


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_a_valley_step_ends_at_the_bottom_of_a_slanted_quadratic(unit, monkeypatch):
    monkeypatch.setattr(settings, "VALLEY_RADIUS", 3)
    rng, space = np.random.default_rng(0), Space(np.zeros(2), np.ones(2))
    x = rng.random((12, 2))
    known = points(x, unit * (100 * (x @ [1, -1] - 0.1) ** 2 + (x @ [1, 1] - 1.1) ** 2 - 7))
    assert valley_step(space, rng, known, np.full(2, 0.5))[0] == pytest.approx([0.6, 0.5])
    assert valley_step(space, rng, known[:9], np.full(2, 0.5)) is None


def test_under_noise_a_narrow_slanted_valley_is_followed():
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.standard_normal((4, 4)))[0]

    def valley(x):
        return ((x - 0.3) @ rotation) ** 2 @ [1, 1e2, 1e3, 1e4]

    problem = as_problem(lambda x: (1 + valley(x)) * rng.lognormal(0, 0.1), [(-5, 5)] * 4)
    errors = [valley(run(problem, 100, seed, noisy=True).X) for seed in range(5)]
    assert np.median(errors) < 0.6  # the processes alone end near 3


def test_noise_on_few_integers_is_averaged():
    rng = np.random.default_rng(0)
    noisy = Objective(lambda X: bowl(X - 1.7) + rng.standard_normal(len(X)))
    problem = Watched(noisy, low=0, up=4, size=2, vtype=int)
    result = run(problem, 60, noisy=True)
    tries = np.concatenate(problem.values)[(problem.seen == result.X).all(axis=1)]
    assert (len(problem.seen), result.X.tolist(), len(tries) > 3) == (60, [2, 2], True)
    assert result.F[0] == pytest.approx(tries.mean())


@pytest.mark.parametrize(
    ("n_var", "n_obj", "budget", "message"),
    [(500, 1, 800, "100 variables, not 500"), (4, 2, 5000, "1,000 evaluations, not 5,000")],
)
def test_it_warns_of_its_limits_before_it_starts(n_var, n_obj, budget, message):
    problem = Watched(Objective(n_obj=n_obj), size=n_var)
    with pytest.warns(UserWarning, match=message):
        AdaptiveSurrogateSearch().setup(problem, termination=("n_eval", budget)).ask()
    assert not problem.batches
