"""Journals and checkpoints of both packages decide in one way whether their values still hold."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.variable import Choice, Real

import deap_adaptive as da
import pymoo_adaptive as pa
from tests.running.support import Bowl, toolbox_for

pytestmark = pytest.mark.filterwarnings("ignore:The checkpoint .* cannot hold")
HOLDERS = ["journal", "GA's journal", "DEAP's journal", "checkpoint", "DEAP's checkpoint"]
LIMIT = "return sum(v * v for v in x), {} - x[0]"


class Script:
    """Runs a user's function, which is defined anew for each call as in a new process."""

    def __init__(self, holder, folder):
        self.holder, self.path, self.calls = holder, folder / "file", []

    def __call__(self, body, budget=20, trust=False, noisy=False, **names):
        """The number of evaluations, and the warnings about the problem."""
        exec(f"def f(x):\n calls.append(1)\n {body}", scope := {"calls": self.calls, **names})
        self.calls.clear()
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            self._run(scope["f"], budget, trust, noisy)
        texts = [str(one.message) for one in said]
        return len(self.calls), " ".join(text for text in texts if "another problem" in text)

    def _run(self, f, budget, trust, noisy):
        journal = {"journal": self.path, "trust_journal": trust}
        if "DEAP" in self.holder:
            checkpoint = {"checkpoint": self.path, "resume": True, "trust_checkpoint": trust}
            toolbox = toolbox_for(f, n_ieq_constr=1, noisy=noisy)
            return da.eaAdaptive(
                toolbox, budget, **journal if "journal" in self.holder else checkpoint
            )
        problem, limit = pa.as_problem(f, [(-1, 1)] * 3, n_ieq_constr=1), ("n_eval", budget)
        algorithm = GA(10) if "GA" in self.holder else pa.AdaptiveSearch(noisy=noisy)
        if "journal" in self.holder:
            return pa.minimize(problem, algorithm, limit, seed=1, **journal)
        if self.path.exists():
            return pa.resume(self.path, limit, problem=problem, trust_checkpoint=trust).run()
        return pa.minimize(problem, algorithm, limit, seed=1, callback=pa.Checkpoint(self.path))


@pytest.fixture(params=HOLDERS)
def script(request, tmp_path):
    return Script(request.param, tmp_path)


def test_nothing_is_evaluated_if_nothing_has_changed(script):
    assert script(LIMIT.format(0.2)) == (20, "")
    assert script(LIMIT.format(0.2)) == (0, "")


@pytest.mark.parametrize("limit", ["0.4", "limit"])
def test_an_edited_limit_is_refused_with_both_values(script, limit):
    script(LIMIT.format(limit.replace("4", "2")), limit=0.2)
    before = script.path.read_bytes()
    with pytest.raises(ValueError, match=r"(code|limit).* had F=.*G=.* now gives F=.*G=.*trust_"):
        script(LIMIT.format(limit), 30, limit=0.4)
    assert len(script.calls) == 1 and script.path.read_bytes() == before
    assert script(LIMIT.format(limit), 30, trust=True, limit=0.4) == (10, "")
    assert script(LIMIT.format(limit), 40, limit=0.4) == (10, "")


def test_a_harmless_edit_costs_one_evaluation_once(script):
    script(LIMIT.format(0.2))
    edited = "str(start); " + LIMIT.format(0.2)
    n_calls, said = script(edited, 30, start=1.0)
    assert n_calls == 11 and "code of f has changed" in said
    assert script(edited, 40, start=1.0) == (10, "")
    assert script(edited, 50, start=2.0)[0] == 11


def test_a_finished_journal_remembers_its_check(tmp_path):
    script = Script("journal", tmp_path)
    script(LIMIT.format(0.2))
    before = pa.read_journal(script.path)
    assert [script("pass; 1 + x; " + LIMIT.format(0.2))[0] for _ in range(2)] == [1, 0]
    assert pa.read_journal(script.path).equals(before)


@pytest.mark.parametrize(
    ("make", "count", "limit"),
    [
        (lambda k: {"n": 0, "k": k}, "s['n'] = s['n'] + 1", "s['k']"),
        (lambda k: {"k": k}, "s['last'] = x[0]", "s['k']"),
        (lambda k: {"a": {"log": [], "k": k}}, "s['a']['log'].append(1)", "s['a']['k']"),
        (lambda k: [0, k], "s[0] = s[0] + 1", "s[1]"),
        (lambda k: np.array([0, k]), "s[0] = s[0] + 1", "s[1]"),
        (lambda k: Bowl(centre=k), "s.n_calls += 1", "s.centre"),
    ],
)
def test_a_counter_raises_no_doubt_but_its_neighbour_does(script, make, count, limit):
    body = f"{count}; {LIMIT.format(limit)}"
    script(body, s=(used := make(0.2)))
    assert script(body, s=used) == script(body, s=make(0.2)) == (0, "")
    with pytest.raises(ValueError, match="changed, and its best point"):
        script(body, s=make(0.4))


def test_an_edited_file_of_data_is_noticed(script, tmp_path):
    (file := tmp_path / "limit.txt").write_text("0.2")
    body = LIMIT.format(f"float(np.loadtxt({str(file)!r}))")
    script(body, np=np)
    assert script(body, np=np) == (0, "")
    file.write_text("0.4")
    with pytest.raises(ValueError, match=r"limit\.txt changed"):
        script(body, np=np)


@pytest.mark.parametrize("declared", [True, False])
def test_noisy_values_are_kept_with_a_warning(script, declared):
    body, declared = LIMIT.format("k + rng.normal()"), declared and "GA" not in script.holder
    script(body, noisy=declared, k=0, rng=np.random.default_rng(0))
    n_calls, said = script(body, noisy=declared, k=1, rng=np.random.default_rng(1))
    assert "values are noisy" in said and n_calls == (0 if declared else 2)


@pytest.mark.parametrize("ending", ["raise OSError('no licence')", "return float('nan'), 0"])
def test_a_point_that_cannot_be_evaluated_gives_a_warning(script, ending):
    script(LIMIT.format(0.2))
    assert "cannot be evaluated" in script(ending)[1]


def test_the_check_runs_on_the_workers_under_an_id_of_its_own(tmp_path):
    ids, settings = [], {"journal": tmp_path / "run", "seed": 1}
    first = pa.minimize(pa.as_problem(sum, [(0, 1)]), pa.Firefly(), ("n_eval", 9), **settings)
    edited = pa.as_problem(lambda x: ids.append(pa.point_id()) or sum(x), [(0, 1)])
    with ThreadPoolExecutor(1) as thread, pytest.warns(UserWarning, match="once more"):
        pa.minimize(edited, pa.Firefly(), ("n_eval", 9), executor=thread, **settings)
    assert ids == [10**9 + first.opt[0].get("point_id")]


def test_another_output_that_has_changed_is_named(tmp_path):
    class Heavier(Bowl):
        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x, out)
            out["mass"] += 1

    pa.minimize(Bowl(), GA(5), ("n_eval", 5), journal=tmp_path / "run")
    with pytest.warns(UserWarning) as said:
        pa.minimize(Heavier(), GA(5), ("n_eval", 5), journal=tmp_path / "run")
    assert "other values for mass" in str(said[-1].message)


@pytest.mark.filterwarnings("ignore:.*To check")
@pytest.mark.parametrize("make", [pa.AdaptiveSearch, lambda: GA(10)])
def test_an_algorithm_that_is_set_up_takes_only_its_own_problem(make):
    algorithm = make().setup(Bowl(), termination=("n_eval", 40), seed=1)
    algorithm.next()
    with ThreadPoolExecutor(1) as thread:
        with pytest.raises(ValueError, match=r"centre.* changed"):
            pa.minimize(Bowl(centre=0.5), algorithm, executor=thread)
        res = pa.minimize(algorithm.problem, algorithm, executor=thread)
    assert res.algorithm.evaluator.n_eval == len(algorithm.problem.seen) == 40


@pytest.mark.parametrize(
    "options", [[{"C": 1}, {"C": 10}, {"C": 100}], [lambda: 1, lambda: 10, lambda: 100]]
)
def test_options_that_are_objects_are_known_by_content(options, tmp_path):
    def f(x):
        return x["r"] + (x["model"]() if callable(x["model"]) else x["model"]["C"])

    def problem(options):
        return pa.as_problem(f, vars={"model": Choice(options=options), "r": Real(bounds=(0, 1))})

    pa.minimize(problem(options), pa.Firefly(), ("n_eval", 20), seed=1, journal=tmp_path / "run")
    with pytest.raises(ValueError, match=r"model has .*order"):
        pa.minimize(problem(options[::-1]), pa.Firefly(), journal=tmp_path / "run")
    with pytest.warns(UserWarning, match="left out"):
        known = pa.Firefly(sampling=tmp_path / "run").setup(problem(options[:0:-1])).pop
    assert len(known) > 5 and [f(one.X) for one in known] == known.get("F")[:, 0].tolist()
