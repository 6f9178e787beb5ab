"""Kills, signals, outages and crashes leave the whole budget to real evaluations."""

import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from pymoo_adaptive import Firefly, as_problem, minimize, point_id, read_journal

from .support import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
BUDGET = 90
SCRIPT = f"""
import os, pathlib, signal, subprocess, sys, warnings
from concurrent.futures import ThreadPoolExecutor
from pymoo_adaptive import AdaptiveSearch, as_problem, minimize, point_id
warnings.filterwarnings("error", "The journal")
signal.signal(signal.SIGINT, signal.default_int_handler)

def simulate(x):
    if os.path.exists("down"):
        raise ConnectionError("no licence")
    if os.path.exists("broken"):
        os._exit(1)
    pathlib.Path(f"started-{{point_id()}}").touch()
    if subprocess.run(["sleep", "0.08"]).returncode:
        return float("nan")
    return sum(v * v for v in x)

where = {{"executor": ThreadPoolExecutor(3)}} if "threads" in sys.argv else {{"workers": 3}}
if "deap" in sys.argv:
    from tests.running.support import deap_adaptive, toolbox_for
    toolbox = toolbox_for(lambda x: (simulate(x),))
    deap_adaptive.eaAdaptive(toolbox, {BUDGET}, journal="run", **where)
else:
    problem = as_problem(simulate, [(-1, 1)] * 3)
    minimize(problem, AdaptiveSearch(), ("n_eval", {BUDGET}), journal="run", **where)
"""


def to_the_whole_job(script, number, chance):
    driver = psutil.Process(script.pid)
    processes = [driver, *driver.children(recursive=True)]
    # A kill leaves the driver no time to look back, so the driver gets it first.
    for process in (
        processes if number == signal.SIGKILL else chance.sample(processes, len(processes))
    ):
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


@pytest.mark.parametrize("arguments", [["threads", "deap"], ["workers"]], ids=" ".join)
def test_any_mixture_of_troubles_costs_no_budget(arguments, tmp_path):
    chance = random.Random(" ".join(arguments))
    troubles = [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, "down", "broken"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    (tmp_path / "script.py").write_text(SCRIPT)
    for trouble in [*chance.sample(troubles, len(troubles)), None]:
        moment = len(list(tmp_path.glob("started-*"))) + chance.randrange(6, 12)
        script = subprocess.Popen(
            [sys.executable, "script.py", *arguments], cwd=tmp_path, env=environment
        )
        if trouble is not None:
            wait_until(lambda: len(list(tmp_path.glob("started-*"))) >= moment or script.poll())  # noqa: B023
            time.sleep(chance.uniform(0, 0.05))
            if isinstance(trouble, str):
                (tmp_path / trouble).touch()
            else:
                to_the_whole_job(script, trouble, chance)
        code = script.wait()
        assert code == (0 if trouble is None else 1 if isinstance(trouble, str) else -trouble)
        assert set(read_journal(tmp_path / "run")["status"]) == {"ok"}
        (tmp_path / str(trouble)).unlink(missing_ok=True)
    assert sorted(read_journal(tmp_path / "run")["id"]) == list(range(BUDGET))


@pytest.mark.parametrize("reaches_the_driver", [True, False])
def test_a_point_that_a_signal_cut_short_is_evaluated_again(reaches_the_driver, tmp_path):
    def simulate(x):
        calls.append(point_id())
        if len(calls) == 3 and reaches_the_driver:
            signal.pthread_kill(main, signal.SIGTERM)
            wait_until(lambda: heard)
            return float("nan")
        subprocess.run(["sh", "-c", "kill $$" if len(calls) == 3 else ":"], check=True)
        return 0

    calls, heard, main = [], [], threading.get_ident()
    former = signal.signal(signal.SIGTERM, handler := lambda *_: heard.append(True))
    try:
        with ThreadPoolExecutor(1) as thread:
            settings = {"executor": thread, "journal": tmp_path / "run"}
            minimize(as_problem(simulate, [(0, 1)]), Firefly(), ("n_eval", 4), **settings)
        assert signal.getsignal(signal.SIGTERM) is handler
    finally:
        signal.signal(signal.SIGTERM, former)
    assert calls == [0, 1, 2, 2, 3] and set(read_journal(tmp_path / "run")["status"]) == {"ok"}
