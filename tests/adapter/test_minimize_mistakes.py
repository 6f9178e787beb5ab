"""What a newcomer gets wrong in a call of `minimize` is named."""

import pytest
from pymoo import optimize
from pymoo.algorithms.soo.nonconvex.ga import GA

import deap_adaptive
from pymoo_adaptive import AdaptiveSearch, LogReal, ParticleSwarm, as_problem, minimize
from pymoo_adaptive.optimize import _chosen_for
from tests.running.support import toolbox_for

BOWL, BUDGET = as_problem(lambda x: x @ x, [(-1, 1)] * 2), ("n_eval", 20)


def test_a_budget_under_another_name_is_refused_before_any_evaluation():
    problem = as_problem(lambda x: pytest.fail("evaluated"), [(-1, 1)])
    with pytest.raises(TypeError, match=r"budget= has no effect.*termination="):
        minimize(problem, budget=60)


@pytest.mark.parametrize(
    ("run", "algorithm", "keyword", "advice"),
    [
        (minimize, GA(10), "jornal", "Did you mean journal"),
        (minimize, ParticleSwarm(), "noisy", "no effect on ParticleSwarm"),
        (optimize.minimize, AdaptiveSearch(), "journal", "belongs to pymoo_adaptive.minimize"),
    ],
)
def test_an_unknown_keyword_gets_a_warning_and_is_stored(run, algorithm, keyword, advice):
    with pytest.warns(UserWarning, match=advice):
        result = run(BOWL, algorithm, BUDGET, **{keyword: "given"})
    assert getattr(result.algorithm, keyword) == "given"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", [GA(10), ParticleSwarm(), None])
def test_pymoos_keywords_pass(algorithm):
    options = {"seed": 1, "verbose": False, "progress": False, "save_history": True, "pf": None}
    assert minimize(BOWL, algorithm, BUDGET, **options).algorithm.evaluator.n_eval == 20


@pytest.mark.parametrize("algorithm", [GA(10), ParticleSwarm()])
def test_a_run_without_a_feasible_point_says_so(algorithm):
    problem = as_problem(lambda x: (x[0], 2), [(0, 1)], n_ieq_constr=1)
    with pytest.warns(UserWarning, match="least violation was 2:"):
        assert minimize(problem, algorithm, BUDGET).X is None


@pytest.mark.parametrize(
    ("budget", "chosen"), [(1000, "AdaptiveSurrogateSearch"), (1500, "AdaptiveSearch")]
)
def test_the_choice_keeps_to_the_limits_for_mixed_variables(budget, chosen):
    problem = as_problem(sum, vars={f"x{n}": LogReal(bounds=(1, 99)) for n in range(15)})
    assert type(_chosen_for(problem, ("n_eval", budget), noisy=False)).__name__ == chosen


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: AdaptiveSearch(low=0, up=1), "import the class from deap_adaptive"),
        (lambda: AdaptiveSearch(workers=2), "keyword of pymoo_adaptive.minimize"),
        (lambda: minimize(BOWL, deap_adaptive.AdaptiveSearch(0, 1, 2)), "is a DEAP strategy"),
        (lambda: minimize(BOWL, termination=("n_evl", 20)), '"n_eval"'),
        (lambda: deap_adaptive.eaAdaptive(toolbox_for(sum, "AdaptiveSearch"), 20), "a tuple"),
    ],
)
def test_the_error_says_what_to_do(mistake, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        mistake()
