"""Cuckoo search (Kumagai, eqs. 3.18 to 3.24) and its adaptive form (eq. 5.6)."""

from dataclasses import KW_ONLY, dataclass

from pymoo_adaptive.core.feedback import Feedback, Scheduled
from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.parameters import Parameters, count, number
from pymoo_adaptive.core.points import Points

from ..parts.moves import LEVY_BETA, levy_step, pick

ALPHA = 0.1  # in a box of `PAPER_WIDTH`


@dataclass(eq=False)
class CuckooSearchParameters(Parameters):
    """Cuckoo search: Lévy flights from random nests.

    Use it as a baseline, or where rare long jumps help. It is sequential, one evaluation at a
    time, unless `n_offsprings` is raised.

    Parameters
    ----------
    pop_size : int
        The number of nests.
    alpha : float, optional
        The scale of a flight, in the variables' units. By default 1% of each variable's range.
    beta : float
        The tail index of the flights, from 0.3 to 1.99. Lower values make longer jumps.
    pa : float
        The probability that the worst nest is abandoned after a flight.
    n_offsprings : int
        How many flights are evaluated together.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, chapters 3 and 5.
    """

    pop_size: int = count(10, low=2, fixed=True)
    _: KW_ONLY
    alpha: float | None = number(None, positive=True)
    beta: float = number(1.5, *LEVY_BETA)
    pa: float = number(0.0, high=1)
    n_offsprings: int = count(1)


@dataclass(eq=False, kw_only=True)
class AdaptiveCuckooSearchParameters(CuckooSearchParameters, Scheduled):
    """Cuckoo search whose `beta` is steered after every evaluation, from wide to narrow.

    Use it in place of `CuckooSearch` when you do not know a good `beta`. It is sequential, one
    evaluation at a time, unless `n_offsprings` is raised.

    Parameters
    ----------
    beta : float
        The first tail index of the flights, from 0.3 to 1.99.
    """

    beta: float = number(0.3, *LEVY_BETA)

    def _own_feedback(self) -> Feedback:
        return Feedback(
            "beta",
            *LEVY_BETA,
            step=0.05,
            schedule=self.schedule,
            widens=False,
            start_width=0.1,
            end_width=0.001,
            linear_end=0.9,
        )


class CuckooSearchMethod(CuckooSearchParameters, Method):
    steers_every_batch = True

    def start(self, points: Points) -> None:
        super().start(points)
        self.n_abandoned = 0

    def propose(self) -> Proposal:
        if self.n_abandoned:
            self.origins = self.population.order()[-self.n_abandoned :]
        else:
            self.origins = pick(self.rng, self.pop_size, self.n_offsprings)
        x = self.population.x[self.origins]
        alpha = self.space.length(self.alpha, ALPHA)
        return x, x + alpha * levy_step(self.rng, x.shape, self.beta)

    def learn(self, points: Points) -> int:
        if self.n_abandoned:
            self.population[self.origins] = points
            self.n_abandoned = 0
        else:
            # A flight challenges a second random nest, not the one that it left.
            nests, flights = self.population.key, points.key
            for flight, nest in enumerate(pick(self.rng, self.pop_size, len(points)).tolist()):
                if flights[flight] < nests[nest]:
                    self.population[nest : nest + 1] = points[flight : flight + 1]
            if self.pa:
                self.n_abandoned = min(int(self.rng.binomial(len(points), self.pa)), self.pop_size)
        return self.count_generations(len(points))

    def generation_size(self) -> int:
        return max(self.pop_size, self.n_offsprings)
