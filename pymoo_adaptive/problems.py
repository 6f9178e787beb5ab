"""The papers' test problems, vectorised, with known optima."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from .core.parameters import Number, OneOf
from .core.space import Array

__all__ = ["THESIS_FUNCTIONS", "FPOProblem", "ThesisProblem"]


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


class FPOProblem(Problem):
    """One of the FPO paper's problems: `f1 = x1` and `f2 = g (1 - sqrt(f1 / g))`.

    Use it to test for premature convergence: `g` is 1 plus a function of the other variables
    that has many local minima, and each makes a local front.

    Parameters
    ----------
    function : {"griewank", "ackley", "rastrigin"}
        The function in `g`. Its variables lie within 600, 32 and 5.12 of zero.
    n_var : int
        The number of variables, with `x1`, which lies in [0, 1].
    shifted, rotated, seed
        Move and turn the function in `g`, as in `ThesisProblem`.

    References
    ----------
    R. Murosawa, M. Yoo and T. Yokoyama, "Avoiding Premature Convergence by Integrating Improved
    Fitness Predator Optimizer and Multi-objective Particle Swarm Optimization", eq. 6.

    Examples
    --------
    >>> problem = FPOProblem("ackley", shifted=True)
    >>> np.allclose(problem.evaluate(problem.pareto_set()), problem.pareto_front())
    True
    """

    def __init__(
        self,
        function: str,
        n_var: int = 3,
        *,
        shifted: bool = False,
        rotated: bool = False,
        seed: int = 0,
    ) -> None:
        half_widths = {"griewank": 600, "ackley": 32, "rastrigin": 5.12}
        OneOf(tuple(half_widths)).check("function", function)
        Number(2, whole=True).check("n_var", n_var)
        half = half_widths[function]
        self.inner = ThesisProblem(
            function, n_var - 1, shifted=shifted, rotated=rotated, seed=seed, half_width=half
        )
        low, high = np.append(0, self.inner.xl), np.append(1, self.inner.xu)
        super().__init__(n_var=n_var, n_obj=2, xl=low, xu=high, vtype=float)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        g = 1 + self.inner.evaluate(x[:, 1:])[:, 0]
        with np.errstate(invalid="ignore"):  # a negative x1, in an unbounded search, fails
            out["F"] = np.column_stack([x[:, 0], g * (1 - np.sqrt(x[:, 0] / g))])

    def _calc_pareto_set(self, n_pareto_points: int = 100) -> Array:
        rest = np.tile(self.inner.optimum, (n_pareto_points, 1))
        return np.column_stack([np.linspace(0, 1, n_pareto_points), rest])

    def _calc_pareto_front(self, n_pareto_points: int = 100) -> Array:
        f1 = np.linspace(0, 1, n_pareto_points)
        return np.column_stack([f1, 1 - np.sqrt(f1)])
