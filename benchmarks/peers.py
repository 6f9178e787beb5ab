"""Other libraries' optimisers, with their defaults, as pymoo algorithms for `compare`.

Each runs to its end in one `next()`. `compare` counts its evaluations and cuts it at the budget.
"""

import itertools
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm


class Peer(Algorithm):
    def has_next(self) -> bool:
        return not self.is_initialized

    def next(self) -> None:
        self.is_initialized = True
        self.budget, self.low, self.up = self.termination.n_max_evals, *self.problem.bounds()
        self.solve()

    def solve(self) -> None:
        raise NotImplementedError

    def batch(self, X: Any) -> list[float]:
        return self.problem.evaluate(np.array(X))[:, 0].tolist()

    def one(self, x: Any) -> float:
        return self.batch([x])[0]

    def start(self) -> np.ndarray:
        """A random point in the middle 80% of the box."""
        return self.low + self.random_state.uniform(0.1, 0.9, len(self.low)) * (self.up - self.low)


class CMA(Peer):
    """IPOP-CMA-ES from `cma` or, with `surrogate`, its lq-CMA-ES."""

    def __init__(self, surrogate: bool = False) -> None:
        super().__init__()
        self.surrogate = surrogate

    def batch(self, X: Any) -> list[float]:
        """A failure counts as the median of its batch, as it does in `cma`'s own `tell`."""
        values = np.array(super().batch(X))
        if (known := ~np.isnan(values)).any():
            values[~known] = np.median(values[known])
        return list(map(float, values))

    def solve(self) -> None:
        import cma

        options = {"bounds": [self.low.tolist(), self.up.tolist()], "seed": self.seed + 1}
        options |= {"verbose": -9, "maxfevals": 2 * self.budget}
        options["ftarget"] = 1e-9  # the suites give errors, and the finest target is 1e-8
        sigma = 0.2 * (self.up - self.low).max()
        if self.surrogate:
            cma.fmin_lq_surr2(self.one, self.start, sigma, options, restarts=20)
        else:
            cma.fmin2(None, self.start, sigma, options, restarts=20, parallel_objective=self.batch)


class Minion(Peer):
    """One of minionpy's differential evolutions."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def solve(self) -> None:
        import minionpy

        bounds = list(zip(self.low.tolist(), self.up.tolist(), strict=True))
        minionpy.Minimizer(
            self.batch, bounds, algo=self.name, maxevals=self.budget, seed=self.seed
        ).optimize()


class COBYQA(Peer):
    """SciPy's COBYQA, restarted from a random point whenever it stops."""

    def solve(self) -> None:
        from scipy.optimize import minimize

        bounds = np.column_stack([self.low, self.up])
        for _ in itertools.count():
            minimize(self.one, self.start(), method="COBYQA", bounds=bounds)


class DYCORS(Peer):
    """pySOT's DYCORS with a cubic RBF and a symmetric Latin hypercube."""

    def solve(self) -> None:
        from poap.controller import SerialController
        from pySOT.experimental_design import SymmetricLatinHypercube
        from pySOT.optimization_problems import OptimizationProblem
        from pySOT.strategy import DYCORSStrategy
        from pySOT.surrogate import RBFInterpolant

        task, dims = OptimizationProblem(), len(self.low)
        task.dim, task.lb, task.ub = dims, self.low, self.up
        task.int_var, task.cont_var = np.array([], dtype=int), np.arange(dims)
        controller = SerialController(self.one)
        controller.strategy = DYCORSStrategy(
            max_evals=self.budget,
            opt_prob=task,
            exp_design=SymmetricLatinHypercube(dims, 2 * (dims + 1)),
            surrogate=RBFInterpolant(dims, self.low, self.up),
        )
        controller.run()
