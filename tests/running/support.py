import threading
import time

import numpy as np
import psutil
from deap import base
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import ElementwiseProblem

import deap_adaptive
import pymoo_adaptive
from pymoo_adaptive import point_id
from tests.support import individual_class

THEIRS = {
    "NSGA2": lambda: NSGA2(pop_size=8),
    "GA": lambda: GA(pop_size=8),
    "DE": lambda: DE(pop_size=8),
    "PSO": lambda: PSO(pop_size=8),
    "CMAES": CMAES,
    "NelderMead": NelderMead,
}
OURS = ["AdaptiveSearch", "AdaptiveSurrogateSearch", "AdaptiveMOPSO", "AdaptiveDifferenceSearch"]


class Bowl(ElementwiseProblem):
    """It notes its calls, takes uneven times in threads, and can fail."""

    def __init__(self, name="", centre=0.3, fails=None, **kwargs):
        n_obj = 2 if name in ("NSGA2", "AdaptiveMOPSO") else 1
        super().__init__(**{"n_var": 3, "n_obj": n_obj, "xl": -1, "xu": 1} | kwargs)
        self.centre, self.fails, self.seen, self.n_calls = centre, fails, [], 0

    def _evaluate(self, x, out, *args, **kwargs):
        if threading.current_thread() is not threading.main_thread():
            time.sleep(0.001 * (point_id() % 3))
        self.seen.append(x.tolist())
        self.n_calls += 1
        if self.fails is not None and self.fails(x):
            raise OSError("the mesh is broken")
        out["F"] = [np.sum((x - self.centre) ** 2), np.sum((x + 0.5) ** 2)][: self.n_obj]
        if self.n_ieq_constr:
            out["G"] = x[1] - 0.1
        out["mass"] = 2 * x[0]


def algorithm(name):
    return THEIRS[name]() if name in THEIRS else getattr(pymoo_adaptive, name)()


def toolbox_for(evaluate, name="AdaptiveSearch", weights=(-1.0,), container="list", **kwargs):
    strategy = getattr(deap_adaptive, name)(**{"low": -1, "up": 1, "size": 3, "seed": 1} | kwargs)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    toolbox.register("generate", strategy.generate, individual_class(weights, container))
    toolbox.register("update", strategy.update)
    return toolbox


def keep_rows(path, n):
    """Leave the journal as a kill after `n` evaluations would."""
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[: n + 1]))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
