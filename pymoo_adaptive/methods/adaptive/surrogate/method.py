"""Spend each evaluation on the infill strategy that has lately gained most for one."""

from collections.abc import Sequence

import numpy as np

from pymoo_adaptive.core.method import Method, Proposal
from pymoo_adaptive.core.pending import NO_TICKET
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.surrogates import FitError

from . import settings
from .base import SurrogateSearch, is_mixed
from .bayesian_infill import BayesianInfill
from .cliffs import penalised, renewed_cliffs
from .evidence import Evidence, are_scattered
from .outliers import as_failures, outliers
from .perturbation import CoordinateMutation, RBFScreening
from .plateau import descend, is_on_plateau
from .trend import Trend
from .trust_region import TrustRegion
from .variants import NoisySurrogateMethod, SurrogateFrontMethod
from .walls import Walls, penalty_heights

QUADRATIC, RBF, MUTATION, BAYESIAN = range(4)
# A ticket is one of these kinds, plus `_KINDS` times the number of restarts before it.
_STEP, _TREND, _SAMPLE, _KINDS = range(4, 8)


class AdaptiveSurrogateSearchMethod(SurrogateSearch):
    """For one objective with exact values."""

    bayesian: BayesianInfill | None = None
    outlying: Sequence[float] = ()  # the values in the archive that are taken for outliers
    scattered = False  # whether failures and outliers strike at random places
    walls: Walls | None = None
    n_restarts = 0
    sample: Points | None = None  # of a restart, while its results arrive one by one

    def suited_to(self, space: Space, outputs: Outputs) -> Method:
        if outputs.n_obj == 1 and not self.noisy:
            return self
        if outputs.n_obj > settings.MAX_OBJECTIVES or (self.noisy and outputs.n_obj > 1):
            most = "one objective with noisy=True" if self.noisy else "up to five objectives"
            raise ValueError(
                f"AdaptiveSurrogateSearch takes {most}, but n_obj={outputs.n_obj}. "
                "Use AdaptiveMOPSO."
            )
        kind = NoisySurrogateMethod if outputs.n_obj == 1 else SurrogateFrontMethod
        return self.as_form(kind)

    def start(self, points: Points) -> None:
        if is_mixed(self.space):
            self.bayesian = BayesianInfill(self.space, self.rng, points.outputs.width, False)
        self.archive, self.walls = points[:0], None
        self.remember(points)
        end = self.progress + self.trend_share() * (1 - self.progress)
        self.trend = Trend(self.archive, self.progress, end)
        self.region = TrustRegion(self.space.dims)
        self.screening, self.mutation = RBFScreening(), CoordinateMutation()
        n = BAYESIAN + (self.bayesian is not None)
        self.counts = np.zeros(n, dtype=int)  # of each infill strategy's points in the open batch
        self.gains, self.tries = np.zeros(n), np.zeros(n)
        self.n_fruitless = 0
        self.restarting = False

    def remember(self, points: Points) -> None:
        super().remember(points)
        archive = self.archive
        if self.bayesian is not None:
            self.bayesian.n_known += len(points)
        self.cliffs = renewed_cliffs(archive, self.cliffs)
        beyond = self._beyond(archive)
        # Only a poor point can be a new outlier.
        if beyond.any() or points.f.max() > archive.f[len(archive) // 2]:
            good = archive[~beyond]
            self.outlying = np.unique(good.f[outliers(good.x, good.f)]).tolist()
            marked = as_failures(archive, beyond | np.isin(archive.f, self.outlying))
            is_graded = penalty_heights(archive.x, archive.f, beyond).any()
            self.scattered = not is_graded and are_scattered(marked)

    def _beyond(self, points: Points) -> Array:
        """Which have failed or hold a penalty. With whole variables, terraces are ordinary."""
        return points.failed | penalised(points, self.cliffs, self.bayesian is None)

    def _trusted(self) -> Points:
        """The archive with penalties and outliers as failures, or without any that are chance."""
        archive = as_failures(self.archive, self._beyond(self.archive))
        if self.outlying:
            rows = np.isin(archive.f, self.outlying) & (archive.key != archive.key[0])
            archive = as_failures(archive, rows)
        return archive[~archive.failed] if self.scattered else archive

    def _evidence(self, pending: Array | tuple[()] = ()) -> Evidence:
        beyond, alike = self._beyond(self.archive), self._alike(self.archive)
        walls = None
        if beyond[alike].any() and not self.scattered:
            self.walls = self.walls or Walls(self.space.dims)
            self.walls.fit(self.rng, self.archive.x[alike], self.archive.f[alike], beyond[alike])
            walls = self.walls if len(self.walls.table) else None
        known = self._trusted()
        return Evidence(known[self._alike(known)], self.space, self.progress, pending, walls)

    def _alike(self, points: Points) -> Array:
        """Which have the best one's options, since the local models know only numbers."""
        unordered = self.space.unordered
        return (points.x[:, unordered] == points.x[0, unordered]).all(axis=1)

    def trend_share(self) -> float:
        """More with many variables, where the quadratic needs many points to be of use."""
        if self.bayesian is not None:
            return 0.0
        share = settings.TREND_BASE_SHARE + self.space.dims / settings.TREND_VARIABLES_PER_SHARE
        return min(share, settings.TREND_MAX_SHARE)

    def shares(self) -> Array:
        """Each infill strategy's chance: its share of the gains, plus a little to stay in use."""
        rates = self.gains / (self.tries + settings.PRIOR_TRIES)
        rates = rates / rates.max() if rates.max() > 0 else rates
        exploring = settings.FIRST_EXPLORATION - self.progress
        many = max(1, self.space.dims / settings.MANY_VARIABLES)
        base_odds = [
            settings.QUADRATIC_BASE_ODDS / many,
            settings.RBF_BASE_ODDS * many * exploring,
            settings.MUTATION_BASE_ODDS * exploring,
        ]
        if self.region.at_wall:
            base_odds[QUADRATIC], rates = settings.WALL_ODDS, 0 * rates
        if self.bayesian is not None:
            if self.progress < settings.BAYESIAN_ALONE_UNTIL:
                return np.eye(len(rates))[BAYESIAN]
            base_odds.append(settings.BAYESIAN_BASE_ODDS)
            # On a plateau the short steps of the quadratic and the RBF find nothing.
            keys = self.archive.key[: settings.PLATEAU_POINTS]
            if (keys[:-1] == keys[1:]).any():
                base_odds[QUADRATIC] = base_odds[RBF] = rates[QUADRATIC] = 0
        shares = rates / max(rates.sum(), 1) + np.array(base_odds)
        shares[QUADRATIC] *= not self.region.has_converged
        return shares

    def propose(self) -> Proposal:
        if self._needs_restart():
            self.restarting = True
            return None, self.first_points(self.first_size())
        if self._is_on_plateau():
            return None, self._descend(self.n_offsprings)
        if not self.trend.done:
            return self.trend.centre[None], self._follow_trend(self.n_offsprings)
        evidence = self._evidence()
        shares = self.shares()
        self.counts = self.rng.multinomial(self.n_offsprings, shares / shares.sum())
        return evidence.best[None], self._infill(evidence, self.counts)

    def learn(self, points: Points) -> bool:
        if self.restarting:
            if not points.failed.all():
                self.start(points)
        else:
            if self.counts.any():
                sources = np.repeat(np.arange(len(self.gains)), self.counts)
                self._assign_credit(points, sources, step=0)
            else:
                self.trend.learn(points[~points.failed] if self.scattered else points)
            self.remember(points)
        return True

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        if self._needs_restart():
            x, kinds = self.first_points(n), [_SAMPLE] * n
        elif self._is_on_plateau():
            x, kinds = self._descend(n), [_TREND] * n
        elif not self.trend.done:
            x, kinds = self._follow_trend(n), [_TREND] * n
        else:
            if self.counts.any():  # the step of a batch that was open is never judged
                self.counts[:], self.region.length = 0, 0.0
            x, kinds = self._infill_beside(n, pending)
        return x, [kind + _KINDS * self.n_restarts for kind in kinds]

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        restarts, kinds = np.divmod(tickets, _KINDS)
        unasked = np.equal(tickets, NO_TICKET)
        current = np.where(unasked, self.n_restarts == 0, restarts == self.n_restarts)
        # A late sample helps the new basin, but any other late point would draw it back.
        sampled = (kinds == _SAMPLE) & ~unasked
        infilled = current & ~unasked & (kinds <= _STEP)
        if infilled.any():
            steps = np.flatnonzero(kinds[infilled] == _STEP)
            sources = np.where(kinds[infilled] == _STEP, QUADRATIC, kinds[infilled])
            self._assign_credit(points[infilled], sources, steps[0] if len(steps) else None)
        following = current & ~unasked & (kinds == _TREND) & ~(points.failed & self.scattered)
        if following.any():
            self.trend.learn(points[following])
        if (useful := current | sampled).any():
            self.remember(points[useful])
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
        return self.n_fruitless > patience and self.bayesian is None

    def _is_on_plateau(self) -> bool:
        return self.bayesian is None and is_on_plateau(self.archive, self.progress)

    def _descend(self, n: int) -> Array:
        self.counts[:], self.trend.done = 0, True
        return descend(self.rng, self.space, self.archive, n)

    def _follow_trend(self, n: int) -> Array:
        return self.trend.propose(self._trusted(), self.space, self.rng, self.progress, n)

    def _infill(self, evidence: Evidence, counts: Array) -> Array:
        """Each infill strategy's count of points. Mutation stands in where a model is lacking."""
        strategies = self.region.infill, self.screening.infill, self.mutation.infill
        for number, infill in enumerate(strategies):
            try:
                if counts[number]:
                    infill(evidence, self.rng, counts[number])
            except FitError:
                counts[MUTATION] += counts[number]
                counts[number] = 0
        if self.bayesian is not None and counts[BAYESIAN]:
            pending = np.reshape(evidence.chosen, (-1, self.space.dims))
            known = self._trusted(), self.archive[:1], pending, self.progress
            evidence.chosen += list(self.bayesian.propose(*known, counts[BAYESIAN]))
        return np.array(evidence.chosen[evidence.n_pending :])

    def _infill_beside(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        region, shares = self.region, self.shares()
        shares = shares / shares.sum()
        had_step = bool(region.length)
        # The step comes first if a batch for all the workers would have had one.
        first = not had_step and self.rng.random() > (1 - shares[QUADRATIC]) ** self.workers
        counts = self.rng.multinomial(n - first, shares)
        counts[QUADRATIC] += first
        x = self._infill(self._evidence(pending), counts)
        kinds = np.repeat(np.arange(len(self.gains)), counts).tolist()
        if region.length and not had_step:
            kinds[0] = _STEP
        return x, kinds

    def _judge_step(self, point: Points, improved: bool) -> None:
        beyond = bool(self._beyond(self.archive + point)[-1])
        if self.scattered and (beyond or point.f[0] >= min(self.outlying, default=np.inf)):
            self.region.excuse_step()
        else:
            self.region.judge_step(improved, bool(point.violation[0] == 0), beyond)

    def _assign_credit(self, points: Points, source: Array, step: int | None) -> None:
        """`step` is the row, if any, that may be the trust region's step to its minimum."""
        best, region = self.archive[:1], self.region
        improved = points.key < best.key
        gaps = (best + points).gaps() / 1e3  # so that sums of the largest numbers stay finite
        memory = settings.GAIN_MEMORY ** min(len(points), settings.MAX_FORGETTING_STEPS)
        gains = np.where(improved, gaps[0] - gaps[1:], 0)
        self.gains = memory * self.gains + np.bincount(source, gains, len(self.gains))
        self.tries = memory * self.tries + np.bincount(source, minlength=len(self.gains))
        if step is not None:
            self._judge_step(points[[step]], bool(improved[step]))
        winner = points.key.argmin()
        if improved[winner] and source[winner] != QUADRATIC:
            region.follow(float(np.linalg.norm(points.x[winner] - best.x)))
        fruitless = region.has_converged and not improved.any()
        self.n_fruitless = self.n_fruitless + len(points) if fruitless else 0
