"""Executors keep their own threads, get the problem once, and need not give `Future`s."""

import pickle
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from pymoo_adaptive import Firefly, as_problem, minimize, point_id, read_journal
from pymoo_adaptive.running import executors, parcel

BOX = [(-1, 1)] * 3


def statuses(function, path, budget, **settings):
    minimize(as_problem(function, BOX), Firefly(), ("n_eval", budget), journal=path, **settings)
    return list(read_journal(path).sort_values("id")["status"])


def test_a_hang_leaves_the_pool_its_own_threads_and_queueing_is_not_timed(tmp_path):
    def simulate(x):
        return own.solver * float(point_id() < 2 and over.wait())

    over, own = threading.Event(), threading.local()
    with ThreadPoolExecutor(1, initializer=lambda: setattr(own, "solver", 1)) as thread:
        try:
            found = statuses(simulate, tmp_path / "run", 6, executor=thread, workers=4, timeout=0.5)
        finally:
            over.set()
    assert found == ["timeout"] * 2 + ["ok"] * 4 and thread._max_workers == 1


@pytest.mark.skipif(not hasattr(signal, "SIGVTALRM"), reason="Windows cannot interrupt a worker")
def test_a_process_is_interrupted_or_given_up(tmp_path, monkeypatch):
    def simulate(x):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)  # which only a main thread may do
        if point_id() == 3:  # like compiled code, it hears nothing
            signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
        while point_id() in (1, 3) and not (tmp_path / "over").exists():
            time.sleep(0.01)
        return 0

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert statuses(simulate, tmp_path / "run", 3, executor=pool, timeout=0.5)[1] == "timeout"
        monkeypatch.setattr(executors, "_GRACE", 0.5)
        try:
            with pytest.raises(RuntimeError, match="Every worker of the executor is stuck"):
                statuses(simulate, tmp_path / "run", 6, executor=pool, timeout=0.5)
        finally:
            (tmp_path / "over").touch()
    assert list(read_journal(tmp_path / "run")["status"]) == ["ok", "timeout"] * 2


class Queue:
    """Like submitit's executor: its jobs are no futures, and what it runs has been pickled."""

    def __init__(self, forgets=lambda n: False):
        self.sizes, self.forgets = [], forgets

    def submit(self, function, *arguments):
        self.sizes.append(len(sent := pickle.dumps((function, arguments))))
        if self.forgets(len(self.sizes)):
            parcel._arrived.clear()
        function, arguments = pickle.loads(sent)
        answer = function(*arguments)
        return type("Job", (), {"result": lambda _: answer})()


@pytest.mark.parametrize(
    ("forgets", "most_sent", "most_jobs"),
    [(lambda n: False, 1, 20), (lambda n: n == 9, 2, 21), (lambda n: True, 20, 24)],
)
def test_the_problem_goes_only_to_a_worker_that_lacks_it(forgets, most_sent, most_jobs, tmp_path):
    data, queue = np.zeros(10_000), Queue(forgets)
    found = statuses(lambda x: data[0], tmp_path / "run", 20, executor=queue, workers=1)
    assert found == ["ok"] * 20 and len(queue.sizes) <= most_jobs
    assert sum(size > data.nbytes for size in queue.sizes) == most_sent
