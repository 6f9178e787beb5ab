"""The local search on bits, integers and categories, and the decoding that it relies on."""

import numpy as np
import pytest

from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Space
from pymoo_adaptive.methods.adaptive.search.discrete import DiscreteSearch


def cube(n, options=2, categorical=False):
    return Space(np.zeros(n), np.full(n, options - 1.0), True, categorical=categorical)


def walk(space, function, budget, size=1):
    """The search after each of its batches, with that batch."""

    def evaluated(x):
        X = space.decode(x)
        return Points.evaluated(X, space.encode(X), function(X)[:, None], Outputs())

    rng = np.random.default_rng(1)
    part = DiscreteSearch(space, rng, evaluated(rng.random((1, space.dims))), budget, True, size)
    while not part.done:
        points = evaluated(part.propose()[1])
        part.tell(points, part.held)
        yield part, points


@pytest.mark.parametrize("size", [1, 5])
def test_batches_grow_only_once_the_gains_end(size):
    sizes, gaining = [], []
    for part, points in walk(cube(23), lambda X: X.sum(axis=1), 3000, size):
        sizes.append(len(points))
        gaining += [len(points)] * bool(part.held.f[0])
    assert set(gaining) == {size}
    assert min(sizes) == size
    assert len(sizes) < 300
    assert 3000 <= sum(sizes) < 3000 + size


def test_batches_do_not_grow_beside_a_real_variable():
    space = Space(np.zeros(5), np.ones(5), [True] * 4 + [False])
    assert {len(points) for _, points in walk(space, lambda X: X.sum(axis=1), 100)} == {1}


def test_a_new_best_point_ends_the_large_batches():
    sizes = []

    def falls_once(X):
        return np.full(len(X), -float(sum(sizes) > 500))

    bests = []
    for part, points in walk(cube(23), falls_once, 600):
        sizes.append(len(points))
        bests.append(part.held.f[0])
    gain = bests.index(-1)
    assert sizes[gain] > 10
    assert sizes[gain + 1] == 1


def test_the_harmless_changes_of_a_batch_are_tried_together():
    steps = walk(cube(200), lambda X: np.zeros(len(X)), 100, size=16)
    first = next(steps)[1].X
    start = np.median(first, axis=0)
    changed = (first != start).any(axis=0)
    assert changed.sum() > (first != start).sum(axis=1).max()
    assert np.abs(start - changed).tolist() in next(steps)[1].X.tolist()


@pytest.mark.parametrize("space", [cube(12), cube(12, 5, True), cube(12, 4)])
@pytest.mark.parametrize("size", [1, 8])
def test_remembered_effects_are_true_where_effects_add_up(space, size):
    costs = np.random.default_rng(0).integers(4, size=(12, 5)).astype(float)

    def cost(X):
        return costs[np.arange(12), X.astype(int)].sum(axis=1)

    n_checked = 0
    for part, _ in walk(space, cost, 600, size):
        known = part.allowed[part.is_known[part.allowed]]
        x = part.at.x.repeat(len(known), axis=0)
        x[np.arange(len(known)), part.variables[known]] = part.ends[known]
        assert (part.effects[known, 0] == cost(space.decode(x)) - part.at.f).all()
        n_checked += len(known)
    assert n_checked > 200


def test_each_category_is_decoded_by_its_own_order():
    low, high = np.array([2.0, 0, 7, -1]), np.array([4.0, 1, 7, 2])
    plain = Space(low, high, categorical=[True, False, True, True])
    x = np.random.default_rng(0).random((50, 3))
    plain.decode(x)  # what it caches must not reach the copy
    space = plain.shuffled(np.random.default_rng(3))
    X = space.decode(x)
    for (i, values), column in zip(space.orders, (0, 2), strict=True):
        assert (X[:, i] == values[(x[:, column] * len(values)).astype(int)]).all()
    assert (plain.decode(x) != X).any()
    assert space.decode(space.encode(X)) == pytest.approx(X)


def test_points_that_are_stored_by_columns_can_be_ranked():
    X = np.asfortranarray(np.eye(3))
    points = Points.evaluated(X, X, np.array([[2.0], [3.0], [1.0]]), Outputs())
    assert points.order().tolist() == [2, 0, 1]
