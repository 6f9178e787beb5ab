"""Stop a swarm that has settled."""

from typing import Any

import numpy as np
from pymoo.core.termination import Termination

from .core.parameters import Number


class SpeedTermination(Termination):
    """Stop when all particles have slowed down, or none is left.

    Use it to stop a swarm that has converged, as the predator paper does. Some swarms never
    settle, so combine it with a budget. It works on this package's swarms and on pymoo's `PSO`.

    Parameters
    ----------
    threshold : float
        Every component of every velocity must be below this, in the variables' units.

    References
    ----------
    N. Inukai, Y. Uwate and Y. Nishio, "Investigation of Particle Swarm Optimization with Two
    Strategic Predators".

    Examples
    --------
    >>> from pymoo.core.termination import TerminateIfAny
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo.termination import get_termination
    >>> from pymoo_adaptive import PredatorPSO
    >>> settled = TerminateIfAny(SpeedTermination(), get_termination("n_gen", 5000))
    >>> res = minimize(get_problem("sphere"), PredatorPSO(predators=[]), settled, seed=1)
    >>> res.algorithm.n_gen < 5000
    True
    """

    def __init__(self, threshold: float = 1e-4) -> None:
        super().__init__()
        Number(positive=True).check("threshold", threshold)
        self.threshold = threshold

    def _update(self, algorithm: Any) -> float:
        search = getattr(algorithm, "_search", None)
        if search is None and getattr(algorithm, "particles", None) is not None:
            velocities = algorithm.particles.get("V")
        elif search is not None and hasattr(search.method, "velocities"):
            if not search.started:
                return 0.0
            velocities = search.method.velocities() * search.space.width
        else:
            raise TypeError(f"SpeedTermination needs a swarm, not {type(algorithm).__name__}.")
        # Particles may start at rest.
        return float(algorithm.n_gen > 1 and (np.abs(velocities) < self.threshold).all())
