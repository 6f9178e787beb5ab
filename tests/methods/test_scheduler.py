"""Which part of `AdaptiveSearch` gets each evaluation, and what that does for penalties."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_adaptive import AdaptiveSearch
from pymoo_adaptive.core.space import Space
from pymoo_adaptive.methods.adaptive.search import method as scheduler
from pymoo_adaptive.methods.adaptive.search.cliffs import edge_at, probe_steps
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod
from pymoo_adaptive.methods.adaptive.search.parallel import ParallelSQP
from pymoo_adaptive.methods.adaptive.search.part import Part
from pymoo_adaptive.methods.adaptive.search.plateau import step_height
from tests.support import Objective, Watched, bowl, points

CUBE = Space(np.zeros(4), np.ones(4))


def ripples(x):
    return bowl(x) + 0.2 * (1 - np.cos(16 * np.pi * (x - 0.3))).prod(axis=1)


def started(function, budget, workers=1, seed=1):
    rng, method = np.random.default_rng(seed), AdaptiveSearchMethod()
    x = rng.random((8, 4))
    method.attach(CUBE, rng, points(x, function(x)))
    method.budget, method.workers = budget, workers
    method.start(points(x, function(x)))
    return method


def tell(method, function, x, tickets):
    x = CUBE.clip(x)
    method.record.add(told := points(x, function(x)))
    method.learn_some(told, tickets)


def run_unevenly(method, function, n_eval, rng):
    """Results come back one at a time, in any order."""
    out = []
    while method.spent < n_eval:
        x, tickets = method.propose_more(free := method.workers - len(out), np.empty((0, 4)))
        assert len(x) == len(tickets) == free
        out += zip(x, tickets, strict=True)
        assert len({ticket for _, ticket in out}) == method.workers
        x, ticket = out.pop(rng.integers(len(out)))
        tell(method, function, x[None], [ticket])


def shares(function, budget, **options):
    problem = Watched(Objective(function), 0, 1, size=4)
    result = minimize(problem, AdaptiveSearch(**options), ("n_eval", budget), seed=1)
    slots = result.algorithm._search.method.slots
    return result.F[0], {name: slot.spent / budget for name, slot in slots.items()}


@settings(max_examples=8)
@given(workers=st.integers(2, 40), seed=st.integers(0, 99))
def test_every_free_worker_gets_a_point_in_any_order_of_results(workers, seed):
    method = started(ripples, 500, workers, seed)
    run_unevenly(method, ripples, 600, np.random.default_rng(seed))
    assert sum(slot.spent for slot in method.slots.values()) <= method.spent == 600


def test_one_worker_has_one_part_at_work_and_its_whole_batch():
    method, order = started(ripples, 1500), []
    while method.spent < 1500:
        x, tickets = method.propose_more(0, np.empty((0, 4)))
        [name] = [name for name, slot in method.slots.items() if slot.part and slot.part.out]
        order += [name] * (name not in order)
        tell(method, ripples, x, tickets)
    assert [name for name in order if name != "edges"] == ["SQP", "scans", "grouping", "CMA-ES"]


@pytest.mark.parametrize("size", [None, 8])
def test_a_search_that_has_converged_leaves_the_rest_to_exploring(size):
    best, spent = shares(bowl, 2000, n_offsprings=size)
    assert best < 1e-14
    assert spent["SQP"] + spent["edges"] < 0.2 < 0.6 < spent["CMA-ES"] + spent["groups"]


class Guess(Part):
    def propose(self):
        return None, np.full((1, 4), 0.123)

    def learn(self, points):
        self.held = points


@pytest.mark.parametrize("size", [None, 8])
def test_a_part_is_added_by_one_entry(size, monkeypatch):
    def guess(search, slot):
        return None if slot.last else Guess(search.space, search.rng, search.first, 1, 1)

    def needle(x):
        return np.where((np.abs(x - 0.123) < 1e-12).all(axis=1), -1, bowl(x))

    monkeypatch.setattr(scheduler, "STRATEGIES", {"guess": guess} | scheduler.STRATEGIES)
    assert shares(needle, 100, n_offsprings=size)[0] == -1


def missed(x):
    return np.maximum(0.55 - x[:, :2] - 0.1 * x[:, 2:], 0)


PENALTIES = {
    "constant": lambda x: np.where(missed(x).any(axis=1), 1e9, bowl(x)),
    "distance": lambda x: np.where(missed(x).any(axis=1), 1e9 + missed(x).sum(axis=1), bowl(x)),
    "count": lambda x: bowl(x) + 1e9 * np.count_nonzero(missed(x), axis=1),
    "weight": lambda x: bowl(x) + 1e6 * missed(x).sum(axis=1),
    "NaN": lambda x: np.where(missed(x).any(axis=1), np.nan, bowl(x)),
}


@pytest.mark.parametrize("size", [None, 8])
@pytest.mark.parametrize("style", PENALTIES)
def test_an_optimum_on_the_edge_of_a_penalty_is_found(style, size):
    # Twice the squared distance from the bowl's centre to a plane.
    assert shares(PENALTIES[style], 1800, n_offsprings=size)[0] == pytest.approx(
        2 * (0.55 - 0.33) ** 2 / 1.01, abs=1e-4
    )


def test_a_count_of_violations_leads_to_a_small_region_against_the_objective():
    def counted(x):
        return bowl(x) + 1e9 * np.count_nonzero(np.abs(x - 0.8) > 0.04, axis=1)

    assert shares(counted, 2500)[0] < 1e9


@pytest.mark.parametrize(
    ("values", "height"),
    [
        ([5, 5, 5, 5], np.inf),
        ([1e9, 1e9 + 2, 3e9, 3e9 + 1, 3e9 + 2], 2e9 - 2),
        ([1e9 + 1, 1e9 + 2, 1e9 + 5], 0),  # a slope, which is followed
        ([1, 2, 3.5, 7], 0),
        ([-2, -2, -1, -1], 0),
    ],
)
def test_the_height_of_a_step(values, height):
    assert step_height(points(np.zeros((len(values), 4)), np.array(values, float))) == height


@pytest.mark.parametrize(
    ("function", "edge"),
    [
        (bowl, None),
        (lambda x: 1e6 + np.exp(5 * x).sum(axis=1), None),
        (lambda x: np.abs(x - 0.5).sum(axis=1), "kink"),
        (lambda x: np.where(x[:, 0] > 0.5, 1e9, bowl(x)), "cliff"),
        (lambda x: np.where(x[:, 0] > 0.5, np.nan, bowl(x)), "cliff"),
    ],
)
def test_the_probe_tells_an_edge_from_a_smooth_slope(function, edge):
    x = np.full((1, 4), 0.5)
    around = x + probe_steps(CUBE, x[0], np.random.default_rng(0))
    assert edge_at(points(x, function(x)), points(around, function(around)), True) == edge


def test_sqp_goes_on_without_the_slow_half_of_its_points():
    rng, x = np.random.default_rng(0), np.full((1, 4), 0.9)
    sqp = ParallelSQP(CUBE, rng, points(x, bowl(x)), 300, 300, 16)
    sqp.is_uneven = True
    for _ in range(2):  # the differences, and the line search
        x = sqp.send(16, 0)
        quick = rng.permutation(len(x))[: sqp.n_wanted]
        assert len(quick) < len(x)
        assert sqp.take(points(x[quick], bowl(x[quick])), quick.tolist(), sqp.held)
    assert np.ptp(sqp.slopes[0] * sqp.unit - 1.2) < 1e-5
    assert min(sqp.line.f) < bowl(np.full((1, 4), 0.9))[0]


def test_only_results_out_of_order_count_as_uneven():
    even, uneven = (started(ripples, 2000, 16) for _ in range(2))
    for _ in range(10):
        x, tickets = even.propose_more(16, np.empty((0, 4)))
        for row, ticket in zip(x, tickets, strict=True):
            tell(even, ripples, row[None], [ticket])
    run_unevenly(uneven, ripples, 160, np.random.default_rng(0))
    assert even.disorder == 0 < 0.3 < uneven.disorder


@pytest.mark.parametrize("batches", [3, 40])
def test_a_copy_continues_exactly_along_an_edge(batches):
    def step(method):
        x, tickets = method.propose_more(0, np.empty((0, 4)))
        tell(method, PENALTIES["constant"], x, tickets)
        return x

    method = started(PENALTIES["constant"], 2000)
    for _ in range(batches):
        step(method)
    twin = pickle.loads(pickle.dumps(method))
    assert all(np.array_equal(step(method), step(twin)) for _ in range(20))
