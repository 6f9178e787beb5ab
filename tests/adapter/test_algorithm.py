import inspect
import pickle

import numpy as np
import pytest
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.termination import NoTermination, TerminateIfAll, TerminateIfAny
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultSingleObjectiveTermination

import deap_adaptive
import pymoo_adaptive as pa
from pymoo_adaptive.adapter.limits import horizon_of
from pymoo_adaptive.core.horizon import ENDLESS, Horizon
from tests.support import Objective, Watched, algorithm, class_of, every_algorithm, watched

EVALS, GENERATIONS = get_termination("n_eval", 500), get_termination("n_gen", 9)


@pytest.mark.parametrize(
    ("termination", "expected"),
    [
        (get_termination("time", "00:01:00"), Horizon(seconds=60)),
        (TerminationCollection(EVALS, GENERATIONS), Horizon(500, 9)),
        (TerminateIfAny(EVALS, get_termination("n_eval", 70)), Horizon(70)),
        (TerminateIfAll(EVALS, get_termination("n_eval", 70)), Horizon(500)),
        (DefaultSingleObjectiveTermination(), Horizon(100_000, 1000)),
        (get_termination("fmin", 1), ENDLESS),
    ],
)
def test_the_horizon_comes_from_the_termination(termination, expected):
    assert horizon_of(termination) == expected


@pytest.mark.parametrize("termination", [("n_gen", 30), ("n_eval", 600), None])
def test_the_schedule_ends_with_the_run(termination):
    result = minimize(Watched(Objective()), pa.AdaptiveDifferenceSearch(), termination, seed=1)
    assert result.algorithm.search_state.target == pytest.approx(1e-4, rel=0.1)


def test_the_schedule_follows_the_clock():
    searcher = pa.AdaptiveDifferenceSearch().setup(
        Watched(Objective()), termination=("time", 1e5), seed=1
    )
    searcher.next()
    searcher.start_time -= 5e4
    searcher.next()
    assert searcher.search_state.target == pytest.approx((0.2 * 1e-4) ** 0.5, rel=0.1)


def test_max_evals_paces_but_the_termination_stops():
    problem = Watched(Objective())
    result = minimize(problem, pa.AdaptiveDifferenceSearch(max_evals=800), ("n_eval", 400), seed=1)
    assert len(problem.seen) == 400
    assert result.algorithm.search_state.target == pytest.approx((0.2 * 1e-4) ** 0.5, rel=0.1)
    assert minimize(problem, pa.Firefly(max_evals=33)).algorithm.evaluator.n_eval == 33


@every_algorithm
def test_a_generation_is_about_a_population(name):
    seen = []
    problem, searcher = watched(name), algorithm(name)
    minimize(problem, searcher, ("n_gen", 4), seed=1, callback=lambda a: seen.append(a.n_gen))
    assert seen == [1, 2, 3, 4]
    if searcher.pop_size and not searcher.method.never_repeats:
        assert 3 * searcher.pop_size <= len(problem.seen) <= 8 * searcher.pop_size


def test_verbose_shows_the_state_its_target_and_the_parameter(capsys):
    result = minimize(get_problem("g1"), pa.AdaptiveDifferenceSearch(), ("n_gen", 3), verbose=True)
    lines = capsys.readouterr().out.splitlines()
    last = dict(zip(*(map(str.strip, lines[i].split("|")) for i in (1, -1)), strict=True))
    state = result.algorithm.search_state
    assert (last["n_gen"], last["n_eval"]) == ("3", "60")
    assert float(last["cv_min"]) == pytest.approx(result.algorithm.opt[0].cv, rel=1e-5)
    shown = [float(last[column]) for column in ("state", "target", "beta")]
    assert shown == pytest.approx([state.width, state.target, state.parameter], rel=1e-2)


def test_the_progress_bar_follows_the_budget_under_a_tolerance(capsys):
    minimize(
        Watched(Objective()),
        pa.ParticleSwarm(),
        DefaultSingleObjectiveTermination(n_max_gen=20),
        progress=True,
    )
    assert capsys.readouterr().out.split() == [f"{n}%" for n in (5, *range(10, 101, 10))]


@pytest.mark.parametrize("evaluator", [None, Evaluator(callback=len)])
def test_extra_outputs_and_changed_points_reach_the_result(evaluator):
    class Annotated(Watched):
        def _evaluate(self, X, out, *args, **kwargs):
            out["X"] = X.round(1)
            super()._evaluate(out["X"], out)
            out["mass"] = out["X"].sum(axis=1)

    result = minimize(Annotated(Objective()), pa.Firefly(evaluator=evaluator), ("n_eval", 90))
    assert np.array_equal(result.X, result.X.round(1))
    for population in (result.opt, result.pop):
        assert np.array_equal(population.get("mass"), population.get("X").sum(axis=1))


def test_a_parameter_can_change_during_a_run():
    problem = Watched(Objective())
    searcher = pa.DifferenceSearch().setup(problem, termination=NoTermination())
    searcher.next()
    searcher.alpha = searcher.beta = 0
    searcher.next()
    assert problem.batches[1] == pytest.approx(problem.batches[0])
    with pytest.raises(ValueError, match="pop_size=5"):
        searcher.pop_size = 5
    with pytest.raises(AttributeError, match="sampling"):
        searcher.pop = searcher.pop[:3]


def test_wrappers_around_algorithms_are_refused():
    wrapped = AdaptiveEpsilonConstraintHandling(pa.ParticleSwarm())
    with pytest.raises(TypeError, match="ranks by feasibility"):
        minimize(get_problem("g1"), wrapped, ("n_eval", 50))


@every_algorithm
@pytest.mark.parametrize("package", [pa, deap_adaptive])
def test_help_documents_every_parameter(name, package):
    cls = class_of(name, package)
    entries = [line.split(" : ")[0] for line in cls.__doc__.splitlines() if " : " in line]
    documented = {parameter for entry in entries for parameter in entry.split(", ")}
    assert documented == set(inspect.signature(cls).parameters)
    assert "References" in cls.__doc__


def test_a_second_setup_starts_a_new_run():
    searcher, problem = pa.Firefly(), Watched(Objective())
    for _ in range(2):
        searcher.setup(problem, termination=("n_eval", 50), seed=1).run()
    assert np.array_equal(*np.split(problem.seen, 2))
    assert len(problem.seen) == 100


def test_large_batches_count_as_several_generations():
    problem = Watched(Objective(), size=50)
    minimize(problem, pa.AdaptiveSearch(pop_size=10), ("n_gen", 40), seed=1)
    assert 400 <= len(problem.seen) <= 500


def test_time_in_a_pickle_does_not_count():
    searcher = pa.Firefly().setup(Watched(Objective()), termination=("time", 600))
    searcher.next()
    searcher.start_time -= 1000
    later = pickle.loads(pickle.dumps(searcher))
    later.next()
    assert later.has_next()
