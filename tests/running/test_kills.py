"""A script without a main guard is killed, and run again."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pymoo_adaptive import read_journal

from .support import is_gone, wait_until

START = """
import os, subprocess, sys, time, warnings
from pymoo_adaptive import point_id
warnings.filterwarnings("error", "The journal")

def simulate(x):
    with open("calls", "a") as calls:
        print(point_id(), os.getpid(), file=calls)
    time.sleep(0.005 * (1 + point_id() % 4))
    return float(sum(v * v for v in x))

slow = {"workers": 2, "journal": "run.jsonl"}
"""
SCRIPTS = {
    "pymoo": """
from pymoo_adaptive import AdaptiveSearch, as_problem, minimize
minimize(as_problem(lambda x: simulate(x), [(-1, 1)] * 3), AdaptiveSearch(), ("n_eval", 80), **slow)
""",
    "NSGA2": """
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo_adaptive import as_problem, minimize
problem = as_problem(lambda x: (simulate(x), x[0]), [(-1, 1)] * 3, n_obj=2)
minimize(problem, NSGA2(pop_size=12), ("n_eval", 80), **slow)
""",
    "deap": """
from deap import base, creator
from deap_adaptive import AdaptiveSearch, eaAdaptive
creator.create("Cost", base.Fitness, weights=(-1,))
creator.create("Point", list, fitness=creator.Cost)
strategy, toolbox = AdaptiveSearch(-1, 1, 3), base.Toolbox()
toolbox.register("evaluate", lambda x: (simulate(x),))
toolbox.register("generate", strategy.generate, creator.Point)
toolbox.register("update", strategy.update)
eaAdaptive(toolbox, 80, checkpoint="run.checkpoint", **slow)
""",
}
HANGING = """
from pymoo_adaptive import as_problem, minimize

def hang(x):
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    with open("calls", "a") as calls:
        print(child.pid, os.getpid(), file=calls)
    child.wait()

minimize(as_problem(hang, [(0, 1)]), workers=1, journal="run.jsonl")
"""


def launch(folder, script):
    (folder / "script.py").write_text(START + script)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    return subprocess.Popen([sys.executable, "script.py"], cwd=folder, env=environment)


def calls_in(folder):
    lines = (folder / "calls").read_text().splitlines() if (folder / "calls").exists() else []
    return [tuple(map(int, line.split())) for line in lines]


@pytest.mark.parametrize("name", SCRIPTS)
def test_no_ended_evaluation_is_lost_or_repeated(name, tmp_path):
    chance, ended, n_calls = random.Random(name), set(), 0
    for moment in (chance.randrange(5, 25), chance.randrange(40, 60), None):
        script = launch(tmp_path, SCRIPTS[name])
        if moment:
            wait_until(lambda: len(calls_in(tmp_path)) >= moment or script.poll())  # noqa: B023
            time.sleep(chance.uniform(0, 0.02))
            script.kill()
        assert script.wait() == 0 or moment
        wait_until(lambda: all(is_gone(pid) for _, pid in calls_in(tmp_path)))
        called = [number for number, _ in calls_in(tmp_path)[n_calls:]]
        assert not ended.intersection(called)
        ended, n_calls = set(read_journal(tmp_path / "run.jsonl")["id"]), n_calls + len(called)
        assert len(set(called) - ended) <= 2
    assert ended == set(range(80))


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_workers_and_their_simulators_go_with_the_driver(name, tmp_path):
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = launch(tmp_path, handler + HANGING)
    wait_until(lambda: calls_in(tmp_path) or script.poll())
    script.send_signal(getattr(signal, name))
    assert script.wait()
    wait_until(lambda: all(map(is_gone, calls_in(tmp_path)[0])))
    assert read_journal(tmp_path / "run.jsonl").empty
