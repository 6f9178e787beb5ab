"""Problems of bits and of mixed variables, all to be minimised, and the peers for them."""

from functools import cache
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from .peers import Peer
from .suites import SuiteProblem

BITS = 64
#: Numbers in `ioh`. The others, which differ only in ruggedness or neutrality, were tuned on.
PBO = [1, 2, 3, 4, 6, 7, 8, 10, 11, 13, 14, 18, 19, 20, 22, 23, 25]
TUNING_PBO = [5, 9, 12, 15, 16, 17, 21, 24]


@cache
def _pbo(number: int, instance: int) -> Any:
    import ioh

    return ioh.get_problem(number, instance, BITS, ioh.ProblemClass.PBO)


class Bits(Problem):
    """A PBO function by its number, "knapsack" or "features"."""

    def __init__(self, kind: int | str, instance: int) -> None:
        constrained = 2 * (kind == "knapsack")
        super().__init__(n_var=BITS, n_ieq_constr=constrained, xl=0, xu=1, vtype=int)
        self.kind, self.instance = kind, instance
        rng = np.random.default_rng([instance, BITS])
        self.weights = rng.integers(10, 100, (BITS, 2))
        self.profits = self.weights.mean(axis=1) + rng.integers(0, 60, BITS)
        # A regression on correlated features, of which eight matter.
        Z = rng.normal(size=(150, BITS)) + rng.normal(size=(150, 1))
        y = Z[:, rng.choice(BITS, 8, replace=False)] @ rng.uniform(0.3, 2, 8) + rng.normal(size=150)
        self.gram, self.moment, self.total = Z.T @ Z, Z.T @ y, y @ y

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        X = np.asarray(X, dtype=int)
        if self.kind == "knapsack":
            out["F"], out["G"] = (
                -X @ self.profits,
                X @ self.weights - 0.4 * self.weights.sum(axis=0),
            )
        elif self.kind == "features":
            out["F"] = np.array([self._information_criterion(x > 0) for x in X])
        else:
            out["F"] = -np.array(_pbo(self.kind, self.instance)(X.tolist()), dtype=float)

    def _information_criterion(self, chosen: np.ndarray) -> float:
        moment = self.moment[chosen]
        residue = self.total - moment @ np.linalg.solve(self.gram[np.ix_(chosen, chosen)], moment)
        return float(150 * np.log(residue / 150) + np.log(150) * chosen.sum())


class Mixed(Problem):
    """A BBOB function of 10 variables, of which pairs have 2, 4, 8 and 16 values.

    It follows Tušar, Brockhoff and Hansen (2019): one of those values is at the optimum.
    """

    def __init__(self, function: int, instance: int) -> None:
        import ioh
        from pymoo.core.variable import Integer, Real

        self.counts = np.repeat([2, 4, 8, 16], 2)
        whole = {f"k{i}": Integer(bounds=(0, int(n) - 1)) for i, n in enumerate(self.counts)}
        super().__init__(vars=whole | {name: Real(bounds=(-5, 5)) for name in "ab"})
        self.inner = SuiteProblem("bbob", function, 10, instance)
        optimum = ioh.get_problem(function, instance, 10).optimum.x[:8]
        self.spacing = 8 / (self.counts + 1)
        nearest = np.clip(((optimum + 4) / self.spacing - 1).round(), 0, self.counts - 1)
        self.first = optimum - nearest * self.spacing

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows = np.array([list(x.values()) for x in X], dtype=float)
        rows[:, :8] = self.first + rows[:, :8] * self.spacing
        out["F"] = self.inner.evaluate(rows)


def one_plus_one(problem: Problem, budget: int, seed: int) -> float:
    """The (1+1) EA: each bit flips with the chance 1/n, and at least one. Feasible comes first."""

    def key(x: np.ndarray) -> tuple[float, float]:
        F, G = problem.evaluate(x, return_values_of=["F", "G"])
        return float(np.maximum(G, 0).sum()), float(F[0])

    rng = np.random.default_rng(seed)
    x = rng.integers(2, size=problem.n_var)
    best = key(x)
    for _ in range(budget - 1):
        while not (flips := rng.random(len(x)) < 1 / len(x)).any():
            pass
        if (found := key(x ^ flips)) <= best:
            x, best = x ^ flips, found
    return np.inf if best[0] else best[1]


class MarginCMA(Peer):
    """CMA-ES with margin (Hamano et al., 2022) from `cmaes`, restarted with twice the points."""

    def next(self) -> None:
        from cmaes import CMAwM

        self.is_initialized, names, size = True, list(self.problem.vars), 10
        bounds = np.array([variable.bounds for variable in self.problem.vars.values()], dtype=float)
        steps = np.array([float(name.startswith("k")) for name in names])
        widths = np.ptp(bounds, axis=1) + steps
        while True:
            mean = self.random_state.uniform(*bounds.T)
            seed = int(self.random_state.integers(2**31))
            search = CMAwM(
                mean, 0.2, bounds, steps, seed=seed, population_size=size, cov=np.diag(widths**2)
            )
            while not search.should_stop():
                asked = [search.ask() for _ in range(size)]
                points = np.array([dict(zip(names, x, strict=True)) for x, _ in asked])
                values = self.problem.evaluate(points)[:, 0]
                search.tell([(raw, value) for (_, raw), value in zip(asked, values, strict=True)])
            size *= 2
