"""Record how a pymoo run narrows."""

import math
from typing import Any

from pymoo.core.callback import Callback

from .adapter.observer import Observer
from .callbacks import callbacks_in
from .core.trace import TraceTable
from .steering import Feedback


class Trace(TraceTable, Callback):
    """A callback that keeps a few numbers for each generation of any pymoo algorithm.

    Use it, with `plot_search_state`, to see whether a run collapsed early or never settled. It
    is far lighter than `save_history`. `best` is the least feasible value of the first objective.
    A new run starts a new trace.

    Examples
    --------
    >>> from pymoo.algorithms.soo.nonconvex.ga import GA
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> trace = Trace()
    >>> res = minimize(get_problem("sphere"), GA(), ("n_gen", 3), callback=trace)
    >>> trace.frame["n_eval"].tolist()
    [100, 200, 300]
    """

    def __init__(self) -> None:
        TraceTable.__init__(self)
        Callback.__init__(self)

    def _update(self, algorithm: Any) -> None:
        n_eval = algorithm.evaluator.n_eval
        if not self.rows or (algorithm.n_gen, n_eval) <= self.rows[-1][:2]:
            self.rows, self._observer = [], Observer(algorithm)
        steering = [c for c in callbacks_in(algorithm.callback) if isinstance(c, Feedback)]
        state = steering[0].update(algorithm) if steering else self._observer.measure(algorithm)
        best = min((float(point.F[0]) for point in algorithm.opt if point.feas), default=math.nan)
        self._append(algorithm.n_gen, n_eval, best, state)
