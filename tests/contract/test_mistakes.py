import math

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import deap_adaptive
from pymoo_adaptive import Feedback
from pymoo_adaptive.core.parameters import rules_of
from tests.support import (
    Objective,
    Watched,
    algorithm,
    both_front_ends,
    every_algorithm,
    n_obj,
    solve,
    strategy,
    toolbox_for,
    watched,
)


def assert_refused(front, name, message, problem=None, **options):
    problem = problem or watched(name)
    with pytest.raises((ValueError, TypeError), match=message):
        solve(front, name, problem, 50, **options)
    assert not problem.batches


@every_algorithm
@both_front_ends
def test_bad_arguments(name, front):
    assert_refused(front, name, "pop_sise=9.*Did you mean pop_size", pop_sise=9)
    assert_refused(front, name, "pop_size=1 .*at least", pop_size=1)
    assert_refused(front, name, r"pop_size=2\.5 .*whole", pop_size=2.5)
    assert_refused(front, name, "pop_size=1000000000000.*limit is 100,000,000", pop_size=10**12)
    assert_refused(front, name, r"sampling has shape \(4, 2\).*=3", sampling=np.zeros((4, 2)))
    assert_refused(front, name, "sampling holds NaN", sampling=np.full((4, 3), np.nan))
    assert_refused(front, name, "sampling=5", sampling=5)
    assert_refused(front, name, "'gama' cannot be steered", feedback=Feedback("gama", 0, 1, 0.1))
    for parameter in rules_of(algorithm(name)):
        for value in (math.nan, -1, "many", math.inf):
            assert_refused(front, name, f"{parameter}={value!r}", **{parameter: value})


@every_algorithm
@both_front_ends
def test_bad_problems(name, front):
    assert_refused(front, name, r"variable 1.*reversed", watched(name, low=[0, 2, 0]))
    assert_refused(front, name, r"variable 0, \[-1.0, inf\]", watched(name, up=np.inf))
    assert_refused(front, name, "not finite", watched(name, low=np.nan))
    assert_refused(front, name, "hold none", watched(name, low=0.2, up=0.8, vtype=int))
    other = "AdaptiveMOPSO" if n_obj(name) == 1 else "AdaptiveSearch"
    if not name.startswith("AdaptiveSurrogateSearch"):  # which takes either
        assert_refused(front, name, f"Use {other}", Watched(Objective(n_obj=3 - n_obj(name))))


@every_algorithm
def test_missing_bounds(name):
    with pytest.raises(ValueError, match="xl=None"):
        minimize(Problem(n_var=2, n_obj=n_obj(name)), algorithm(name))
    with pytest.raises(TypeError, match="low=None"):
        strategy(name, None, 1)
    with pytest.raises(ValueError, match="size=None"):
        strategy(name, 0, 1, None)
    with pytest.raises(ValueError, match=r"up has shape \(2,\)"):
        strategy(name, [0, 0, 0], [1, 1], None)
    with pytest.raises(ValueError, match="too large for memory"):
        strategy(name, 0, 1, 10**12)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_bad_budgets_weights_and_toolboxes():
    problem = watched("Firefly")
    with pytest.raises(ValueError, match="n_eval=0"):
        minimize(problem, algorithm("Firefly"), ("n_eval", 0))
    with pytest.raises(TypeError, match="termination=100"):
        minimize(problem, algorithm("Firefly"), 100)
    toolbox = toolbox_for(strategy("Firefly"), problem, weights=(0.0,))
    with pytest.raises(ValueError, match=r"weights=\(0.0,\)"):
        deap_adaptive.eaAdaptive(toolbox, 10)
    toolbox.unregister("update")
    with pytest.raises(TypeError, match="no update"):
        deap_adaptive.eaAdaptive(toolbox, 10)
    assert not problem.batches


@pytest.mark.parametrize("evaluator", [None, Evaluator(callback=len)])
def test_constraints_that_would_be_ignored_are_refused(evaluator):
    class OwnViolation(Watched):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = out["CV"] = X[:, :1]

    with pytest.raises(ValueError, match="Declare n_ieq_constr"):
        minimize(OwnViolation(Objective()), algorithm("Firefly", evaluator=evaluator))
