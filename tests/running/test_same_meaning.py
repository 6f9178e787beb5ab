"""The driver changes neither what a problem means nor what a toolbox may be."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product
from multiprocessing.pool import Pool, ThreadPool

import numpy as np
import pytest
from deap import benchmarks, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Real
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize as plain_minimize
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.problems.functional import FunctionalProblem

from deap_adaptive import SurrogateScreen, eaAdaptive
from pymoo_adaptive import Checkpoint, LogInteger, Ordinal, minimize, point_id, read_journal, resume
from pymoo_adaptive.adapter.driven_theirs import FAILED

from .support import THEIRS, keep_rows, toolbox_for

pytestmark = pytest.mark.filterwarnings(
    "ignore", "error:.*starts again", "error:.*cannot be checked"
)
BOX = {"n_var": 3, "xl": -1, "xu": 1}


class Written(Problem):
    """Each output is a function of a point or, with `elementwise=False`, of a batch."""

    def __init__(self, outputs, **settings):
        super().__init__(**BOX | {"elementwise": True} | settings)
        self.outputs = {"F": bowl} | outputs

    def _evaluate(self, x, out, *args, **kwargs):
        out.update({name: function(x) for name, function in self.outputs.items()})


class Excluding(Written):
    def __init__(self):
        super().__init__({}, exclude_from_serialization=["outputs"])


def bowl(x):
    return ((x - 0.3) ** 2).sum(axis=-1)


def excess(x):
    return np.maximum(x[..., 0], 0)


def limited(**settings):
    return Written({"G": lambda x: x[..., 0]}, n_ieq_constr=1, **settings)


def shift(X, out):
    out["F"] = out["F"] + X[:, :1]


def holed(value, otherwise=bowl):
    return lambda x: value if x[1] > 0.4 else otherwise(x)


PROBLEMS = {
    "CV in a list": lambda: Written({"CV": lambda x: [excess(x)]}),
    "CV as a column": lambda: Written({"CV": lambda X: excess(X)[:, None]}, elementwise=False),
    "CV beside G": lambda: Written({"CV": lambda x: [excess(-x)], "G": excess}, n_ieq_constr=1),
    "CV=inf": lambda: Written({"CV": lambda x: [holed(np.inf, excess)(x)]}),
    "G=-inf": lambda: Written({"G": holed(-np.inf, excess)}, n_ieq_constr=1),
    "G=inf": lambda: Written({"G": holed(np.inf, excess)}, n_ieq_constr=1),
    "F=inf": lambda: Written({"F": holed(np.inf)}),
    "F=-inf": lambda: Written({"F": holed(-np.inf)}),
    "equality": lambda: Written({"H": lambda x: np.round(x[0])}, n_eq_constr=1),
    "vectorised": lambda: limited(elementwise=False),
    "functional": lambda: FunctionalProblem(objs=bowl, constr_ieq=[excess], **BOX),
    "penalty": lambda: ConstraintsAsPenalty(limited(), penalty=5),
    "callback": lambda: limited(callback=shift),
    "NaN replaced": lambda: Written({"F": holed(np.nan)}, replace_nan_values_by=0.5),
    "moved": lambda: Written({"X": lambda x: x.round(1)}),
    "extras": lambda: Written({"mass": sum, "shape": lambda x: np.outer(x, x), "tag": str}),
    "infinite extra": lambda: Written({"mass": lambda x: [np.inf, -np.inf, np.nan, x[0]]}),
    "excluded": Excluding,
    "integers in name only": lambda: Written({}, vtype=int, xl=-5, xu=5),
    "moved integers": lambda: Written({"X": lambda x: x.round(1)}, vtype=int, xl=-5, xu=5),
    "runner": lambda: limited(elementwise_runner=StarmapParallelization(starmap), callback=shift),
}


def starmap(function, arguments):
    return [function(*one) for one in arguments]


def bits():
    operators = {"crossover": UX(), "mutation": BitflipMutation()}
    return GA(8, sampling=BinaryRandomSampling(), **operators)


def orders():
    operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    return GA(8, sampling=PermutationRandomSampling(), **operators)


def mixed():
    variables = {"a": Real(bounds=(0, 1)), "b": Binary(), "c": Choice(options=["x", "yy"])}
    variables |= {"d": Ordinal(options=[8, 2, 4]), "e": LogInteger(bounds=(1, 999))}
    cost = {"F": lambda x: x["a"] + x["b"] + len(x["c"]) + x["d"] + x["e"]}
    return Written(cost, vars=variables, n_var=-1, xl=None, xu=None)


def counting(**settings):
    return Written({"F": lambda x: np.arange(8.0)[~x].sum()}, n_var=8, xl=0, **settings)


def touring(**settings):
    return Written({"F": lambda x: np.arange(6.0)[x] @ np.arange(6)}, n_var=6, xu=5, **settings)


# For speed, only GA meets every way. The others meet those that touch their own ranking.
RANKED = ["CV in a list", "CV=inf", "G=-inf", "F=inf", "penalty", "moved integers"]
PAIRS = [*product(["GA"], PROBLEMS), *product(THEIRS, RANKED)]
CASES = {f"{name}, {way}": (THEIRS[name], PROBLEMS[way]) for name, way in PAIRS} | {
    "NSGA2, two objectives": (THEIRS["NSGA2"], lambda: ConstraintsAsObjective(limited())),
    "mixed": (lambda: MixedVariableGA(8), mixed),
    "bits": (bits, lambda: counting(vtype=bool)),
    "undeclared bits": (bits, counting),
    "orders": (orders, lambda: touring(vtype=int)),
    "undeclared orders": (orders, touring),
    "unrounded integers": (THEIRS["GA"], PROBLEMS["integers in name only"]),
}


def assert_same(driven, plain):
    """The optimum may be better, since some of pymoo's algorithms overlook points that they had."""
    for name in ["X", "F", "CV", "mass", "shape", "tag"]:
        ours, theirs = driven.pop.get(name), plain.pop.get(name)
        if name in ("F", "CV"):
            ours, theirs = ours.clip(max=FAILED), theirs.clip(max=FAILED)
        np.testing.assert_equal(ours, theirs, name)
    found = [sorted((one.cv, *one.F) for one in result.opt) for result in (driven, plain)]
    assert found[0] <= found[1]


def solve(case, function=minimize, **settings):
    algorithm, problem = CASES[case]
    limit = {"seed": 1, "return_least_infeasible": True}
    return function(problem(), algorithm(), ("n_gen", 4), **limit, **settings)


@pytest.mark.parametrize("case", CASES)
def test_pymoo_gives_the_plain_result(case, tmp_path):
    plain, path = solve(case, plain_minimize), tmp_path / "run"
    assert_same(first := solve(case, journal=path), plain)
    keep_rows(path, first.algorithm.evaluator.n_eval - 3)
    with ThreadPoolExecutor(2) as threads:
        assert_same(solve(case, journal=path, executor=threads, timeout=60), plain)


def test_so_do_other_processes():
    with ProcessPoolExecutor(1) as pool:
        for case in ["GA, penalty", "GA, callback", "GA, excluded", "GA, runner", "mixed"]:
            assert_same(solve(case, executor=pool), solve(case, plain_minimize))
    inner = FunctionalProblem(objs=lambda x: x @ x, constr_ieq=[lambda x: 0.2 - x[0]], **BOX)
    arguments = ConstraintsAsPenalty(inner, penalty=5), GA(8), ("n_gen", 3)
    driven = minimize(*arguments, seed=1, workers=1, timeout=60)
    assert_same(driven, plain_minimize(*arguments, seed=1))


@pytest.mark.parametrize(
    "case", ["mixed", "undeclared bits", "undeclared orders", "unrounded integers"]
)
def test_a_stored_point_is_checked_in_the_type_that_it_had(case, tmp_path):
    def run(factor):
        problem = make()
        cost = problem.outputs["F"]
        problem.outputs["F"] = lambda x: cost(x) * (factor > 0)
        minimize(problem, algorithm(), ("n_gen", 1), seed=1, journal=tmp_path / "run")

    algorithm, make = CASES[case]
    run(1)
    run(2)
    with pytest.raises(ValueError, match="another problem"):
        run(0)


def test_an_edit_of_a_problems_own_cv_is_noticed(tmp_path):
    def problem(limit):
        return Written({"CV": lambda x: [excess(x - limit)]})

    path, limit = tmp_path / "run", ("n_eval", 24)
    first = minimize(
        problem(0), GA(8), limit, seed=1, journal=path, callback=Checkpoint(f"{path}2")
    )
    with pytest.raises(ValueError, match=r"another problem.*CV="):
        minimize(problem(-0.9), GA(8), limit, seed=1, journal=path)
    with pytest.raises(ValueError, match=r"another problem.*CV="):
        resume(f"{path}2", problem=problem(-0.9))
    assert minimize(problem(1e-6), GA(8), limit, seed=1, journal=path).F == first.F


def test_a_first_point_that_is_lost_does_not_meet_a_problems_own_cv():
    problem = Written({"CV": lambda x: [1 / point_id()]})
    with ThreadPoolExecutor(1) as thread:
        result = minimize(problem, GA(8), ("n_eval", 16), seed=1, executor=thread)
    assert not result.pop.get("feas").any()


def around(change):
    return lambda function: lambda *arguments: change(function, *arguments)


def snapped(generate, kind):
    batch = generate(kind)
    for individual, first in zip(batch, np.array(batch)[:, 0].round(1).tolist(), strict=True):
        individual[0] = first
    return batch


def forgiving(function, individuals):
    def safely(individual):
        try:
            return function(individual)
        except ZeroDivisionError:
            return (9.0,)

    return map(safely, individuals)


def remembering(function, individuals):
    known = {round(one[0]): one for one in individuals}
    values = {key: function(one) for key, one in known.items()}
    return [values[round(one[0])] for one in individuals]


def without_arguments(toolbox):
    generate = toolbox.generate
    toolbox.register("generate", lambda: generate())


def with_map(function, evaluate=benchmarks.sphere):
    return lambda toolbox: (
        toolbox.register("map", function),
        toolbox.register("evaluate", evaluate),
    )


TOOLBOXES = {
    "lambda": without_arguments,
    "generate": lambda t: t.decorate("generate", around(snapped)),
    "update": lambda t: t.decorate("update", around(lambda f, batch: f(batch[::-1]))),
    "evaluate": lambda t: t.decorate("evaluate", around(lambda f, x: np.array(f(x)) + 1)),
    "penalty": lambda t: t.decorate("evaluate", tools.DeltaPenalty(lambda x: x[0] > 0, 9)),
    "constraints": lambda t: t.register("constraints", lambda x: [0.2 - x[0]]),
    "vectorised map": with_map(lambda f, batch: f(np.array(batch)), lambda X: bowl(X)[:, None]),
    "map of arrays": with_map(lambda f, batch: map(f, np.array(batch))),
    "map that keeps": with_map(lambda f, batch: [f(x) for x in batch]),
    "map that adds": with_map(lambda f, batch: [(f(x)[0] + x[0],) for x in batch]),
    "map that forgives": with_map(forgiving, lambda x: (x[1] / (x[0] > 0),)),
    "map that remembers": with_map(remembering),
    "map of two steps": with_map(
        lambda f, batch: [(f(x)["cost"],) for x in batch], lambda x: {"cost": x[0]}
    ),
    "screen": lambda t: t.register("map", SurrogateScreen().map),
}


def evolve(change, **settings):
    toolbox = toolbox_for(benchmarks.sphere, "AdaptiveDifferenceSearch")
    change(toolbox)
    population, logbook = eaAdaptive(toolbox, 60, **settings)
    return [(list(one), one.fitness.values) for one in population], logbook.select("nevals")


@pytest.mark.parametrize("way", TOOLBOXES)
def test_deap_gives_the_plain_result(way, tmp_path):
    change, path = TOOLBOXES[way], tmp_path / "run"
    plain = evolve(change)
    assert evolve(change, progress=True) == plain
    for _ in range(2):
        assert evolve(change, journal=path) == plain
    assert sorted(read_journal(path)["id"]) == list(range(60))
    if "map" not in way and way != "screen":  # an executor takes the place of the map
        keep_rows(path, 30)
        with ThreadPoolExecutor(2) as threads:
            assert evolve(change, journal=path, executor=threads) == plain


@pytest.mark.parametrize(("way", "n_kept"), [("map that keeps", 25), ("map that adds", 20)])
def test_ctrl_c_keeps_only_values_that_the_map_would_not_change(way, n_kept, tmp_path):
    def interrupted(toolbox):
        TOOLBOXES[way](toolbox)
        toolbox.decorate("evaluate", around(stop_at_25))

    def stop_at_25(evaluate, individual):
        if point_id() == 25:
            raise KeyboardInterrupt
        return evaluate(individual)

    with pytest.raises(KeyboardInterrupt):
        evolve(interrupted, journal=tmp_path / "run")
    assert len(read_journal(tmp_path / "run")) == n_kept
    assert evolve(TOOLBOXES[way], journal=tmp_path / "run") == evolve(TOOLBOXES[way])


@pytest.mark.parametrize("kind", [ThreadPool, Pool])
def test_the_map_of_a_pool_gives_the_plain_result(kind, tmp_path):
    with kind(1) as pool:
        assert evolve(with_map(pool.map), journal=tmp_path / "run") == evolve(with_map(map))
