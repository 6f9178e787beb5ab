"""`AdaptiveSearch` under noise: CMA-ES that grows its population as the noise takes over."""

import math

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.record import BelievedBest
from pymoo_adaptive.core.space import Array

from . import settings
from .base import AdaptiveSearchBase
from .cmaes import CMAES

_TRIAL = -2  # the ticket of a point that is tried several times


class NoisyCMAES(CMAES):
    """Where noise decides the ranking it takes more points, and does not narrow any further.

    `centre` then averages its means (Polyak and Juditsky, 1992).
    """

    centre: Array
    largest: float
    is_blurred = False
    averaged_over = 0.0

    def window(self) -> int | None:
        return None

    def learn(self, points: Points) -> None:
        sigma, self.slack = self.gaussian.sigma, settings.NOISY_SLACK * self.is_blurred
        super().learn(points)
        self.done = self.gaussian.has_collapsed
        if self.is_blurred:
            self.gaussian.sigma = max(self.gaussian.sigma, sigma) * settings.BLURRED_WIDENING
            self.n_wanted = int(min(self.n_wanted * settings.BLURRED_GROWTH + 1, self.largest))
        kept = settings.BLURRED_MEMORY if self.is_blurred else settings.CLEAR_MEMORY
        self.averaged_over = kept * self.averaged_over + len(points)
        shift = (self.gaussian.mean - self.centre) * len(points) / self.averaged_over
        self.centre = self.centre + shift

    def steer(self) -> None:
        if not self.is_blurred:
            super().steer()


class NoisySearchMethod(AdaptiveSearchBase):
    """After each generation it evaluates the centre a few times, which also measures the noise.

    The centre is believed best unless the point believed so far is clearly better. A sampled
    point that seems clearly better than that is tried again too. `trials` are the points to be
    tried next, and `tried` the results of those.
    """

    record: BelievedBest

    def new_record(self, empty: Points) -> BelievedBest:
        return BelievedBest(empty)

    def start(self, points: Points) -> None:
        self.population, self.recent = points, points[-settings.NOISY_RECENT :]
        self.spent, self.n_tickets = len(points), 0
        self.trials, self.tried = points.x[:0], points[:0]
        self.n_trying = 0
        self.noise, self.clarity = 0.0, 1.0
        self._new_cmaes()

    def _new_cmaes(self) -> None:
        left = self.budget - self.spent if self.budget > self.spent else self.spent
        allowance = settings.NOISY_CMAES_OF_LEFT * left
        least = int(settings.NOISY_LEAST_SIZE * self.workers)
        space, rng, held = self.space, self.rng, self.population
        self.cmaes = NoisyCMAES(space, rng, held, allowance, math.inf, self.schedule, least)
        self.cmaes.centre = self.cmaes.gaussian.mean

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        n = n or len(self.trials) + self.cmaes.n_wanted
        if self.cmaes.done:
            self._new_cmaes()
        self.cmaes.n_wanted = max(
            self.cmaes.n_wanted, int(settings.NOISY_LEAST_SIZE * self.workers)
        )
        self.cmaes.largest = max(settings.BLURRED_LARGEST_SHARE * self.budget, self.cmaes.n_wanted)
        trials, self.trials = self.trials[:n], self.trials[n:]
        numbers = range(self.n_tickets, self.n_tickets + n - len(trials))
        self.n_tickets += len(numbers)
        drawn = self.cmaes.send(len(numbers), numbers.start)
        return np.vstack([trials, drawn]), [_TRIAL] * len(trials) + list(numbers)

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        self.spent += len(points)
        self.recent = (self.recent + points)[-settings.NOISY_RECENT :]
        self.tried += points[np.equal(tickets, _TRIAL)]
        if self.n_trying and len(self.tried) == self.n_trying:
            self._judge_trials()
        before = self.cmaes.held
        if not self.cmaes.done:
            self.cmaes.take(points, tickets, self.record.points)
        self.population = self.cmaes.held
        if self.population is not before and not self.n_trying:
            self._plan_trials()
        return self.count_generations(len(points))

    def _plan_trials(self) -> None:
        x, luckiest = [self.space.snap(self.cmaes.centre[None])], self.population.best(1)
        if self._is_clearly_better(luckiest, self.record.points, settings.RIVAL_DEVIATIONS):
            x.append(luckiest.x)
        self.trials = np.repeat(np.vstack(x), settings.NOISY_REPEATS, axis=0)
        self.centre, self.n_trying = x[0], len(self.trials)

    def _judge_trials(self) -> None:
        tried, self.tried, self.n_trying = self.tried, self.tried[:0], 0
        tried = tried[~tried.failed]
        places = np.unique(tried.x, axis=0)
        for place in places[np.abs(places - self.centre).sum(axis=1).argsort(kind="stable")]:
            own = tried[(tried.x == place).all(axis=1)]
            believed, is_centre = self.record.points, np.allclose(place, self.centre, 0, 1e-12)
            if is_centre and len(own) > 1:
                self._measure_noise(own.f)
            if is_centre or not self.record.is_believed:
                better = not self.record.is_believed or not self._is_clearly_better(
                    believed, own.averaged(), settings.KEPT_DEVIATIONS
                )
            else:
                better = self._is_clearly_better(own.averaged(), believed, settings.KEPT_DEVIATIONS)
            if better:
                self.record.believe(place, self.recent)

    def _measure_noise(self, repeats: Array) -> None:
        """`clarity` is the logarithm of the population's spread in units of the noise."""
        values = self.population.f[self.population.violation == 0] / 4
        noise = float(np.ptp(repeats / 4)) / 1.7
        self.noise += settings.NOISE_RATE * (noise - self.noise)
        if len(values) > 3:
            spread = float(np.subtract(*np.quantile(values, [0.75, 0.25]))) / 1.35
            clarity = math.log(spread + 1e-300) - math.log(noise + 1e-300) if noise else 3.0
            self.clarity += settings.NOISE_RATE * (min(max(clarity, -1), 3) - self.clarity)
        self.cmaes.is_blurred = self.clarity < math.log(settings.BLURRED_BELOW)

    def _is_clearly_better(self, a: Points, b: Points, deviations: float) -> bool:
        if a.violation[0] != b.violation[0] or a.failed[0]:
            return bool(a.violation[0] < b.violation[0])
        return bool(a.f[0] / 4 + deviations * self.noise < b.f[0] / 4)

    def steering(self) -> tuple[float, float]:
        return self.cmaes.target, self.cmaes.pressure
