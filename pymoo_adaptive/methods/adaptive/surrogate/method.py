"""Spend each evaluation on the adviser that has lately gained most for one."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.expensive import ExpensiveMethod, ExpensiveParameters
from pymoo_adaptive.methods.parts.surrogates import FitError

from . import settings
from .evidence import Evidence
from .screening import CoordinateProbing, RBFScreening
from .trend import Trend
from .trust_region import TrustRegion

QUADRATIC, RBF, PROBE = range(3)


@dataclass(eq=False)
class AdaptiveSurrogateSearchParameters(ExpensiveParameters):
    """The default for an expensive objective: three advisers compete for each evaluation.

    Use it for about 50 to 2,000 evaluations. It first follows the overall trend, past any ripples.
    Then a local quadratic model, an RBF and probes along single variables each get evaluations by
    what they have lately gained. It models constraints and avoids the surroundings of failed
    evaluations. It is sequential, one evaluation in a generation, unless `n_offsprings` is raised.

    Parameters
    ----------
    pop_size : int, optional
        The size of the first sample. By default a few more than the number of variables.
    n_offsprings : int
        How many different points are proposed at once, for parallel simulators.

    References
    ----------
    It takes from Miyahara et al. the idea not to trust one model, and draws on Powell's trust
    regions and on Regis and Shoemaker (2013); the manual's page on the methods has the details.
    """

    pop_size: int | None = count(None, low=2, fixed=True)
    _: KW_ONLY
    n_offsprings: int = count(1)


class AdaptiveSurrogateSearchMethod(AdaptiveSurrogateSearchParameters, ExpensiveMethod):  # type: ignore[misc]
    def default_budget(self, n_var: int) -> int:
        return max(settings.MIN_DEFAULT_BUDGET, settings.DEFAULT_BUDGET_PER_VARIABLE * n_var)

    def generation_size(self) -> int:
        return self.n_offsprings

    def first_size(self) -> int:
        wanted = int(settings.SAMPLE_PER_VARIABLE * self.space.dims) + settings.SAMPLE_EXTRA
        affordable = max(settings.MIN_SAMPLE, int(self.budget / settings.BUDGET_PER_SAMPLE_POINT))
        return self.pop_size or max(min(wanted, affordable), self.n_offsprings)

    def first_points(self, n: int) -> Array:
        return self.latin_hypercube(n)

    def start(self, points: Points) -> None:
        self.archive = points[:0]
        self.remember(points)
        end = self.progress + self.trend_share() * (1 - self.progress)
        self.trend = Trend(self.archive, self.progress, end)
        self.region = TrustRegion(self.space.dims)
        self.screening, self.probing = RBFScreening(), CoordinateProbing()
        self.counts = np.zeros(3, dtype=int)  # of each adviser's points in the pending batch
        self.gains, self.tries = np.zeros(3), np.zeros(3)
        self.n_fruitless = 0
        self.restarting = False

    def remember(self, points: Points) -> None:
        super().remember(points)
        self.population = self.archive[: self.pop_size or settings.POPULATION_SIZE]

    def trend_share(self) -> float:
        """More with many variables, where the quadratic needs many points to be of use."""
        share = settings.TREND_BASE_SHARE + self.space.dims / settings.TREND_VARIABLES_PER_SHARE
        return min(share, settings.TREND_MAX_SHARE)

    def shares(self) -> Array:
        """Each adviser's chance: its share of the gains, plus a little to stay in the running."""
        rates = self.gains / (self.tries + settings.PRIOR_TRIES)
        rates = rates / rates.max() if rates.max() > 0 else rates
        exploring = settings.FIRST_EXPLORATION - self.progress
        many = max(1, self.space.dims / settings.MANY_VARIABLES)
        base_odds = [
            settings.QUADRATIC_BASE_ODDS / many,
            settings.RBF_BASE_ODDS * many * exploring,
            settings.PROBE_BASE_ODDS * exploring,
        ]
        shares = rates / max(rates.sum(), 1) + np.array(base_odds)
        shares[QUADRATIC] *= not self.region.has_converged
        return shares

    def propose(self) -> Proposal:
        # Once this basin has nothing left to give, a new one is sought. The record keeps its best.
        patience = settings.RESTART_PER_VARIABLE * self.space.dims + settings.RESTART_EXTRA
        if self.n_fruitless > patience:
            self.restarting = True
            return None, self.first_points(self.first_size())
        if not self.trend.done:
            known = self.archive, self.space, self.rng, self.progress
            return self.trend.centre[None], self.trend.advise(*known, self.n_offsprings)
        evidence = Evidence(self.archive, self.space, self.progress)
        shares = self.shares()
        self.counts = self.rng.multinomial(self.n_offsprings, shares / shares.sum())
        advice = self.region.advise, self.screening.advise, self.probing.advise
        for number, advise in enumerate(advice):
            try:
                if self.counts[number]:
                    advise(evidence, self.rng, self.counts[number])
            except FitError:
                self.counts[PROBE] += self.counts[number]
                self.counts[number] = 0
        return evidence.best[None], np.array(evidence.chosen)

    def learn(self, points: Points) -> bool:
        if self.restarting:
            if not points.failed.all():
                self.start(points)
        else:
            if self.counts.any():
                self._credit_advisers(points)
            else:
                self.trend.learn(points)
            self.remember(points)
        return True

    def _credit_advisers(self, points: Points) -> None:
        best, region = self.archive[:1], self.region
        improved = points.key < best.key
        gaps = (best + points).gaps() / 1e3  # so that sums of the largest numbers stay finite
        source = np.repeat(np.arange(3), self.counts)
        memory = settings.GAIN_MEMORY ** min(len(points), settings.MAX_FORGETTING_STEPS)
        gains = np.where(improved, gaps[0] - gaps[1:], 0)
        self.gains = memory * self.gains + np.bincount(source, gains, 3)
        self.tries = memory * self.tries + self.counts
        region.judge_step(bool(improved[0]), bool(points.violation[0] == 0))
        winner = points.key.argmin()
        if improved[winner] and source[winner] != QUADRATIC:
            region.follow(float(np.linalg.norm(points.x[winner] - best.x)))
        fruitless = region.has_converged and not improved.any()
        self.n_fruitless = self.n_fruitless + len(points) if fruitless else 0
