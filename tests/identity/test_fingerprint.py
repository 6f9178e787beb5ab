"""A fingerprint follows an object's data, wherever that is kept, and nothing else."""

import os
import re
import subprocess
import sys
import threading
from collections import defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache, partial, wraps
from types import ModuleType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.operators.mutation.pm import PM
from pymoo.problems.functional import FunctionalProblem
from scipy import interpolate, sparse, spatial, stats
from sklearn.ensemble import RandomForestRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pymoo_adaptive.identity.fingerprint import data_of, fingerprint, name_of, unseen_in

X = np.random.default_rng(0).random((12, 2))
GRID = np.arange(5.0)


class Holder:
    def __init__(self, data):
        self.data = data

    def loss(self, x):
        return self.data

    @cached_property
    def remembered(self):
        return 1


class Slotted:
    __slots__ = ("__data", "unset")

    def __init__(self, data):
        self.__data = data


def program(source, **names):
    """`f` as a user's script defines it."""
    exec(source, scope := {"__name__": "script", **names})
    return scope["f"]


def module(k):
    config = ModuleType("config")
    config.K = k
    return config


def chain(k, length=1200):
    for _ in range(length):
        k = Holder(k)
    return k


def network(k):
    nodes = [Holder(n * k) for n in range(40)]
    for node in nodes:
        node.neighbours = set(nodes) - {node}
    return set(nodes)


def used(model, *args):
    getattr(model, "predict", model)(*args)
    return model


HIDING_PLACES = {
    "table": lambda k: Holder(pd.DataFrame({"y": [k, k], "name": ["a", "b"]})).loss,
    "categories": lambda k: pd.Series(pd.Categorical(["a", str(k)])),
    "dates": lambda k: pd.Series([1], pd.date_range(f"200{k}", periods=1, tz="UTC")),
    "forest": lambda k: make_pipeline(
        StandardScaler(), RandomForestRegressor(2, random_state=0)
    ).fit(X, k * X[:, 0]),
    "neighbours": lambda k: KNeighborsRegressor().fit(k * X, X[:, 0]).predict,
    "spline": lambda k: interpolate.CubicSpline(GRID, k * GRID),
    "interp1d": lambda k: interpolate.interp1d(GRID, k * GRID),
    "grid": lambda k: interpolate.RegularGridInterpolator([GRID], k * GRID),
    "triangles": lambda k: interpolate.LinearNDInterpolator(X, k * X[:, 0]),
    "tree": lambda k: spatial.KDTree(k * X),
    "distribution": lambda k: stats.norm(k),
    "sparse": lambda k: sparse.csr_array(k * X),
    "mask": lambda k: np.ma.masked_equal([1, 2], k),
    "long list": lambda k: [0.5] * 2000 + [float(k)],
    "pattern": lambda k: re.compile(str(k)),
    "slots": Slotted,
    "containers": lambda k: SimpleNamespace(a=defaultdict(list, b=deque([{"x", "y", k}]))),
    "lookup": lambda k: {"a": k}.get,
    "closure": lambda k: lru_cache(lambda x: k * x),
    "partial": lambda k: partial(np.add, k),
    "class attribute": lambda k: type("Scaled", (Holder,), {"k": k})(0),
    "global": lambda k: program("def g(): return [K for _ in 'a']\ndef f(x): return g()", K=k),
    "global of a method": lambda k: program("class f:\n def g(self): return K", K=k)(),
    "module": lambda k: program("def f(x): return config.K", config=module(k)),
    "wrapper": lambda k: ConstraintsAsPenalty(FunctionalProblem(1, lambda x: k)),
    "algorithm": lambda k: GA(mutation=PM(eta=k)),
    "chain": chain,
    "network": network,
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_data_counts_wherever_it_is(place):
    make = HIDING_PLACES[place]
    assert fingerprint(make(1)) == fingerprint(make(1)) != fingerprint(make(2))
    assert data_of(Holder(make(1))) != data_of(Holder(make(2)))
    assert unseen_in(make(1)) == []


def fingerprints():
    return " ".join(fingerprint(make(1)) for make in HIDING_PLACES.values())


def test_another_process_agrees():
    code = f"from {__name__} import fingerprints; print(fingerprints())"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    output = subprocess.check_output([sys.executable, "-c", code], text=True, env=environment)
    assert output.split() == fingerprints().split()


@pytest.mark.parametrize("place", ["forest", "neighbours", "triangles"])
def test_using_a_model_changes_nothing(place):
    make = HIDING_PLACES[place]
    assert fingerprint(used(make(1), X)) == fingerprint(make(1))


def test_caches_pools_locks_and_logs_do_not_count(tmp_path):
    with ThreadPoolExecutor(1) as pool, (tmp_path / "log").open("w") as file:
        busy = Holder([pool, pool.map, threading.Lock(), file])
        busy._cache = {1: busy.remembered}
        assert fingerprint(busy) == fingerprint(Holder([None] * 4))
        assert unseen_in(busy) == []
    source = "def f(x):\n global n\n n += 1\n log.append(x)\n calls[0] += 1"
    counting = program(source, n=0, log=[], calls=[0])
    before = fingerprint(counting)
    counting(1)
    assert fingerprint(counting) == before


def test_what_cannot_be_seen_is_named():
    assert unseen_in(Holder(x for x in "ab")) == ["a generator"]
    assert unseen_in(lambda x: np.loadtxt("table")) == ["what it gets through loadtxt"]


def test_pieces_have_the_users_names():
    def decorated(function):
        return wraps(function)(lambda *args, **kwargs: function(*args, **kwargs))

    f = program("def f(table, x, unit='m', exact=True): return K", K=2)
    evaluate = partial(decorated(f), X)
    assert data_of(evaluate).keys() == {"table", "K", "unit", "exact"}
    assert (name_of(evaluate), name_of(Holder(1).loss)) == ("f", "Holder.loss")
    first, second = (data_of(Holder([1, text]).loss) for text in "ab")
    assert {name for name in first if first[name] != second[name]} == {"data", "data[1]"}
    problem = FunctionalProblem(1, np.sum, callback=print)
    assert name_of(problem) == "FunctionalProblem"
    assert data_of(problem) == data_of(FunctionalProblem(1, np.sum))
