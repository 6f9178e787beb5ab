"""A local search for an optimum on the edge of a penalty, a failing region or a sharp ridge."""

import copy
import math

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space

from . import settings
from .cliffs import beyond_the_cliff, edge_at, predicted_ranks, probe_steps
from .gaussian import Gaussian
from .part import Part


class EdgeSearch(Part):
    """CMA-ES from the best point, of whose draws only the most promising are evaluated.

    Its first batch is a probe, and it ends at once if the objective is smooth there. `ranks` has
    the predicted or the true place of each of the `drawn` points, from 0 to 1, and `queue` those
    that have not been sent. A result that comes too late for its generation teaches the models.
    """

    is_exact = True  # whether the objective has all its digits
    follows_kinks = True
    edge: str | None = None  # what the probe found
    sqp_spent = 0  # by the SQP that was running when this began

    def __init__(
        self, space: Space, rng: np.random.Generator, start: Points, limit: float, workers: int
    ) -> None:
        super().__init__(space, rng, start, 1, limit)
        self.done = (
            not (space.counts == np.inf).any() or not 1 < space.dims <= settings.EDGE_MAX_VARIABLES
        )
        self.gaussian, self.recent = Gaussian(start.x[0], settings.EDGE_FIRST_WIDTH), start
        usual = 4 + 3 * math.log(space.dims)
        self.n_evaluated = int(max(settings.EDGE_EVALUATED * usual, 0.7 * workers, 3))
        self.size = int(max(settings.EDGE_DRAWN * usual, settings.EDGE_DRAWN * workers))
        self.drawn, self.ranks, self.queue = start.x[:0], np.empty(0), np.empty(0, int)
        self.generation = 0
        self.predicted: Array | None = None  # the sorted values of the drawn points

    def inherit(self, gaussian: Gaussian) -> None:
        """Start with the shape of a search that has closed in on the same point."""
        covers = (np.abs(gaussian.mean - self.held.x[0]) < 5 * gaussian.deviations).all()
        is_narrow = gaussian.deviations.max() < settings.EDGE_FIRST_WIDTH
        if covers and is_narrow and not gaussian.has_collapsed:
            self.gaussian = copy.deepcopy(gaussian)

    def window(self) -> int | None:
        return settings.EDGE_WINDOW_PER_VARIABLE * self.space.dims + 20 * self.n_evaluated

    def propose(self) -> Proposal:
        x = self.held.x
        return x, x + probe_steps(self.space, x[0], self.rng)

    def send(self, n: float, first_ticket: int) -> Array:
        if not self.leads:
            return super().send(n, first_ticket)
        while len(self.queue) < (n := self.n_wanted if n == math.inf else n):
            self._draw(int(n))
        rows, self.queue = self.queue[: int(n)], self.queue[int(n) :]
        self.out |= {
            first_ticket + k: (self.generation, row) for k, row in enumerate(rows.tolist())
        }
        self.parents = self.gaussian.mean[None]
        return self.space.clip(self.drawn[rows])

    def learn(self, points: Points) -> None:
        if not self.leads:
            self.edge = edge_at(self.held, points, self.is_exact)
            self.leads = self.edge == "cliff" or (self.edge == "kink" and self.follows_kinks)
            self.done, self.takes_late_results = not self.leads, self.leads
            if self.edge == "kink" and self.gaussian.sigma == settings.EDGE_FIRST_WIDTH:
                self.gaussian.sigma = settings.KINK_FIRST_WIDTH
            if self.leads:
                self._draw()
            return
        self.held = (self.held + points).best(1)
        self.recent = (self.recent + points)[
            -min(settings.EDGE_MEMORY * (self.space.dims + 2), settings.EDGE_MAX_MEMORY) :
        ]
        rows = np.array([row if of == self.generation else -1 for of, row in self.sent])
        points, rows = points[rows >= 0], rows[rows >= 0]
        if not len(rows):
            return
        self.ranks[rows] = self._true_ranks(points)
        if self.predicted is None and (points.key == points.key[0]).all():
            # A plateau shows no direction, so the search draws back towards its best point.
            self.gaussian.mean = self.held.x[0].copy()
            self.gaussian.sigma *= settings.EDGE_RETREAT
            self.done = bool(points.key[0] == self.held.key[0])
        else:
            rows = rows if self.predicted is None else np.arange(len(self.drawn))
            places = np.sort(self.ranks[rows]).searchsorted(self.ranks[rows]) / len(rows)
            ranked = rows[(places + self.overshoot[rows]).argsort(kind="stable")]
            if len(ranked) > 3:
                self.gaussian.update(self.drawn[ranked])
        self.done = self.done or self.gaussian.has_collapsed
        self._draw()

    def _true_ranks(self, points: Points) -> Array:
        if self.predicted is None:
            return np.sort(points.key).searchsorted(points.key) / len(points)
        beyond = points.f > beyond_the_cliff(self.recent.f)
        among_beyond = np.sort(self.recent.f).searchsorted(points.f) / len(self.recent)
        places = self.predicted.searchsorted(points.f) / len(self.predicted)
        return np.where(beyond, 1 + 0.01 * among_beyond, places)

    def _draw(self, at_least: int = 0) -> None:
        gaussian, recent = self.gaussian, self.recent
        self.generation += 1
        self.drawn = gaussian.sample(self.rng, max(self.size, at_least))
        inside = self.space.clip(self.drawn)
        self.overshoot = gaussian.overshoot(self.drawn, inside)
        found = predicted_ranks(gaussian.whitened(recent.x), recent.f, gaussian.whitened(inside))
        self.ranks, self.predicted = found or (np.zeros(len(inside)), None)
        self.queue = (self.ranks + self.overshoot * bool(found)).argsort(kind="stable")
        self.n_wanted = self.n_evaluated * (1 if found else 2)
