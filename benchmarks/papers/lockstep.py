"""Many runs of the thesis's own two methods at once, so that its tables take minutes, not days.

Their populations are small, so a run's time goes into Python's calls. Here each call serves every
run. The moves and the feedback are the library's, and a test checks that one run here finds the
same value as the class does.
"""

from functools import cache

import numpy as np

from pymoo_adaptive.core.feedback import Feedback, extent, perturbation, spread
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts import moves
from pymoo_adaptive.problems import ThesisProblem


class Runs:
    """Unbounded populations in unit coordinates: one for each `beta`, all with one `feedback`."""

    def __init__(
        self, problem: ThesisProblem, size: int, beta: Array, feedback: Feedback | None, seed: int
    ) -> None:
        self.problem, self.beta, self.feedback = problem, beta.astype(float), feedback
        self.rng, self.each = np.random.default_rng(seed), np.arange(len(beta))
        self.width = problem.xu[0] - problem.xl[0]
        self.x = self.rng.random((len(beta), size, problem.n_var))
        self.f = self.evaluate(self.x.reshape(-1, problem.n_var)).reshape(len(beta), size)
        self.extents = [extent(x) for x in self.x]

    def evaluate(self, x: Array) -> Array:
        out: dict[str, Array] = {}
        self.problem._evaluate(self.problem.xl + x * self.width, out)
        return out["F"]

    def challenge(self, rows: Array, x: Array, f: Array) -> None:
        wins = np.flatnonzero(f < self.f[self.each, rows])
        self.x[wins, rows[wins]], self.f[wins, rows[wins]] = x[wins], f[wins]

    def steer(self, steps: Array, progress: float) -> None:
        assert self.feedback is not None
        target = self.feedback.target(progress)
        self.beta[:] = [
            self.feedback.adjust(beta, (perturbation(step) + spread(x)) / 2, target * first)
            for beta, step, x, first in zip(
                self.beta.tolist(), steps, self.x, self.extents, strict=True
            )
        ]


def cuckoo_search(runs: Runs, budget: int, alpha: float) -> Array:
    """Each run's best value."""
    rng, (n, size, dims), scales = runs.rng, runs.x.shape, None
    scale_of = cache(moves.levy_scale)
    for n_eval in range(size + 1, budget + 1):
        if scales is None or runs.feedback:
            scales = np.array([[scale_of(beta)] for beta in runs.beta.tolist()])
        parents = runs.x[runs.each, moves.pick(rng, size, n)]
        steps = alpha / runs.width * moves.levy_step(rng, (n, dims), runs.beta[:, None], scales)
        flights = parents + steps
        runs.challenge(moves.pick(rng, size, n), flights, runs.evaluate(flights))
        if runs.feedback:
            runs.steer(steps, n_eval / budget)
    return runs.f.min(axis=1)


def difference_search(runs: Runs, budget: int, alpha: float) -> Array:
    """Each run's best value, with `shared_factors`."""
    rng, (n, size, dims), each = runs.rng, runs.x.shape, runs.each[:, None]
    rows, all_rows = np.arange(size), np.tile(np.arange(size), n)
    for n_eval in range(2 * size, budget + 1, size):
        x, f = runs.x, runs.f
        n_better = (f[:, None] < f[:, :, None]).sum(axis=2)
        picks = moves.pick(rng, n_better.ravel(), n * size).reshape(n, size)
        better = x[each, np.where(n_better, f.argsort(axis=1, kind="stable")[each, picks], rows)]
        other = x[each, moves.pick_other(rng, size, all_rows).reshape(n, size)]
        beta = runs.beta[:, None, None]
        steps = moves.difference_step(rng, x, better, other, alpha, beta, shared_factors=True)
        trials = x + steps
        values = runs.evaluate(trials.reshape(-1, dims)).reshape(n, size)
        wins = values < f
        x[wins], f[wins] = trials[wins], values[wins]
        if runs.feedback:
            runs.steer(steps, n_eval / budget)
    return runs.f.min(axis=1)
