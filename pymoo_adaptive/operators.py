"""Our moves as pymoo operators."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from .core.parameters import Number
from .core.space import Array
from .methods.parts.moves import LEVY_BETA, levy_step


class LevyMutation(Mutation):
    """Add a Lévy step to some variables: mostly small, and now and then a long jump.

    Use it in place of polynomial mutation in `GA` or `NSGA2`. Results are clipped to the bounds.

    Parameters
    ----------
    alpha : float, optional
        The scale of a step, in the variables' units. By default 1% of each variable's range.
    beta : float
        The tail index, from 0.3 to 1.99. Lower values make longer jumps.
    prob : float
        The probability that an individual is mutated.
    prob_var : float, optional
        The probability for each of its variables. By default one over their number, at most 0.5.
    vtype, repair : optional
        As in every pymoo operator.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.6.

    Examples
    --------
    >>> from pymoo.algorithms.soo.nonconvex.ga import GA
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> res = minimize(get_problem("sphere"), GA(mutation=LevyMutation()), ("n_gen", 30), seed=1)
    >>> bool(res.F[0] < 0.01)
    True
    """

    def __init__(
        self,
        alpha: float | None = None,
        beta: float = 1.5,
        prob: float = 0.9,
        prob_var: float | None = None,
        *,
        vtype: Any = None,
        repair: Any = None,
    ) -> None:
        Number(positive=True, optional=True).check("alpha", alpha)
        Number(*LEVY_BETA).check("beta", beta)
        Number(high=1).check("prob", prob)
        Number(high=1, optional=True).check("prob_var", prob_var)
        super().__init__(prob=prob, prob_var=prob_var, vtype=vtype, repair=repair)
        self.alpha, self.beta = alpha, beta

    def _do(
        self, problem: Problem, X: Array, *args: Any, random_state: Any, **kwargs: Any
    ) -> Array:
        if self.alpha is None and not problem.has_bounds():
            raise ValueError("alpha=None is not allowed on a problem without bounds: give a scale.")
        alpha = 0.01 * (problem.xu - problem.xl) if self.alpha is None else self.alpha
        mutated = random_state.random(X.shape) < self.get_prob_var(problem, size=len(X))[:, None]
        X = X + mutated * alpha * levy_step(random_state, X.shape, self.beta)
        return np.clip(X, problem.xl, problem.xu) if problem.has_bounds() else X
