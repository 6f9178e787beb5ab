"""The runs behind `fixtures/release-0.2.0.zip`, and the user's code that its files name.

That release wrote the archive: journals that were cut off in mid-run, a study folder, plain
pickles, and in `following.json` the points that each run evaluated next.
"""

import json
import pickle
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from deap import base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.variable import Binary, Choice, Integer, Real

import deap_adaptive as da
import pymoo_adaptive as pa
from tests.stored_runs import Bracket, Ripples, bench, note, ripples

BUDGET, CUT = 60, 33
VARIABLES = {
    "t": Real(bounds=(0, 1)),
    "rate": pa.LogReal(bounds=(1e-4, 1)),
    "ribs": Integer(bounds=(0, 5)),
    "hollow": Binary(),
    "metal": Choice(options=["steel", None, 0.5]),
    "mesh": Choice(options=[{"cells": 10}, {"cells": 40}]),
}


def strut(x):
    note([[x["t"], x["rate"], x["ribs"], x["hollow"], len(str(x["metal"])), x["mesh"]["cells"]]])
    stiffness = x["ribs"] - x["t"] * x["mesh"]["cells"] / 10 - abs(np.log10(x["rate"]) + 2)
    return stiffness - x["hollow"] + (x["metal"] == "steel"), 0.3 - x["t"]


def mixed_problem():
    return pa.as_problem(strut, vars=VARIABLES, weights=(1,), n_ieq_constr=1)


def gain(individual):
    return (-ripples([individual])[0, 0],)


def reach(individual):
    return [individual[0] - 0.5]


def toolbox_of(strategy):
    if not hasattr(creator, "Released"):
        creator.create("ReleasedFitness", base.Fitness, weights=(2.0,))
        creator.create("Released", list, fitness=creator.ReleasedFitness)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", gain)
    toolbox.register("constraints", reach)
    toolbox.register("generate", strategy.generate, creator.Released)
    toolbox.register("update", strategy.update)
    return toolbox


def strategy_of(kind):
    return kind(-3, 3, 4, integer=[0, 1, 0, 0], categorical=[0, 0, 1, 0], n_ieq_constr=1, seed=1)


def in_pymoo(problem, algorithm):
    return lambda path: pa.minimize(
        problem(), algorithm(), ("n_eval", BUDGET), seed=1, journal=path
    )


JOURNALS = {
    "mixed": in_pymoo(mixed_problem, pa.AdaptiveSearch),
    "mixed-swarm": in_pymoo(mixed_problem, pa.ParticleSwarm),
    "front": in_pymoo(lambda: Ripples(2), pa.AdaptiveMOPSO),
    "NSGA2": in_pymoo(lambda: Ripples(2), lambda: NSGA2(10)),
    "deap": lambda path: da.eaAdaptive(
        toolbox_of(strategy_of(da.DifferenceSearch)), BUDGET, journal=path
    ),
}


def study(path):
    problems = {"ripples": Ripples(), "strut": mixed_problem()}
    algorithms = {"swarm": pa.ParticleSwarm(), "DE": pa.DifferentialEvolution()}
    options = {"path": path, "progress": False}
    others = {"GA": GA(10), "strategy": da.Firefly(-1, 1, 4), "deap GA": da.baselines.GA()}
    first = pa.compare(problems, algorithms, 30, 2, **options)
    return first, pa.compare({"ripples": Ripples()}, others, 30, 2, **options)


def _result(problem, algorithm, n_eval, **options):
    return pa.minimize(problem, algorithm, ("n_eval", n_eval), seed=1, **options)


def _on_a_thread(problem, algorithm, n_eval):
    with ThreadPoolExecutor(1) as thread:
        return _result(problem, algorithm, n_eval, executor=thread, workers=16)


def _strategy(kind):
    da.eaAdaptive(toolbox_of(strategy := strategy_of(kind)), BUDGET, tools.HallOfFame(2))
    return strategy


PICKLES = {
    "result-mixed": lambda: _result(mixed_problem(), pa.AdaptiveSurrogateSearch(), 20),
    "result-swarm": lambda: _result(Bracket(), pa.ParticleSwarm(), 40, callback=pa.Trace()),
    "result-search": lambda: _result(Ripples(), pa.AdaptiveSearch(), 200),
    "result-workers": lambda: _on_a_thread(Ripples(), pa.AdaptiveSearch(), 100),
    "result-front": lambda: _result(Ripples(2), pa.AdaptiveMOPSO(max_evals=2000), 150),
    "algorithm": lambda: _result(Ripples(), pa.Firefly(), 40).algorithm,
    "strategy-search": lambda: _strategy(da.AdaptiveSearch),
    "strategy-swarm": lambda: _strategy(da.ParticleSwarm),
}


def carry_on(stored):
    """Have an unpickled result, algorithm or strategy evaluate 20 more points."""
    if isinstance(stored, da.MethodStrategy):
        return da.eaAdaptive(toolbox_of(stored), stored.n_eval + 20)
    algorithm = getattr(stored, "algorithm", stored)
    return algorithm.extend(("n_eval", algorithm.evaluator.n_eval + 20)).run()


def write_fixture(target):
    following = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as fixture,
    ):
        for name, run in JOURNALS.items():
            with bench(CUT):
                run(path := Path(folder, name))
            fixture.write(path, f"journals/{name}.jsonl")
            with bench() as following[name]:
                run(path)
        for name, make in PICKLES.items():
            with bench():
                fixture.writestr(f"pickles/{name}", data := pickle.dumps(make()))
            with bench() as following[name]:
                carry_on(pickle.loads(data))
        with bench():
            fixture.writestr("pickles/study", pickle.dumps(study(Path(folder, "study"))[0]))
            fixture.writestr("pickles/individuals", pickle.dumps(_strategy(da.Firefly).population))
        for path in sorted(Path(folder, "study").rglob("*.json")):
            fixture.write(path, path.relative_to(folder))
        fixture.writestr("following.json", json.dumps(following))


if __name__ == "__main__":
    # The files must name the functions above by their module, not by `__main__`.
    from tests import released_runs

    released_runs.write_fixture(sys.argv[1])
