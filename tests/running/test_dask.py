"""A run follows a real Dask cluster as it starts empty, grows, shrinks and loses workers."""

import logging
import os
import pickle
import threading
import time

import numpy as np
import pytest

from deap_adaptive import eaAdaptive
from pymoo_adaptive import AdaptiveSearch, Firefly, as_problem, minimize, point_id, read_journal

from .support import toolbox_for

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("error:The journal")
BOX = [(-1, 1)] * 3


def cluster_of(n_workers, threads=1, processes=False):
    quiet = {"dashboard_address": None, "silence_logs": logging.CRITICAL, "host": "127.0.0.1"}
    return distributed.LocalCluster(
        n_workers=n_workers,
        threads_per_worker=threads,
        processes=processes,
        protocol="tcp://",
        **quiet,
    )


def most_at_once(table):
    starts = (table["started"] - table["started"].min()).dt.total_seconds().to_numpy()
    ends = starts + table["seconds"].to_numpy() - 0.01
    return max(((starts <= start) & (start < ends)).sum() for start in starts)


def test_an_adaptive_cluster_is_followed_from_empty_and_the_journal_replays(tmp_path):
    def run(budget, **settings):
        problem = as_problem(lambda x: time.sleep(0.1) or x @ x, BOX)
        minimize(
            problem, AdaptiveSearch(), ("n_eval", budget), journal=tmp_path / "run", **settings
        )
        return read_journal(tmp_path / "run")

    with cluster_of(0) as cluster, distributed.Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=4, interval="100ms", target_duration="50ms")
        assert most_at_once(run(60, executor=client)) == 4
    assert list(run(62)["status"]) == ["ok"] * 62


def test_a_cluster_may_shrink_and_gets_the_problem_once(tmp_path, monkeypatch):
    def evaluate(individual):
        time.sleep(0.05)
        return (data[0] + individual[0],)

    def submit(function, *arguments, **keywords):
        sizes.append(len(pickle.dumps(arguments)))
        if len(sizes) == 9:
            threading.Thread(target=cluster.scale, args=(1,)).start()
        return distributed.Client.submit(client, function, *arguments, **keywords)

    data, sizes = np.zeros(100_000), []
    with cluster_of(3) as cluster, distributed.Client(cluster) as client:
        monkeypatch.setattr(client, "submit", submit)
        eaAdaptive(toolbox_for(evaluate), 40, executor=client, journal=tmp_path / "run")
        assert not [name for name in cluster.scheduler.worker_plugins if "pymoo" in name]
    table = read_journal(tmp_path / "run")
    assert list(table["status"]) == ["ok"] * 40 and max(sizes) < 5000
    assert '"sizes": [' in (tmp_path / "run").read_text() and most_at_once(table[-5:]) == 1


def test_a_hang_frees_its_slot_and_the_objective_knows_its_worker(tmp_path):
    def simulate(x):
        while point_id() == 1 and not (tmp_path / "over").exists():
            time.sleep(0.01)
        return distributed.get_worker().state.nthreads

    with cluster_of(1) as cluster, distributed.Client(cluster) as client:
        settings = {"executor": client.get_executor(), "timeout": 0.5, "journal": tmp_path / "run"}
        try:
            minimize(as_problem(simulate, BOX), Firefly(), ("n_eval", 4), **settings)
        finally:
            (tmp_path / "over").touch()
    assert list(read_journal(tmp_path / "run")["status"]) == ["ok", "timeout", "ok", "ok"]


def test_a_crash_spares_its_neighbour(tmp_path):
    def simulate(x):
        time.sleep(0.2 if point_id() == 0 else 0.5)
        return os._exit(1) if point_id() == 0 else x.sum()

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        cluster_of(1, threads=2, processes=True) as cluster,
        distributed.Client(cluster) as client,
    ):
        settings = {"executor": client, "journal": tmp_path / "run"}
        minimize(as_problem(simulate, BOX), Firefly(), ("n_eval", 3), **settings)
    assert list(read_journal(tmp_path / "run").sort_values("id")["status"]) == [
        "crashed",
        "ok",
        "ok",
    ]
