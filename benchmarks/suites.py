"""Published test suites as pymoo problems. A single objective is the error above the optimum."""

from functools import cache
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem


@cache
def _function(suite: str, number: int, n_var: int, instance: int) -> Any:
    """The error of a batch. The libraries' objects do not pickle, so each process makes them."""
    if suite == "bbob":
        import ioh

        f = ioh.get_problem(number, instance, n_var)
        return lambda X: np.array(f(X.tolist())) - f.optimum.y
    if suite == "cec2013":
        import pygmo

        g = pygmo.problem(pygmo.cec2013(number, n_var))
        optimum = 100 * (number - 15 if number < 15 else number - 14)
        return lambda X: np.array([g.fitness(x)[0] for x in X]) - optimum
    import minionpy

    h = getattr(minionpy, f"{suite.upper()}Functions")(number, n_var)
    return lambda X: np.array(h(X.tolist())) - h.f_opt


class SuiteProblem(Problem):
    def __init__(self, suite: str, number: int, n_var: int, instance: int = 0) -> None:
        half = 5 if suite == "bbob" else 100
        super().__init__(n_var=n_var, xl=-half, xu=half)
        self.identity = suite, number, n_var, instance

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = _function(*self.identity)(X)


class Noisy(Problem):
    """The error plus 1, times `exp(0.1 z)`. `luckiest` is the point that gave the least value."""

    def __init__(self, exact: Problem, seed: int) -> None:
        super().__init__(n_var=exact.n_var, xl=exact.xl, xu=exact.xu)
        self.exact, self.rng = exact, np.random.default_rng([seed, 1])
        self.least, self.luckiest = np.inf, exact.xl

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F = (self.exact.evaluate(X)[:, 0] + 1) * np.exp(0.1 * self.rng.standard_normal(len(X)))
        if F.min() < self.least:
            self.least, self.luckiest = F.min(), X[F.argmin()].copy()
        out["F"] = F


def bbob(n_var: int, instances: range) -> dict[str, Problem]:
    return {
        f"f{n} i{i}": SuiteProblem("bbob", n, n_var, i) for n in range(1, 25) for i in instances
    }


def cec(year: int, n_var: int) -> dict[str, Problem]:
    count = {2013: 28, 2014: 30, 2017: 30, 2022: 12}[year]
    # CEC 2017 withdrew its second function.
    numbers = [n for n in range(1, count + 1) if (year, n) != (2017, 2)]
    return {f"F{n}": SuiteProblem(f"cec{year}", n, n_var) for n in numbers}


class InsideZDT(Problem):
    """A ZDT problem whose distance variables have their optimum at random places in the box.

    With `rotated`, those variables are also turned about the optimum, so that they interact. With
    `curved`, their optimum also moves along the front, so that each point needs its own.
    """

    def __init__(self, name: str, rotated: bool = False, curved: bool = False) -> None:
        self.zdt = get_problem(name)
        super().__init__(n_var=self.zdt.n_var, n_obj=2, xl=self.zdt.xl, xu=self.zdt.xu)
        rng, n = np.random.default_rng([0, self.n_var]), self.n_var - 1
        self.optimum = (self.xl + rng.uniform(0.2, 0.8, n + 1) * (self.xu - self.xl))[1:]
        self.rotation = np.linalg.qr(rng.standard_normal((n, n)))[0] if rotated else np.eye(n)
        self.swing, self.phase = 0.2 * curved, rng.uniform(0, 2 * np.pi, n)

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        optimum = self.optimum + self.swing * np.sin(np.pi * X[:, :1] + self.phase)
        distance = np.abs((X[:, 1:] - optimum) @ self.rotation)
        out["F"] = self.zdt.evaluate(np.column_stack([X[:, 0], distance]))

    def _calc_pareto_front(self) -> np.ndarray:
        return self.zdt.pareto_front()
