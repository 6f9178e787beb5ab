"""The papers' test problems, vectorised, with known optima."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from .methods.parameters import Number, OneOf
from .methods.space import Array

__all__ = ["THESIS_FUNCTIONS", "ThesisProblem"]


def _sphere(x: Array) -> Array:
    return (x * x).sum(axis=1)


def _rosenbrock(x: Array) -> Array:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def _two_n_minima(x: Array) -> Array:
    square = x * x
    return (square * (square - 16) + 5 * x).sum(axis=1)


def _rastrigin(x: Array) -> Array:
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def _weighted_sphere(x: Array) -> Array:
    return _sphere(x * np.arange(1, x.shape[1] + 1))


def _schwefel(x: Array) -> Array:
    return _sphere(x.cumsum(axis=1))


def _levy(x: Array) -> Array:
    wave, square = 10 * np.sin(np.pi * x) ** 2, (x - 1) ** 2
    chain = (square[:, :-1] * (1 + wave[:, 1:])).sum(axis=1)
    return np.pi / x.shape[1] * (chain + wave[:, 0] + square[:, -1])


def _ackley(x: Array) -> Array:
    n = x.shape[1]
    funnel = 20 - 20 * np.exp(-0.2 * np.sqrt(_sphere(x) / n))
    return funnel + (np.e - np.exp(np.cos(2 * np.pi * x).sum(axis=1) / n))


def _griewank(x: Array) -> Array:
    return _sphere(x) / 4000 + (1 - np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1))).prod(axis=1))


def _alpine(x: Array) -> Array:
    return np.abs(x * np.sin(x) + 0.1 * x).sum(axis=1)


class _Function(NamedTuple):
    evaluate: Callable[[Array], Array]
    half_width: float
    optimum: float = 0.0


_FUNCTIONS = {
    "sphere": _Function(_sphere, 5),
    "rosenbrock": _Function(_rosenbrock, 2, 1.0),
    "two_n_minima": _Function(_two_n_minima, 5, -2.903534027771177),
    "rastrigin": _Function(_rastrigin, 5),
    "weighted_sphere": _Function(_weighted_sphere, 5),
    "levy": _Function(_levy, 5, 1.0),
    "ackley": _Function(_ackley, 5),
    "griewank": _Function(_griewank, 50),
    "alpine": _Function(_alpine, 10),
    "schwefel": _Function(_schwefel, 5),
}

#: The names of the nine functions in the thesis's tables.
THESIS_FUNCTIONS = tuple(name for name in _FUNCTIONS if name != "schwefel")


class ThesisProblem(Problem):
    """One of the test functions of Kumagai's thesis (table 5.1).

    Use it to rerun the thesis or, shifted and rotated, to test an algorithm on a problem whose
    optimum is not at the centre. `pareto_set()` and `pareto_front()` give the optimum.

    Parameters
    ----------
    function : str
        One of `THESIS_FUNCTIONS`, or "schwefel", the sum of squared partial sums. The thesis
        prints that formula, but its results match "weighted_sphere".
    n_var : int
        The number of variables.
    shifted : bool
        Move the optimum to a random place in the middle 80% of the box.
    rotated : bool
        Turn the function about its optimum, so that the variables interact.
    seed : int
        Chooses the shift and the rotation.
    half_width : float, optional
        The box is plus and minus this. By default the thesis's.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016.

    Examples
    --------
    >>> problem = ThesisProblem("rastrigin", n_var=3, shifted=True, rotated=True)
    >>> problem.evaluate(problem.pareto_set())
    array([[0.]])
    """

    def __init__(
        self,
        function: str,
        n_var: int = 10,
        *,
        shifted: bool = False,
        rotated: bool = False,
        seed: int = 0,
        half_width: float | None = None,
    ) -> None:
        OneOf(tuple(_FUNCTIONS)).check("function", function)
        Number(2 if function == "rosenbrock" else 1, whole=True).check("n_var", n_var)
        _, default_half, optimum = _FUNCTIONS[function]
        Number(abs(optimum), positive=not optimum, optional=True).check("half_width", half_width)
        half = half_width or default_half
        super().__init__(n_var=n_var, xl=-half, xu=half, vtype=float)
        self.function, self.moved = function, shifted or rotated
        # A stream of its own, or an algorithm with the same seed would draw the same numbers.
        rng = np.random.default_rng([seed, n_var])
        shift = rng.uniform(-0.8 * half, 0.8 * half, n_var)
        self.optimum = shift if shifted else np.full(n_var, optimum)
        self.rotation = None
        if rotated:
            q, r = np.linalg.qr(rng.standard_normal((n_var, n_var)))
            self.rotation = q * np.sign(np.diag(r))

    def name(self) -> str:
        return self.function

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        function = _FUNCTIONS[self.function]
        if self.moved:
            x = x - self.optimum
            x = (x if self.rotation is None else x @ self.rotation) + function.optimum
        out["F"] = function.evaluate(x)

    def _calc_pareto_set(self) -> Array:
        return self.optimum[None]

    def _calc_pareto_front(self) -> Array:
        function = _FUNCTIONS[self.function]
        return function.evaluate(np.full((1, self.n_var), function.optimum))[None]
