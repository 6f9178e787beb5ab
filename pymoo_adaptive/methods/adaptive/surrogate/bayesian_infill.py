"""The infill strategy for categories, noise and several objectives: Bayesian optimisation."""

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.evenness import own_extent
from pymoo_adaptive.methods.parts.pareto import pareto_ranks
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors

from . import settings
from .acquisition import (
    Score,
    best_of_few,
    log_expected_improvement,
    log_expected_volume,
    maximise,
    undominated_samples,
)
from .posterior import Hyperparameters, Posterior
from .valley import valley_step
from .walls import Walls


class BayesianInfill:
    """Proposes the points that Gaussian processes expect to gain most, and to be feasible."""

    def __init__(self, space: Space, rng: np.random.Generator, n_outputs: int, noisy: bool) -> None:
        self.space, self.rng, self.noisy = space, rng, noisy
        self.hyperparameters = Hyperparameters(space.dims, n_outputs, noisy)
        self.n_known = 0

    def posterior(self, archive: Points, focus: Array, n_points: int) -> Posterior:
        size = settings.NOISY_PROCESS_POINTS if self.noisy else settings.PROCESS_POINTS
        needed = settings.PROCESS_POINTS_PER_VARIABLE * self.space.dims
        size = max(size, min(needed, settings.PROCESS_MAX_POINTS))
        known = self.hyperparameters, self.n_known
        return Posterior(self.space, archive, focus, *known, n_points, size)

    def propose(
        self,
        archive: Points,
        best: Points,
        pending: Array,
        progress: float,
        n: int,
        walls: Walls | None = None,
    ) -> Array:
        """`n` points beside the `pending` ones. `best` is the best point, or the front."""
        try:
            posterior = self.posterior(archive, best.x[self.rng.integers(len(best))], n)
        except FitError:
            return self.rng.random((n, self.space.dims))
        posterior.walls = walls
        posterior.believe(pending)
        for _ in range(n):
            chosen = self._along_valley(posterior, archive, best, progress)
            if chosen is None:
                chosen = self._most_promising(posterior, archive, best, pending, progress)
            posterior.believe(chosen)
            pending = np.vstack([pending, chosen])
        return pending[-n:]

    def _along_valley(
        self, posterior: Posterior, archive: Points, best: Points, progress: float
    ) -> Array | None:
        early = progress < settings.VALLEY_UNTIL
        if not (self.noisy and early and self.rng.random() < settings.VALLEY_CHANCE):
            return None
        x = valley_step(self.space, self.rng, archive, best.x[0])
        if x is None or archive.outputs.n_eq:
            return None
        return x if posterior.is_likely_feasible(posterior.located(x))[0] else None

    def _most_promising(
        self, posterior: Posterior, archive: Points, best: Points, pending: Array, progress: float
    ) -> Array:
        taken = np.vstack([archive.x, pending])
        option = self._neglected_option(archive, taken, progress)
        # An option is developed in its own right, since its first tries may have been poor.
        own = posterior.known[~(np.abs(posterior.known.x - option) > 1e-9).any(axis=1)]
        alone = len(best) == 1 and 0 < len(own) < len(posterior.known)
        leaders = own.best(1) if alone else best
        score = self._score(posterior, leaders, pending[:0] if alone else pending, progress)
        ranked = self._candidates(posterior, own or posterior.known, leaders, score, option)
        if self.noisy:  # a repeat is worth its cost
            return ranked[:1]
        is_new = Anchors(taken).squared_distances(ranked).min(axis=1) > 1e-16 * posterior.width
        return ranked[[int(is_new.argmax())]]

    def _candidates(
        self, posterior: Posterior, known: Points, best: Points, score: Score, option: Array
    ) -> Array:
        """From best to worst, around the better of `known`, and all with any `option`."""
        space, rng, fixed = self.space, self.rng, ~np.isnan(option)

        def with_option(x: Array) -> Array:
            np.copyto(x, option, where=fixed)
            return score(x)

        if fixed.any() and len(best) == 1:  # the model knows little of that option yet
            return best_of_few(rng, space, with_option, best.x, settings.OPTION_REACH)
        if self._is_rough(posterior) and rng.random() < settings.LOOSE_CHANCE:
            good = known.best(max(settings.ELITE_SIZE, int(settings.GOOD_SHARE * len(known))))
            return best_of_few(rng, space, with_option, good.x, posterior.width)
        ranks = pareto_ranks(known)
        n_elite = max(settings.ELITE_SIZE, np.count_nonzero(ranks == 0))
        elite = known.x[ranks.argsort(kind="stable")[:n_elite]]
        if len(best) == 1:
            elite = np.vstack([elite, *[best.x] * len(elite)])
        roam = not posterior.is_local or bool(fixed.any())
        return maximise(rng, space, with_option, elite, posterior.width, roam)

    def _is_rough(self, posterior: Posterior) -> bool:
        """Whether exact values scatter about the model, whose finest hints then mean little."""
        model = posterior.models.get(0)
        single = posterior.outputs.n_obj == 1 and not self.noisy
        return single and model is not None and model.jitter > settings.ROUGH_FROM

    def _neglected_option(self, archive: Points, taken: Array, progress: float) -> Array:
        """NaN, but for any option that the next point must have since it has had too few tries.

        An option is owed more if its values spread so widely that its best could yet be the best.
        """
        space, option = self.space, np.full(self.space.dims, np.nan)
        if not space.unordered.any() or progress >= settings.OPTIONS_TRIED_UNTIL:
            return option
        variable = self.rng.choice(np.flatnonzero(space.unordered))
        count = int(space.counts[variable])
        options = (taken[:, variable] * count).astype(int).clip(0, count - 1)
        owed, gaps = np.full(count, settings.OPTION_LEAST_SHARE), archive.gaps() / 4
        for number in np.unique(options[: len(archive)]) if archive.outputs.n_obj == 1 else ():
            own = gaps[(options[: len(archive)] == number) & ~archive.failed]
            if len(own) > 1 and 2 * own.min() <= np.median(own):
                owed[number] = settings.OPEN_OPTION_SHARE
        missing = owed * len(taken) / count - np.bincount(options, minlength=count)
        if missing.max() > 0:
            option[variable] = (missing.argmax() + 0.5) / count
        return option

    def _score(self, posterior: Posterior, best: Points, pending: Array, progress: float) -> Score:
        if best.violation[0] > 0:
            return lambda x: posterior.log_feasibility(posterior.located(x))
        hoped = posterior.located(pending)
        hoped = hoped[posterior.is_likely_feasible(hoped)]
        several = posterior.outputs.n_obj > 1
        gain = (self._volume if several else self._improvement)(posterior, best, hoped, progress)

        def score(x: Array) -> Array:
            z = posterior.located(x)
            inside = posterior.walls.log_chance_inside(x) if posterior.walls else 0
            return gain(z) + posterior.log_feasibility(z) + inside

        return score

    def _improvement(
        self, posterior: Posterior, best: Points, hoped: Array, progress: float
    ) -> Score:
        if (model := posterior.models.get(0)) is None:
            return lambda z: self.rng.random(len(z))
        bar = float(model.predict(np.vstack([posterior.located(best.x), hoped]))[0].min())

        first, last = settings.NOISY_DEVIATION_FACTORS if self.noisy else settings.DEVIATION_FACTORS
        factor = first + (last - first) * progress
        if not self.noisy:
            bar = min(bar, float(model.warp(best.f)[0]))

        def gain(z: Array) -> Array:
            mean, deviation = model.predict(z)
            if self.noisy:
                return log_expected_improvement(mean, factor * deviation, bar)
            # In exact values the noise is roughness, which a step must be long enough to escape.
            novelty = 1 - np.exp(-model.squared_distance(z) / model.jitter)
            deviation = np.hypot(factor * deviation, model.noise)
            return log_expected_improvement(mean, deviation, bar) + np.log(novelty + 1e-300)

        return gain

    def _volume(self, posterior: Posterior, best: Points, hoped: Array, progress: float) -> Score:
        known = posterior.known
        front = np.vstack([best.F / 2, self._predicted(posterior, hoped, best) / 2])
        ideal = best.F.min(axis=0) / 2
        # A front of few points says little of the true one's extent.
        usual = np.quantile(known.F / 2, settings.LEAST_SPAN_QUANTILE, axis=0) - ideal
        extent = np.ptp(best.F / 2, axis=0) * own_extent(best.F, settings.STRAY_TRADE_OFF)
        span = np.maximum(extent, usual)
        if self.rng.random() < settings.FAR_REFERENCE_CHANCE:  # the front may go on beyond its ends
            whole = np.maximum(known.F.max(axis=0) / 2 - ideal, span)
            share = self.rng.uniform(*settings.FAR_REFERENCE)
            span = np.maximum(span, 1e-3 * whole) ** (1 - share) * whole**share
        span = np.where(span > 0, span, np.maximum(np.abs(ideal), 1e-300))
        with np.errstate(over="ignore"):
            places, volumes = undominated_samples(self.rng, (front - ideal) / span)
            places = 2 * (ideal + span * places)
        return lambda z: log_expected_volume(posterior, z, places, volumes)

    @staticmethod
    def _predicted(posterior: Posterior, z: Array, best: Points) -> Array:
        """The objectives that are expected at `z`, in their own units."""
        F = np.tile(best.F[0], (len(z), 1))
        for objective, values in enumerate(np.sort(posterior.known.F.T)):
            if len(z) and (model := posterior.models.get(objective)) is not None:
                F[:, objective] = np.interp(model.predict(z)[0], model.warp(values), values)
        return F
