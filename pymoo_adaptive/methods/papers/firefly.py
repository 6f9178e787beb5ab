"""The firefly algorithm (Kumagai, section 3.3)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import Parameters, count, number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import PAPER_WIDTH, Array

ALPHA, GAMMA = 0.2, 1e-4  # in a box of `PAPER_WIDTH`


def firefly_step(
    rng: Generator, x: Array, bright: Array, alpha: Any, beta0: float, gamma: float, units: Any
) -> Array:
    """A pull towards `bright` that fades with the distance in `units`, plus noise."""
    d = bright - x
    beta = beta0 * np.exp(-gamma * ((d * units) ** 2).sum(axis=-1, keepdims=True))
    return beta * d + alpha * (rng.random(d.shape) - 0.5)


@dataclass(eq=False)
class FireflyParameters(Parameters):
    """The firefly algorithm: each point moves towards every brighter one.

    Use it as a baseline. Its noise does not shrink, so it finds a region rather than a point.
    A generation takes time in the square of `pop_size`.

    Parameters
    ----------
    pop_size : int
        The number of fireflies.
    alpha : float, optional
        The width of the noise, in the variables' units. By default 2% of each variable's range.
    beta0 : float
        The attraction at distance zero.
    gamma : float, optional
        How fast attraction fades, per squared unit of distance. By default 0.0001, with every
        variable's range counted as 10 units.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, section 3.3.
    """

    pop_size: int = count(20, low=2, fixed=True)
    _: KW_ONLY
    alpha: float | None = number(None)
    beta0: float = number(1.0, high=2)
    gamma: float | None = number(None)


class FireflyMethod(FireflyParameters, Method):
    def propose(self) -> Proposal:
        ranked = self.population[self.population.order()]
        saved, key = ranked.x, ranked.key
        alpha = self.space.length(self.alpha, ALPHA)
        fading = (GAMMA, PAPER_WIDTH) if self.gamma is None else (self.gamma, self.space.width)
        x = saved.copy()
        first_dimmer = key.searchsorted(key, side="right")
        # Every firefly visits the brighter ones from the dimmest up, so all can go together.
        for bright in reversed(range(self.pop_size)):
            dimmer = x[first_dimmer[bright] :]
            dimmer += firefly_step(self.rng, dimmer, saved[bright], alpha, self.beta0, *fading)
        brightest = x[: first_dimmer[0]]
        brightest += firefly_step(self.rng, brightest, brightest, alpha, self.beta0, *fading)
        return saved, x

    def learn(self, points: Points) -> bool:
        self.population = points
        return True
