import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_adaptive import CoverRate, swarm_cost
from pymoo_adaptive.methods.parts import pareto
from tests.support import points

FRONT = np.array([[0, 10], [1, 6], [2, 5], [6, 1], [10, 0]], dtype=float)


def test_crowding_distance():
    assert pareto.crowding_distances(FRONT) == pytest.approx([np.inf, 0.7, 1.0, 1.3, np.inf])


@pytest.mark.parametrize(("size", "kept"), [(4, [0, 2, 3, 4]), (3, [0, 2, 4]), (2, [0, 4])])
def test_thinning_looks_again_after_each_removal(size, kept):
    assert pareto.thin_by_crowding(FRONT, size).tolist() == kept


@given(seed=st.integers(0, 1000), n_obj=st.integers(2, 4), size=st.integers(8, 25))
def test_thinning_equals_repeated_crowding(seed, n_obj, size):
    F = np.random.default_rng(seed).random((30, n_obj))
    rows = np.arange(30)
    while len(rows) > size:
        rows = np.delete(rows, pareto.crowding_distances(F[rows]).argmin())
    assert np.array_equal(pareto.thin_by_crowding(F, size), rows)


def test_leaders_come_from_binary_tournaments():
    leaders = pareto.pick_leaders(np.random.default_rng(0), FRONT, 20_000)
    assert np.bincount(leaders) / 20_000 == pytest.approx(np.array([8, 1, 3, 5, 8]) / 25, abs=0.01)


def beats(a, b):
    if a[0] != b[0]:
        return a[0] < b[0]
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


row = st.tuples(st.sampled_from([0, 0, 0, 1, 2]), *[st.integers(0, 3)] * 5)


@settings(max_examples=100)
@given(batches=st.lists(st.lists(row, min_size=1, max_size=9), min_size=1), n_obj=st.integers(2, 5))
def test_the_archive_agrees_with_brute_force(batches, n_obj):
    archive, seen = None, set()
    for batch in batches:
        table = np.array(batch)[:, : 1 + n_obj]
        new = points(range(len(table)), table[:, 1:], G=table[:, 0])
        archive = archive or pareto.Archive(new[:0], None)
        archive.add(new)
        seen |= set(map(tuple, table.tolist()))
        held = np.column_stack([archive.points.violation, archive.points.F]).tolist()
        expected = [a for a in seen if not any(beats(b, a) for b in seen)]
        assert sorted(map(tuple, held)) == sorted(expected)


def test_ranks_put_the_infeasible_last():
    ranked = points(range(5), [[1, 2], [2, 1], [3, 3], [0, 0], [0, 0]], G=[0, 0, 0, 2, 1])
    assert pareto.pareto_ranks(ranked).tolist() == [0, 0, 1, 3, 2]
    assert pareto.best_by_rank_and_crowding(ranked, 4).tolist() == [0, 1, 2, 4]


def test_cover_rate_against_a_known_range():
    F = np.array([[0.05, 0.95], [0.06, 0.5], [1.0, 7.0]])
    assert CoverRate(pf=[[0, 1], [1, 0]], n_bins=10)(F) == pytest.approx(0.2)
    assert CoverRate()(F[:1]) == 0.01


def test_cost_without_a_success():
    assert swarm_cost(10, [5], [False]) == np.inf
