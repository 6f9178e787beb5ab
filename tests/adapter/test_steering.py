import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.callback import CallbackCollection
from pymoo.core.population import Population
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.operators.control import EvolutionaryParameterControl
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pymoo_adaptive as pa
from pymoo_adaptive.core.parameters import Number, rules_of
from pymoo_adaptive.problems import ThesisProblem
from tests.support import algorithm, budget_for, every_algorithm, watched

PROBLEM = ThesisProblem("sphere", 5, shifted=True)


def traced(searcher, *feedback, generations=40):
    trace = pa.Trace()
    callback = CallbackCollection(trace, *feedback)
    result = minimize(PROBLEM, searcher, ("n_gen", generations), seed=1, callback=callback)
    return trace.frame, result


@pytest.mark.parametrize(
    ("searcher", "arguments", "options", "has_parents"),
    [
        (PSO(adaptive=False), ("w", 0.1, 1.0, 0.2), {}, True),
        (DE(pop_size=20, CR=0.9), ("F", 0.2, 1.5, 0.2), {}, True),
        (
            GA(pop_size=20),
            ("mutation.eta", 1, 500, 1.0),
            {"widens": False, "relative": True},
            False,
        ),
        (pa.ParticleSwarm(), ("w", 0.1, 1.0, 0.2), {}, True),
    ],
)
def test_a_higher_target_keeps_any_algorithm_wider(searcher, arguments, options, has_parents):
    wide, narrow = (
        traced(searcher, pa.Feedback(*arguments, schedule=lambda _, t=target: t, **options))[0]
        for target in (0.3, 0.0)
    )
    assert wide["width"][10:].mean() > 1.3 * narrow["width"][10:].mean()
    assert narrow["parameter"].iloc[-1] == arguments[1 if options.get("widens", True) else 2]
    assert wide["perturbation"][1:].notna().all() == has_parents


def test_a_callback_can_serve_a_second_run():
    feedback, trace = pa.Feedback("F", 0.2, 1.5, 0.2), pa.Trace()
    frames = []
    for _ in range(2):
        result = minimize(
            PROBLEM, DE(20), ("n_gen", 9), seed=1, callback=pa.Callbacks(feedback, trace)
        )
        frames.append(trace.frame)
    assert frames[0].equals(frames[1])
    assert frames[0].iloc[-1][["best", "n_eval"]].tolist() == [result.F[0], 180]


@pytest.mark.parametrize(
    ("searcher", "name", "message"),
    [
        (PSO(), "w", "overwrites w"),
        (DE(control=EvolutionaryParameterControl), "F", "overwrites mating.F"),
        (PSO(), "inertia", "no numeric parameter of PSO.*w, c1"),
        (GA(), "eta", "ambiguous.*mating.crossover.eta, mating.mutation.eta"),
        (pa.AdaptiveDifferenceSearch(), "beta", "overwrites beta"),
        (pa.Firefly(), "pop_size", "cannot be steered"),
    ],
)
def test_feedback_that_would_do_nothing_is_an_error(searcher, name, message):
    with pytest.raises(ValueError, match=message):
        traced(searcher, pa.Feedback(name, 1, 2, 0.1))


def test_a_parameter_that_is_read_only_once_gets_a_warning():
    with pytest.warns(UserWarning, match="may do nothing"):
        traced(PSO(), pa.Feedback("max_velocity_rate", 0.1, 1, 0.1), generations=4)


@every_algorithm
def test_every_numeric_parameter_can_be_steered(name):
    for parameter, rule in rules_of(algorithm(name)).items():
        if isinstance(rule, Number) and not rule.fixed:
            low = max(rule.low, 1 if rule.whole else 0.25)
            high, step = (low + 2, 1) if rule.whole else (min(rule.high, low + 0.5), 0.25)
            feedback = pa.Feedback(parameter, low, high, step, lambda _: 0.0)
            searcher = algorithm(name, feedback=feedback)
            result = minimize(watched(name), searcher, ("n_eval", budget_for(name, 500)), seed=1)
            assert getattr(result.algorithm, parameter) == low
            assert getattr(result.algorithm._search.method, parameter) == low


def test_the_plot_shows_what_the_trace_holds():
    frame, _ = traced(pa.AdaptiveDifferenceSearch())
    ax = pa.plot_search_state(frame)
    lines = {line.get_label(): line for line in ax.lines}
    assert np.array_equal(lines["spread"].get_ydata(), frame["spread"])
    assert np.array_equal(lines["target"].get_xdata(), frame["n_eval"])
    assert len(lines["new best"].get_xdata()) == frame["best"].nunique() - 1
    assert np.array_equal(lines["width"].get_ydata(), frame["width"])
    assert pa.plot_search_state(frame, ax) is ax


def test_the_three_panels_show_the_state_the_parameter_and_the_best():
    frame, _ = traced(pa.AdaptiveDifferenceSearch())
    state, parameter, best = pa.plot_trace(frame)
    assert {"width", "target"} < {line.get_label() for line in state.lines}
    assert np.array_equal(parameter.lines[0].get_ydata(), frame["parameter"])
    assert np.array_equal(best.lines[0].get_xydata(), frame[["n_eval", "best"]])
    with pytest.raises(ValueError, match="three axes"):
        pa.plot_trace(frame, state)
    solved = frame[:3].assign(best=[1, 1e-6, 0])
    assert pa.plot_trace(solved)[2].get_yscale() == "symlog"


def test_levy_mutation_scales_with_the_range_and_works_in_nsga2():
    problem = ThesisProblem("griewank", 50)
    mutation = pa.LevyMutation(beta=1.0, prob=1, prob_var=0.5)
    X = mutation(problem, Population.new(X=np.zeros((80, 50))), seed=1).get("X")
    assert (np.mean(X != 0), np.median(np.abs(X[X != 0]))) == pytest.approx((0.5, 1), rel=0.1)
    assert np.abs(X).max() == 50
    zdt = get_problem("zdt1", n_var=5)
    result = minimize(zdt, NSGA2(40, mutation=pa.LevyMutation()), ("n_gen", 60), seed=1)
    assert IGDPlus(zdt.pareto_front())(result.F) < 0.03
