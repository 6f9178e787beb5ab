"""Difference search (Kumagai, eq. 6.1) and its adaptive form (eq. 7.1)."""

from dataclasses import KW_ONLY, dataclass

from pymoo_adaptive.core.feedback import Feedback, Scheduled
from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, flag, number

from ..parts.moves import difference_step, pick_better, pick_other
from ..parts.updating import UpdatingMethod, UpdatingParameters


@dataclass(eq=False)
class DifferenceSearchParameters(UpdatingParameters):
    """Kumagai's proposed method: a pull towards a better point plus a random difference.

    Use it to study the thesis, or when you know the `beta` that suits your problem.

    Parameters
    ----------
    pop_size : int
        The number of points.
    alpha : float
        The strength of the pull towards a better point.
    beta : float
        The size of the random difference. Higher values keep the search wider.
    shared_factors : bool
        Whether the points that move together scale their differences by the same random factors,
        one for each variable. This is a fit to the thesis's tables. It changes nothing where one
        point moves at a time.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, chapters 6 and 7.
    """

    pop_size: int = count(20, low=2, fixed=True)
    _: KW_ONLY
    alpha: float = number(1.2)
    beta: float = number(1.4)
    shared_factors: bool = flag(False)


@dataclass(eq=False, kw_only=True)
class AdaptiveDifferenceSearchParameters(DifferenceSearchParameters, Scheduled):
    """Difference search whose `beta` is steered so that the search narrows over the budget.

    Use it for a light search with nothing to tune. It is the thesis's best method.

    Parameters
    ----------
    beta : float
        The first size of the random difference, from 1 to 3.
    """

    beta: float = number(2.0, 1, 3)

    def _own_feedback(self) -> Feedback:
        return Feedback("beta", 1.0, 3.0, step=0.2, schedule=self.schedule)


class DifferenceSearchMethod(DifferenceSearchParameters, UpdatingMethod):
    def propose(self) -> Proposal:
        points = self.population.x
        x = points[self.rows]
        better = points[pick_better(self.rng, self.population.key, self.rows)]
        other = points[pick_other(self.rng, self.pop_size, self.rows)]
        factors = self.alpha, self.beta, self.shared_factors
        return x, x + difference_step(self.rng, x, better, other, *factors)
