"""In a file, progress is a line now and then, in any encoding."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from deap import benchmarks

from deap_adaptive import eaAdaptive
from pymoo_adaptive import compare, minimize, point_id

from .support import Bowl, algorithm, toolbox_for


class Stream(io.TextIOWrapper):
    is_terminal = False

    def isatty(self):
        return self.is_terminal

    def lines(self):
        self.flush()
        return self.buffer.getvalue().decode().splitlines()


def redirect(monkeypatch, is_terminal=False):
    stream = Stream(io.BytesIO(), "ascii")
    stream.is_terminal = is_terminal
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    return stream


def on_threads():
    with ThreadPoolExecutor(2) as threads:
        problem = Bowl(fails=lambda x: point_id() == 3)
        res = minimize(problem, algorithm("GA"), ("n_eval", 400), executor=threads, progress=True)
    return f"400 done, 1 failed, best {res.F[0]:.6g}, 0:00:00 left"


def in_deap():
    eaAdaptive(
        toolbox_for(benchmarks.fonseca, "MOPSO", (-1.0, -1.0), pop_size=10), 400, progress=True
    )
    return "0 failed, front of"


def plain(name):
    return lambda: minimize(Bowl(), algorithm(name), ("n_eval", 400), progress=True) and "100%"


def study():
    compare({"bowl": Bowl()}, {"GA": algorithm("GA")}, 8, 20)
    return "20/20 runs"


@pytest.mark.parametrize("run", [on_threads, in_deap, plain("GA"), plain("Firefly"), study])
def test_a_file_gets_a_line_for_each_tenth(run, monkeypatch):
    file = redirect(monkeypatch)
    ending = run()
    assert 10 <= len(file.lines()) <= 12 and ending in file.lines()[-1]
    assert b"\r" not in file.buffer.getvalue().replace(b"\r\n", b"")


def test_a_terminal_gets_a_bar_that_it_can_encode(monkeypatch):
    terminal = redirect(monkeypatch, is_terminal=True)
    ending = on_threads()
    assert ending in terminal.lines()[-1] and "[====" in terminal.lines()[-1]
