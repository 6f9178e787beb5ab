"""The runs behind the checkpoint fixtures, and the user's classes that those files name.

A fixture holds each run as it was cut off, and in `following.npz` the points that came next. To
write those of a new format: `python -m tests.stored_runs tests/fixtures/NAME.zip RUN...`.
"""

import io
import sys
import tempfile
import zipfile
from collections import deque
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from deap import base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import Callback
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.termination import TerminateIfAny
from pymoo.core.variable import Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.termination import get_termination

import deap_adaptive as da
import pymoo_adaptive as pa
from pymoo_adaptive.methods import Method, Parameters, count, number
from pymoo_adaptive.problems import FPOProblem, ThesisProblem

NAMES = [
    *("FPOMOPSO", "MOPSO", "OUPS", "AdaptiveCuckooSearch", "AdaptiveDifferenceSearch"),
    *("AdaptiveMOPSO", "AdaptiveSearch", "AdaptiveSurrogateSearch", "BeeColony", "CuckooSearch"),
    *("DifferenceSearch", "DifferentialEvolution", "Firefly", "HybridSurrogatePSO"),
    *("ParticleSwarm", "PredatorPSO"),
]


class Bench:
    """What the objectives below have been asked, and after how many points the power fails."""

    seen = None
    cut = np.inf


@contextmanager
def bench(cut=np.inf):
    Bench.seen, Bench.cut = [], cut
    with suppress(InterruptedError):
        yield Bench.seen


def note(X):
    if len(Bench.seen) + len(X) > Bench.cut:
        raise InterruptedError
    Bench.seen.extend(np.array(X, dtype=float).tolist())


def ripples(X, n_obj=1, coupled=4):
    note(X)
    Z = (np.asarray(X) - 0.3).reshape(len(X), -1, coupled).cumsum(axis=2).reshape(len(X), -1)
    f = (Z * Z + 0.3 * (1 - np.cos(9 * Z))).sum(axis=1)
    return np.column_stack([f, ((Z + 0.5) ** 2).sum(axis=1)])[:, :n_obj]


class Ripples(Problem):
    def __init__(self, n_obj=1, coupled=4):
        super().__init__(n_var=4, n_obj=n_obj, xl=-1, xu=1)
        self.coupled = coupled

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = ripples(X, self.n_obj, self.coupled)


class Bracket(ElementwiseProblem):
    def __init__(self):
        materials = Choice(options=["steel", "wood", "glass"])
        variables = {"t": Real(bounds=(0, 1)), "ribs": Integer(bounds=(0, 5)), "m": materials}
        super().__init__(vars=variables, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        note([[x["t"], x["ribs"], len(x["m"])]])
        out["F"], out["G"] = x["t"] * len(x["m"]) + 0.1 * x["ribs"], 0.5 - x["t"] * (1 + x["ribs"])
        out["mass"] = 2 * x["t"]


class PowerCut(Callback):
    """Counts generations, and cuts off problems that do not use the bench."""

    calls = 0

    def notify(self, algorithm):
        self.calls += 1
        if not hasattr(algorithm.problem, "coupled"):
            note(np.atleast_2d(algorithm.opt.get("X"))[:1])


@dataclass(eq=False)
class CloudParameters(Parameters):
    pop_size: int = count(10)
    sigma: float = number(0.2, high=1)


class Cloud(CloudParameters, Method):
    def start(self, points):
        super().start(points)
        self.recent = deque([points], maxlen=2)  # no plain value, so it is pickled

    def propose(self):
        x = self.population.x
        return x, self.recent[0].best(1).x + self.sigma * self.rng.standard_normal(x.shape)

    def learn(self, points):
        self.recent.append(points)
        self.population = (self.population + points).best(self.pop_size)
        return True


@dataclass(eq=False)
class CloudSearch(CloudParameters, pa.MethodAlgorithm):
    """A user's algorithm."""

    method = Cloud


@dataclass(eq=False)
class CloudStrategy(CloudParameters, da.MethodStrategy):
    """A user's strategy."""

    method = Cloud


def falling(progress):
    return 0.2 * (1 - progress)


def in_pymoo(problem, algorithm, budget, *callbacks, stop=None):
    def run(path):
        callback = pa.Callbacks(*(make() for make in callbacks), pa.Checkpoint(path, every_evals=1))
        termination = stop() if stop else ("n_eval", budget)
        return minimize(problem(), algorithm(), termination, seed=1, callback=callback)

    return run


def in_deap(make, budget, n_obj=1):
    def run(path):
        name = f"Stored{n_obj}"
        if not hasattr(creator, name):
            creator.create(f"{name}Fitness", base.Fitness, weights=(-1.0, 2.0)[:n_obj])
            creator.create(name, list, fitness=getattr(creator, f"{name}Fitness"))
        strategy, toolbox = make(low=-1, up=1, size=4, seed=1), base.Toolbox()
        toolbox.register("evaluate", evaluate, n_obj)
        toolbox.register("generate", strategy.generate, getattr(creator, name))
        toolbox.register("update", strategy.update)
        famous, stats = tools.HallOfFame(3), tools.Statistics(lambda one: one.fitness.values)
        stats.register("min", np.min)
        _, log = da.eaAdaptive(
            toolbox, budget, famous, stats, checkpoint=path, resume=True, trust_checkpoint=True
        )
        return strategy, log, famous

    return run


def evaluate(n_obj, individual):
    return tuple(ripples([individual], n_obj)[0] * (1, -1)[:n_obj])


def _runs():
    """Each run by name, with its budget and the count at which it is cut off."""
    runs = {}
    for name in NAMES:
        kind, n_obj = getattr(pa, name), 2 if "MOPSO" in name else 1
        budget, cuts = (90, [50]) if kind.method.never_repeats else (600, [350])
        if name == "AdaptiveSearch":  # a cut in each of its parts
            budget, cuts = 4000, [30, 150, 1000, 2600, 3500]
        if name in ("AdaptiveMOPSO", "AdaptiveSurrogateSearch"):
            cuts = [*cuts, 150 if n_obj == 2 else 15]
        for cut in cuts:
            run = in_pymoo(partial(Ripples, n_obj), kind, budget)
            runs[f"pymoo-{name}-{cut}"] = run, budget, cut
        runs[f"deap-{name}"] = in_deap(getattr(da, name), budget, n_obj), budget, cuts[0]

    def settled():
        return TerminateIfAny(pa.SpeedTermination(1e-12), get_termination("n_eval", 600))

    steer = partial(pa.Feedback, "w", 0.3, 0.9, 0.02)
    steer_eta = partial(pa.Feedback, "mating.mutation.eta", 2, 60, 2, widens=False)
    thesis = partial(ThesisProblem, "rastrigin", 4, shifted=True, rotated=True)
    others = {
        "pymoo-mixed": in_pymoo(Bracket, pa.AdaptiveDifferenceSearch, 600),
        "pymoo-trace": in_pymoo(Ripples, pa.ParticleSwarm, 600, steer, pa.Trace, PowerCut),
        "pymoo-feedback": in_pymoo(
            Ripples, lambda: pa.ParticleSwarm(feedback=steer(falling)), 600, stop=settled
        ),
        "pymoo-thesis": in_pymoo(thesis, pa.DifferenceSearch, 600, PowerCut),
        "pymoo-fpo": in_pymoo(partial(FPOProblem, "ackley"), partial(pa.MOPSO, 20), 600, PowerCut),
        "pymoo-own": in_pymoo(Ripples, CloudSearch, 600),
        "pymoo-GA": in_pymoo(Ripples, partial(GA, 20, mutation=pa.LevyMutation()), 600, pa.Trace),
        "pymoo-NSGA2": in_pymoo(partial(Ripples, 2), partial(NSGA2, 20), 600, steer_eta),
        "deap-feedback": in_deap(
            partial(da.ParticleSwarm, feedback=da.Feedback("w", 0.3, 0.9, 0.02, falling)), 600
        ),
        "deap-own": in_deap(CloudStrategy, 600),
    }
    cuts = {"pymoo-thesis": 12, "pymoo-fpo": 12, "pymoo-mixed": 340}
    for name, run in others.items():
        runs[name] = run, 600, cuts.get(name, 350)
    for cut in (300, 700, 720, 900):
        run = in_pymoo(partial(Ripples, coupled=2), pa.AdaptiveSearch, 2000)
        runs[f"pymoo-groups-{cut}"] = run, 2000, cut
    return runs


RUNS = _runs()


def carry_on(name, path):
    if name.startswith("deap"):
        return RUNS[name][0](path)
    result = (algorithm := pa.resume(path, trust_checkpoint=True)).run()  # the bench has changed
    result.algorithm = algorithm
    return result


def write_fixture(target, names):
    following = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as fixture,
    ):
        for name in names:
            run, _, cut = RUNS[name]
            with bench(cut):
                run(path := Path(folder, name))
            fixture.write(path, name)
            with bench() as seen:
                carry_on(name, path)
            following[name] = np.array(seen[:40])
            following[f"{name} count"] = np.array(len(seen))
        np.savez(arrays := io.BytesIO(), **following)
        fixture.writestr("following.npz", arrays.getvalue())


if __name__ == "__main__":
    # The files must name the classes above by their module, not by `__main__`.
    from tests import stored_runs

    stored_runs.write_fixture(sys.argv[1], sys.argv[2:])
