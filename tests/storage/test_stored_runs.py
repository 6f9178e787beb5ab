"""Files of every format open, whatever has become of the code that wrote them."""

import io
import json
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pymoo_adaptive as pa
from pymoo_adaptive.methods import Method
from pymoo_adaptive.storage.checkpoints import names
from tests import stored_runs
from tests.stored_runs import RUNS, Bracket, Ripples, bench, carry_on
from tests.support import algorithm, every_algorithm, n_obj

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("checkpoints-*-midrun.zip"))
every_format = pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
# Each method once, and those that keep the most in both front ends.
CHANGED = [
    *{name.split("-")[1]: name for name in RUNS if name.startswith("pymoo")}.values(),
    *("deap-AdaptiveMOPSO", "deap-AdaptiveSurrogateSearch", "deap-feedback", "deap-own"),
]
CHANGED = [name for name in CHANGED if not name.endswith(("GA", "NSGA2"))]


def runs_in(fixture):
    with zipfile.ZipFile(fixture) as archive:
        return [name for name in archive.namelist() if name in RUNS]


def unpack(fixture, name, folder):
    """The checkpoint, the points that followed it in the release that wrote it, and their count."""
    with zipfile.ZipFile(fixture) as archive:
        following = np.load(io.BytesIO(archive.read("following.npz")))
        return Path(archive.extract(name, folder)), following[name], following[f"{name} count"]


def continued(name, path):
    """The outcome, the points that it evaluated, and how often it spoke of starting again."""
    with warnings.catch_warnings(record=True) as caught, bench() as seen:
        warnings.simplefilter("always")
        outcome = carry_on(name, path)
    said = [str(w.message) for w in caught if w.category is UserWarning]
    assert all("another revision" in text for text in said), said
    return outcome, np.array(seen), len(said)


@pytest.mark.parametrize(
    ("fixture", "name"),
    [(fixture, name) for fixture in FIXTURES for name in runs_in(fixture)],
    ids=lambda value: getattr(value, "stem", value),
)
def test_a_stored_run_continues_exactly_or_says_that_it_starts_again(fixture, name, tmp_path):
    if name.endswith(("GA", "NSGA2")) and (np.__version__ < "2" or sys.version_info[:2] != (3, 11)):
        pytest.skip("pymoo's own algorithms are pickled whole, here by Python 3.11 and NumPy 2")
    path, following, count = unpack(fixture, name, tmp_path)
    outcome, seen, restarts = continued(name, path)
    n_eval = outcome[0].n_eval if name.startswith("deap") else outcome.algorithm.evaluator.n_eval
    assert n_eval == RUNS[name][1]
    assert restarts <= 1
    if not restarts:  # if this fails after a change to a method, raise its state_revision
        assert len(seen) == count
        assert seen[:5] == pytest.approx(following[:5], abs=1e-5)
    assert continued(name, path)[1].size == 0


@every_format
def test_callbacks_and_extra_outputs_come_back(fixture, tmp_path):
    result = continued("pymoo-trace", unpack(fixture, "pymoo-trace", tmp_path)[0])[0]
    feedback, trace, counter, _ = result.algorithm.callback.callbacks
    assert trace.frame["n_eval"].tolist() == list(range(20, 601, 20))
    assert (counter.calls, trace.frame["parameter"].iloc[-1]) == (30, result.algorithm.w)
    assert isinstance(feedback, pa.Feedback)
    best = pa.resume(unpack(fixture, "pymoo-mixed", tmp_path)[0]).opt[0]
    assert best.get("mass") == 2 * best.X["t"]


@pytest.mark.parametrize(
    ("fixture", "name"),
    [(FIXTURES[0], name) for name in CHANGED]
    + [(fixture, name) for fixture in FIXTURES[1:2] for name in CHANGED if "Adaptive" in name],
    ids=lambda value: getattr(value, "stem", value),
)
def test_after_a_change_of_state_the_results_remain(fixture, name, tmp_path, monkeypatch):
    path, *_ = unpack(fixture, name, tmp_path)
    before = None if name.startswith("deap") else pa.resume(path)

    # The next release: another revision, and none of today's parts and moves.
    for kind in [Method, *(k for k in map(names.listed_class, names.STATE_CLASSES))]:
        if issubclass(kind, Method):
            monkeypatch.setattr(kind, "state_revision", 1000)
    monkeypatch.setattr(names, "_PLACES", names.PICKLED_CLASSES | {
        name: names.STATE_CLASSES[name] for name in ("points", "outputs")
    })  # fmt: skip

    if before is not None:
        with pytest.warns(UserWarning, match="another revision"):
            after = pa.resume(path)
        assert after.evaluator.n_eval == before.evaluator.n_eval
        assert np.array_equal(after.opt.get("F"), before.opt.get("F"))
        if "Surrogate" in name or "OUPS" in name:
            assert len(after.pop) == before.evaluator.n_eval
    outcome, seen, restarts = continued(name, path)
    assert restarts == 1
    if before is None:
        strategy, log, famous = outcome
        assert strategy.n_eval == sum(log.select("nevals")) == RUNS[name][1] > len(seen)
        assert famous[0].fitness >= strategy.best[0].fitness
    else:
        assert outcome.algorithm.evaluator.n_eval == RUNS[name][1]
        assert outcome.F.min() <= before.opt.get("F").min()


def test_a_method_that_starts_again_plans_for_what_is_left(tmp_path, monkeypatch):
    path, *_ = unpack(FIXTURES[0], "pymoo-own", tmp_path)

    def start(self, points):  # keeps another attribute than the stored one
        self.population = self.latest = points.best(self.pop_size)

    def propose(self):
        plans.append((self.budget, self.progress))
        return None, self.latest.x + self.sigma * self.rng.standard_normal(self.latest.x.shape)

    plans = []
    changed = {"state_revision": 2, "start": start, "propose": propose, "learn": lambda *_: True}
    for name, value in changed.items():
        monkeypatch.setattr(stored_runs.Cloud, name, value, raising=False)
    _, seen, restarts = continued("pymoo-own", path)
    # The ten points that it starts from count as its first sample.
    assert (restarts, len(seen), plans[0]) == (1, 250, (260, pytest.approx(10 / 260)))
    assert plans[-1][1] == pytest.approx(250 / 260)


def test_functions_that_another_python_compiled_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "run"
    pa.minimize(get_problem("sphere"), GA(10), ("n_gen", 2), callback=pa.Checkpoint(path))
    assert pa.resume(path).evaluator.n_eval == 20
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="compiled by"):
        patch.setattr(sys.implementation, "cache_tag", "cpython-27")
        pa.resume(path)


def test_format_1_notices_other_options(tmp_path):
    path, *_ = unpack(FIXTURES[0], "pymoo-mixed", tmp_path)
    problem = Bracket()
    assert pa.resume(path, problem=problem).problem is problem
    problem.vars["m"].options.reverse()
    with pytest.raises(ValueError, match="m has the options"):
        pa.resume(path, problem=problem)


def test_every_listed_name_is_found():
    for name in names.STATE_CLASSES | names.PICKLED_CLASSES:
        assert names.listed_name(names.listed_class(name)) == name


@every_algorithm
def test_a_file_names_none_of_our_modules_and_pickles_only_the_problem(name, tmp_path):
    class Inspected(pa.Checkpoint):
        def _write(self, *args):
            super()._write(*args)
            with zipfile.ZipFile(self.path) as archive:
                assert b"pymoo_adaptive" not in archive.read("state.json")
                assert sum(member.endswith("pickle") for member in archive.namelist()) == 1

    budget = 60 if algorithm(name).method.never_repeats else 1200
    callback = Inspected(tmp_path / "run", every_evals=budget // 6)
    with bench():
        minimize(Ripples(n_obj(name)), algorithm(name), ("n_eval", budget), callback=callback)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("place", ["class", "method", "generator"])
@pytest.mark.parametrize("target", ["os:mkdir", "pathlib:Path", "bystander:Thing"])
def test_opening_a_file_calls_nothing_that_it_names(version, place, target, tmp_path, monkeypatch):
    made = tmp_path / "made"
    (tmp_path / "bystander.py").write_text(f"open({str(made)!r}, 'w')\nclass Thing(dict): ...")
    monkeypatch.syspath_prepend(tmp_path)
    path, *_ = unpack(FIXTURES[0], "pymoo-own", tmp_path)
    if version == 2:
        continued("pymoo-own", path)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    old = {"class": "tests.stored_runs:CloudSearch", "method": "tests.stored_runs:Cloud"}
    old, state = json.dumps(old.get(place, "PCG64")), members["state.json"].decode()
    assert old in state
    members["state.json"] = state.replace(old, '"seed"' if "PCG" in old else json.dumps(target))
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    with pytest.raises(ValueError, match=r"needs the class|none of NumPy's"):
        pa.resume(path)
    assert not made.exists()
    assert "bystander" not in sys.modules


def test_a_users_class_is_imported_or_found_nested(tmp_path, monkeypatch):
    source = "import pymoo_adaptive as pa\nclass Outer:\n    class Mine(pa.ParticleSwarm): ..."
    (tmp_path / "my_swarms.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    mine = __import__("my_swarms").Outer.Mine(callback=pa.Checkpoint(tmp_path / "run"))
    with bench():
        minimize(Ripples(), mine, ("n_eval", 40))
    monkeypatch.delitem(sys.modules, "my_swarms")
    assert type(pa.resume(tmp_path / "run")).__qualname__ == "Outer.Mine"
