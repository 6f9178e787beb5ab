"""Let DEAP's code evaluate a pymoo problem, and show pymoo what it found."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from deap import tools
from pymoo.core.algorithm import Algorithm

from pymoo_adaptive.adapter.description import outputs_of, variables_of
from pymoo_adaptive.adapter.populations import to_population
from pymoo_adaptive.core.parameters import Parameters
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array

# Worse than any objective. The violation is scaled by it too, or rounding would swallow it.
DELTA = 1e30
_WORST_VIOLATION = 1e30  # that of a failed evaluation

Values = tuple[float, ...]


@dataclass(eq=False)
class Baseline(Parameters, Algorithm):
    """A pymoo algorithm whose search is DEAP's."""

    alpha = 1e6  # the penalty for each unit of squared distance from the box

    def __post_init__(self) -> None:
        Algorithm.__init__(self)
        self._check()

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self._variables = variables_of(problem)
        self._space = self._variables.space(bounded=True)
        self._seed = int(self.random_state.integers(2**32)) if self.seed is None else self.seed
        self.n_iter = 1

    def _evaluate(self, X: Array) -> Points:
        out = self.problem.evaluate(
            self._variables.to_points(X), return_values_of=list("FGH"), return_as_dictionary=True
        )
        self.evaluator.n_eval += len(X)
        outputs, names = outputs_of(self.problem), ["F", "G", "H"]
        if out.get("CV") is not None:  # pymoo takes it in place of the constraints
            outputs, names = Outputs(outputs.n_obj, n_ieq=1), ["F", "CV"]
        values = np.hstack([np.reshape(out[name], (len(X), -1)) for name in names])
        return Points.evaluated(X, X[:, :0], values, outputs)

    def _show(self, best: Points) -> None:
        self.pop = self.opt = to_population(best, self._variables)

    def _set_optimum(self) -> None:
        """`_show` has set it, from the true values and not the penalised ones."""

    def _penalised(
        self, individual: Any, values: Values, violation: float, outside: float
    ) -> Values:
        """The fitness under DEAP's penalties, from the values at the nearest point in the box."""
        if not violation and not outside:
            return values
        deltas = [-DELTA * np.sign(weight).item() for weight in individual.fitness.weights]
        for_constraints = tools.DeltaPenalty(
            lambda _: not violation, deltas, lambda _: DELTA * min(violation, _WORST_VIOLATION)
        )
        for_bounds = tools.ClosestValidPenalty(
            lambda _: not outside, lambda same: same, self.alpha, lambda *_: outside
        )
        return for_bounds(for_constraints(lambda _: values))(individual)
