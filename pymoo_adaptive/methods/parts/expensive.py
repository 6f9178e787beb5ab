"""What the methods for expensive objectives share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import Parameters, count, number
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import PAPER_WIDTH, Array

from .surrogates import FitError
from .surrogates.rbf import CubicRBF

LOCAL_RADIUS = 0.05  # of the search on the RBF, as a share of each variable's range


@dataclass(eq=False, kw_only=True)
class ExpensiveParameters(Parameters):
    """The limit on a surrogate's data.

    Parameters
    ----------
    max_training : int
        The most points that the surrogates learn from. Beyond it the worst are forgotten, so
        that a generation's time and memory stop growing.

    Notes
    -----
    No point is evaluated twice: a repeat gives way to a new point near it, and the run ends if
    there is none. For that the coordinates of every evaluation are kept, so memory grows by 8
    bytes for each variable and evaluation.
    """

    max_training: int = count(1200, low=10, fixed=True)


class ExpensiveMethod(ExpensiveParameters, Method):
    """A method that starts from a Latin hypercube and keeps an `archive`, best point first."""

    never_repeats = True

    def largest_array(self, dims: int) -> int:
        return max(super().largest_array(dims), (self.max_training + dims) ** 2)

    def latin_hypercube(self, n: int) -> Array:
        from scipy.stats import qmc

        if not self.space.dims:
            return np.empty((n, 0))
        # SciPy would spawn from a generator, which its stored state does not reproduce.
        return qmc.LatinHypercube(self.space.dims, seed=int(self.rng.integers(2**32))).random(n)

    def start(self, points: Points) -> None:
        super().start(points)
        self.archive = points[:0]
        self.remember(points)

    def evaluated(self) -> list[Points]:
        return [self.archive]

    def remember(self, points: Points) -> None:
        merged = self.archive + points
        self.archive = merged[merged.order()[: self.max_training]]


def model_values(points: Points) -> Array:
    """Values in [0, 1] for a model to fit, in the points' order.

    A failed point gets the worst value. Gaps of over a million times the median are cut, since
    they would leave no digits for the rest.
    """
    gaps = points.gaps()
    known = np.sort(gaps[~points.failed & (gaps > 0)])
    if not len(known):
        raise FitError("All values are the same.")
    ceiling = min(float(known[-1]), 1e6 * float(known[(len(known) - 1) // 2]))
    return np.minimum(gaps, ceiling) / ceiling


def fitted_rbf(x: Array, points: Points) -> CubicRBF | None:
    """The paper's model (eqs. 5, 6) of the values at `x`, or None if they hold nothing to learn."""
    try:
        return CubicRBF(x, model_values(points), tail=False)
    except FitError:
        return None


def local_minimum(model: CubicRBF, x: Array, clip: Callable[[Array], Array], radius: Any) -> Array:
    """The model's minimum in a box around `x`, as far as `clip` allows."""
    return model.minimise(clip(x), clip(x - radius), clip(x + radius))


@dataclass(eq=False, kw_only=True)
class SurrogateSwarmParameters(ExpensiveParameters):
    """The reach of the local search on the RBF.

    Parameters
    ----------
    local_radius : float, optional
        How far from the best point the RBF is searched, in the variables' units. By default 5% of
        each variable's range. The paper's xi is twice this.
    """

    local_radius: float | None = number(None, positive=True)


class SurrogateSwarm(SurrogateSwarmParameters, ExpensiveMethod):
    """A swarm whose generation has one point from a local search on the RBF, and one move."""

    state_revision = 2

    def default_budget(self, n_var: int) -> int:
        return 1000

    def generation_size(self) -> int:
        return self.pop_size + 1

    def first_size(self) -> int:
        return max(self.space.dims + 1, self.pop_size)

    def first_points(self, n: int) -> Array:
        spread_out = min(n, self.space.dims + 1)
        return np.vstack([self.latin_hypercube(spread_out), super().first_points(n - spread_out)])

    def start_swarm(self, speed_limit: float) -> None:
        self.x = self.population.x.copy()
        self.own = self.x.copy()
        self.v = self.rng.uniform(-speed_limit, speed_limit, self.x.shape)
        self.searching_locally = False

    def fit(self) -> CubicRBF | None:
        return fitted_rbf(self.archive.x, self.archive)

    def local_search_step(self, model: CubicRBF | None, too_near: float) -> Proposal | None:
        """The model's minimum near the best point, unless it is old."""
        if model is None:
            return None
        best = self.record.points.x[0]
        radius = self.space.length(self.local_radius, LOCAL_RADIUS * PAPER_WIDTH)
        found = self.space.snap(local_minimum(model, best, self.space.clip, radius)[None])
        if np.linalg.norm(self.archive.x - found, axis=1).min() <= too_near:
            return None
        self.searching_locally = True
        return None, found

    def learn_move(self, points: Points) -> None:
        self.x = points.x.copy()
        wins = self.population.improve(np.arange(self.pop_size), points)
        self.own[wins] = self.x[wins]

    def positions(self) -> Array:
        return self.x

    def velocities(self) -> Array:
        return self.v
