"""pymoo's own algorithms resume and start again, whatever their habits."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.random import default_rng
from pymoo import optimize
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.direct import DIRECT
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.algorithms.soo.nonconvex.pso_ep import EPPSO
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.erx import EdgeRecombinationCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

from pymoo_adaptive import minimize, read_journal
from tests.running.support import keep_rows

pytestmark = pytest.mark.filterwarnings("error:.*(starts again|by itself)")


def values(x):
    weights = np.sqrt(np.arange(1, len(x) + 1))
    return [weights @ (x - 0.3) ** 2, weights @ (x - 0.8) ** 2]


class Counted(ElementwiseProblem):
    """It draws from the global generators, which a replay does not."""

    def __init__(self, **kwargs):
        super().__init__(**{"n_var": 4, "xl": 0, "xu": 1} | kwargs)
        self.n_calls = 0

    def _evaluate(self, x, out, *args, **kwargs):
        self.n_calls += 1
        out["F"] = values(x)[: self.n_obj]


class Unseeded(Mutation):
    def _do(self, problem, X, **kwargs):
        return X * (1 - default_rng().random(X.shape))


DIRECTIONS = np.linspace([0, 1], [1, 0], 8)
BITS = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
TOURS = {"crossover": EdgeRecombinationCrossover(), "mutation": InversionMutation()}
CASES = {
    "GA": (partial(GA, 8), {}),
    "unseeded": (partial(GA, 8, mutation=Unseeded()), {}),
    "bits": (partial(GA, 8, BinaryRandomSampling(), **BITS), {"n_var": 14}),
    "tours": (partial(GA, 8, PermutationRandomSampling(), **TOURS), {"n_var": 8, "xu": 7}),
    "unrounded": (partial(GA, 8), {"xu": 9, "vtype": int}),
    "PatternSearch": (PatternSearch, {}),
    "CMAES": (CMAES, {}),
    "DIRECT": (DIRECT, {}),
    "EPPSO": (partial(EPPSO, 8), {}),
    "MOPSO_CD": (partial(MOPSO_CD, 8, archive_size=5), {"n_obj": 2}),
    "MOEAD": (partial(MOEAD, DIRECTIONS), {"n_obj": 2}),
    "RVEA": (partial(RVEA, DIRECTIONS), {"n_obj": 2}),
}


def run(path, name, budget, seed=1, workers=None, algorithm=None):
    """Gives the number of evaluations and the rows, once the budget and the result are checked."""
    build, shape = CASES[name]
    problem = Counted(**shape)
    with ThreadPoolExecutor(1) as thread:
        pool = {"executor": thread, "workers": workers} if workers else {}
        algorithm = algorithm or build()
        res = minimize(problem, algorithm, ("n_eval", budget), seed=seed, journal=path, **pool)
    rows = read_journal(path).filter(regex=r"^[xF]\d*$")
    assert len(rows) == budget
    for one in res.opt:
        assert values(one.X)[: problem.n_obj] == pytest.approx(one.F)
    if problem.n_obj == 1:
        assert res.F.min() == rows["F"].min()
    return problem.n_calls, rows.to_numpy().tolist()


@pytest.mark.parametrize("workers", [None, 5])
@pytest.mark.parametrize("name", CASES)
def test_the_same_call_and_a_larger_budget_carry_on(tmp_path, name, workers):
    path = tmp_path / "run.jsonl"
    n_calls, rows = run(path, name, 37, workers=workers)
    assert n_calls == 37
    for kept in 37, 35, 24, 3:
        keep_rows(path, kept)
        assert run(path, name, 37, workers=workers) == (37 - kept, rows)
    assert run(path, name, 70, workers=workers)[0] == 33
    assert run(path, name, 70, workers=workers)[0] == 0


@pytest.mark.parametrize("kept", [3, 21])
@pytest.mark.parametrize(
    ("name", "source"),
    # The points of DIRECT do not depend on the seed.
    [(name, "NSGA2") for name in CASES] + [(name, "itself") for name in CASES if name != "DIRECT"],
)
def test_another_seed_or_algorithm_starts_again(tmp_path, name, source, kept):
    path = tmp_path / "run.jsonl"
    rows = run(path, name, kept, algorithm=NSGA2(8) if source == "NSGA2" else None)[1]
    with pytest.warns(UserWarning, match="starts again"):
        n_calls, more = run(path, name, 45, seed=2)
    assert n_calls <= 45 - kept
    assert more[:kept] == rows
    keep_rows(path, 40)
    assert run(path, name, 45, seed=2)[1] == more


def test_bits_start_again_from_the_best_rows(tmp_path):
    path, (build, shape), firsts = tmp_path / "run.jsonl", CASES["bits"], []
    best = min(row[-1] for row in run(path, "bits", 30)[1])
    note = {"callback": lambda algorithm: firsts.append(algorithm.pop[0])}
    with pytest.warns(UserWarning, match="starts again"):
        minimize(Counted(**shape), build(), ("n_eval", 31), seed=2, journal=path, **note)
    assert (firsts[0].X.dtype, firsts[0].F[0]) == (bool, best)


def test_numpys_source_of_seeds_is_put_back(tmp_path):
    minimize(Counted(), GA(8, mutation=Unseeded()), ("n_eval", 20), seed=1, journal=tmp_path / "j")
    assert np.random.bit_generator.randbits is secrets.randbits


def test_rvea_keeps_the_points_of_the_plain_call(tmp_path):
    plain = optimize.minimize(Counted(n_obj=2), RVEA(DIRECTIONS), ("n_gen", 6), seed=1)
    path = tmp_path / "run.jsonl"
    ours = minimize(Counted(n_obj=2), RVEA(DIRECTIONS), ("n_gen", 6), seed=1, journal=path)
    assert ours.X.tolist() == plain.X.tolist()


def test_an_algorithm_that_never_asks_warns_and_ends(tmp_path):
    """Its first population is that of NSGA2, so the replay goes well until it waits for more."""
    call = partial(minimize, termination=("n_eval", 30), seed=1, journal=tmp_path / "run.jsonl")
    call(Counted(n_obj=2), NSGA2(8))
    with pytest.warns(UserWarning, match="by itself|starts again") as said:
        call(Counted(n_obj=2), DNSGA2(pop_size=8))
    assert sum("by itself" in str(one.message) for one in said) == 1
