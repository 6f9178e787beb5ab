"""Spend each evaluation on the adviser that has lately gained most for one."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count
from pymoo_adaptive.core.pending import NO_TICKET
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
# A ticket is one of these kinds, plus `_KINDS` times the number of restarts before it.
_STEP, _TREND, _SAMPLE, _KINDS = range(3, 7)


@dataclass(eq=False)
class AdaptiveSurrogateSearchParameters(ExpensiveParameters):
    """The default for an expensive objective: three advisers compete for each evaluation.

    Use it for about 50 to 2,000 evaluations. It first follows the overall trend, past any ripples.
    Then a local quadratic model, an RBF and probes along single variables each get evaluations by
    what they have lately gained. It models constraints and avoids the surroundings of failed
    evaluations. It is sequential, one evaluation in a generation, unless it has several workers
    or `n_offsprings` is raised. It keeps away from points that are pending.

    Parameters
    ----------
    pop_size : int, optional
        The size of the first sample. By default a few more than the number of variables.
    n_offsprings : int
        How many different points are proposed at once, for pymoo's runners and `toolbox.map`.
        Leave it at 1 with `workers=` or `ask(n)`, unless the run must be repeatable: above 1,
        the search waits for the whole of each batch.

    References
    ----------
    It takes from Miyahara et al. the idea not to trust one model, and draws on Powell's trust
    regions and on Regis and Shoemaker (2013); the manual's page on the methods has the details.
    """

    pop_size: int | None = count(None, low=2, fixed=True)
    _: KW_ONLY
    n_offsprings: int = count(1)


class AdaptiveSurrogateSearchMethod(AdaptiveSurrogateSearchParameters, ExpensiveMethod):  # type: ignore[misc]
    n_restarts = 0
    sample: Points | None = None  # of a restart, while its results arrive one by one

    def overlaps(self) -> bool:
        return self.n_offsprings == 1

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
        if self._needs_restart():
            self.restarting = True
            return None, self.first_points(self.first_size())
        if not self.trend.done:
            return self.trend.centre[None], self._follow_trend(self.n_offsprings)
        evidence = Evidence(self.archive, self.space, self.progress)
        shares = self.shares()
        self.counts = self.rng.multinomial(self.n_offsprings, shares / shares.sum())
        return evidence.best[None], self._consult(evidence, self.counts)

    def learn(self, points: Points) -> bool:
        if self.restarting:
            if not points.failed.all():
                self.start(points)
        else:
            if self.counts.any():
                self._credit_advisers(points, np.repeat(np.arange(3), self.counts), step=0)
            else:
                self.trend.learn(points)
            self.remember(points)
        return True

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        if self._needs_restart():
            x, kinds = self.first_points(n), [_SAMPLE] * n
        elif not self.trend.done:
            x, kinds = self._follow_trend(n), [_TREND] * n
        else:
            if self.counts.any():  # the step of a batch that was open is never judged
                self.counts[:], self.region.length = 0, 0.0
            x, kinds = self._consult_beside(n, pending)
        return x, [kind + _KINDS * self.n_restarts for kind in kinds]

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        restarts, kinds = np.divmod(tickets, _KINDS)
        unasked = np.equal(tickets, NO_TICKET)
        current = np.where(unasked, self.n_restarts == 0, restarts == self.n_restarts)
        # A late sample helps the new basin, but any other late point would draw it back.
        sampled = (kinds == _SAMPLE) & ~unasked
        advised = current & ~unasked & (kinds <= _STEP)
        if advised.any():
            steps = np.flatnonzero(kinds[advised] == _STEP)
            sources = np.where(kinds[advised] == _STEP, QUADRATIC, kinds[advised])
            self._credit_advisers(points[advised], sources, steps[0] if len(steps) else None)
        if (following := current & ~unasked & (kinds == _TREND)).any():
            self.trend.learn(points[following])
        self.remember(points[current | sampled])
        if (fresh := current & sampled).any():
            self.sample = points[fresh] if self.sample is None else self.sample + points[fresh]
            self._restart_if_sampled(self.sample)
        return len(points)

    def _restart_if_sampled(self, sample: Points) -> None:
        if len(sample) >= self.first_size():
            self.sample = None
            if not sample.failed.all():
                self.n_restarts += 1
                self.start(sample)

    def _needs_restart(self) -> bool:
        """Whether this basin has nothing left to give. The record keeps its best."""
        patience = settings.RESTART_PER_VARIABLE * self.space.dims + settings.RESTART_EXTRA
        return self.n_fruitless > patience

    def _follow_trend(self, n: int) -> Array:
        return self.trend.advise(self.archive, self.space, self.rng, self.progress, n)

    def _consult(self, evidence: Evidence, counts: Array) -> Array:
        """Each adviser's count of points. Those of one that has no model go to the probes."""
        advice = self.region.advise, self.screening.advise, self.probing.advise
        for number, advise in enumerate(advice):
            try:
                if counts[number]:
                    advise(evidence, self.rng, counts[number])
            except FitError:
                counts[PROBE] += counts[number]
                counts[number] = 0
        return np.array(evidence.chosen[evidence.n_pending :])

    def _consult_beside(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        region, shares = self.region, self.shares()
        shares = shares / shares.sum()
        had_step = bool(region.length)
        # The step comes first if a batch for all the workers would have had one.
        first = not had_step and self.rng.random() > (1 - shares[QUADRATIC]) ** self.workers
        counts = self.rng.multinomial(n - first, shares)
        counts[QUADRATIC] += first
        x = self._consult(Evidence(self.archive, self.space, self.progress, pending), counts)
        kinds = np.repeat(np.arange(3), counts).tolist()
        if region.length and not had_step:
            kinds[0] = _STEP
        return x, kinds

    def _credit_advisers(self, points: Points, source: Array, step: int | None) -> None:
        """`step` is the row, if any, that may be the trust region's step to its minimum."""
        best, region = self.archive[:1], self.region
        improved = points.key < best.key
        gaps = (best + points).gaps() / 1e3  # so that sums of the largest numbers stay finite
        memory = settings.GAIN_MEMORY ** min(len(points), settings.MAX_FORGETTING_STEPS)
        gains = np.where(improved, gaps[0] - gaps[1:], 0)
        self.gains = memory * self.gains + np.bincount(source, gains, 3)
        self.tries = memory * self.tries + np.bincount(source, minlength=3)
        if step is not None:
            region.judge_step(bool(improved[step]), bool(points.violation[step] == 0))
        winner = points.key.argmin()
        if improved[winner] and source[winner] != QUADRATIC:
            region.follow(float(np.linalg.norm(points.x[winner] - best.x)))
        fruitless = region.has_converged and not improved.any()
        self.n_fruitless = self.n_fruitless + len(points) if fruitless else 0
