"""What Gaussian processes believe of each output, around one of the best points."""

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.gaussian_process import (
    GaussianProcess,
    Warp,
    constraint_warps,
    first_hyperparameters,
    objective_warps,
)

from . import settings
from .walls import Walls


def features(space: Space, x: Array) -> tuple[Array, Array]:
    """A column for each number and for each option of a category, and the variable of each."""
    categories = np.flatnonzero(space.unordered)
    if not len(categories):
        return x, np.arange(space.dims)
    numbers, counts = np.flatnonzero(~space.unordered), space.counts[categories].astype(int)
    options = [
        (x[:, [variable]] * count).astype(int).clip(0, count - 1) == np.arange(count)
        for variable, count in zip(categories, counts, strict=True)
    ]
    columns = np.hstack([x[:, numbers], settings.OPTION_DISTANCE * np.hstack(options)])
    return columns, np.append(numbers, np.repeat(categories, counts))


class Hyperparameters:
    """Those of each output, which are kept from one fit to the next and renewed in turn."""

    def __init__(self, dims: int, n_outputs: int, noisy: bool) -> None:
        self.noisy = noisy
        self.values = np.tile(first_hyperparameters(dims, noisy), (n_outputs + 1, 1))
        self.values[-1] = first_hyperparameters(dims, True)  # whether a point fails may be chance
        self.renewed_at = np.zeros(n_outputs + 1)
        self.n_renewals = np.zeros(n_outputs + 1, dtype=int)

    def renew(self, models: dict[int, GaussianProcess], n_known: int, n_points: int) -> None:
        """Those that the data have outgrown most, at a bounded cost for each of `n_points`."""
        oldest_first = sorted(models, key=lambda k: self.renewed_at[k])
        for output in oldest_first[: settings.RENEWALS_PER_POINT * n_points]:
            model, last = models[output], self.renewed_at[output]
            if n_known - last < settings.RENEWAL_GROWTH * len(model.z):
                continue
            noisy = self.noisy or output == len(self.values) - 1
            starts = [self.values[output]]
            if self.n_renewals[output] % settings.FRESH_START_EVERY == 1:
                starts.append(first_hyperparameters(model.n_variables, noisy))
                # The likelihood often has one peak with little of the quadratic and one with much.
                much = settings.FRESH_QUADRATIC
                starts[-1][-2] = much * (self.values[output, -2] < much / 2)
            model.optimise(starts, noisy, settings.RENEWAL_STEPS)
            self.values[output], self.renewed_at[output] = model.hyperparameters, n_known
            self.n_renewals[output] += 1


class Posterior:
    """A model for each objective and constraint that varies, and one of where evaluations fail.

    They learn from the `known` points nearest to `focus`.
    """

    walls: Walls | None = None  # around the failures, if they are not scattered

    def __init__(
        self,
        space: Space,
        archive: Points,
        focus: Array,
        hyperparameters: Hyperparameters,
        n_known: int,
        n_points: int,
        size: int,
    ) -> None:
        self.space, self.outputs = space, archive.outputs
        self.is_local = len(archive) > size
        columns, variables = features(space, archive.x)
        if self.is_local:
            offsets = columns - features(space, focus[None])[0]
            offsets /= np.exp(hyperparameters.values[0, :-2]).clip(*settings.NEARNESS)[variables]
            nearest = np.sort((offsets * offsets).sum(axis=1).argsort(kind="stable")[:size])
            archive, columns = archive[nearest], columns[nearest]
        self.known, failed = archive[~archive.failed], archive.failed
        self.centre = columns.mean(axis=0)
        self.width = min(np.sqrt(12 * columns.var(axis=0).mean()), 1) if self.is_local else 1.0
        self.width = max(self.width, 1e-12)
        z = (columns - self.centre) / self.width

        values = np.hstack([self.known.F, self.known.constraints])
        self.models: dict[int, GaussianProcess] = {}

        def add_model(output: int, z: Array, y: Array, warps: list[Warp]) -> None:
            if y.min() < y.max():
                kept = hyperparameters.values[output]
                self.models[output] = GaussianProcess(z, y, variables, warps, kept)

        for output, y in enumerate(values.T):
            try:
                warps = objective_warps(y) if output < self.outputs.n_obj else constraint_warps(y)
                add_model(output, z[~failed], y, warps)
            except FitError:
                continue
        if not self.models:
            raise FitError("No output varies.")
        self.failure = len(values.T)
        if failed.any():
            add_model(self.failure, z, failed - 0.5, [Warp(0, 1)])
        hyperparameters.renew(self.models, n_known, n_points)
        self.believe(archive.x[failed])  # trying a failed point again would teach nothing

    def located(self, x: Array) -> Array:
        return (features(self.space, x)[0] - self.centre) / self.width

    def believe(self, x: Array) -> None:
        for output, model in self.models.items():
            if output != self.failure:
                model.believe(self.located(x))

    def is_likely_feasible(self, z: Array) -> Array:
        return self.log_feasibility(z) > np.log(0.5)

    def log_feasibility(self, z: Array) -> Array:
        """The logarithm of the chance that each point succeeds and meets all constraints."""
        from scipy.special import log_ndtr

        outputs, total = self.outputs, np.zeros(len(z))
        for output, model in self.models.items():
            if output < outputs.n_obj:
                continue
            mean, deviation = model.predict(z)
            if output == self.failure:
                total += log_ndtr(-mean / np.hypot(deviation, model.noise))
            elif output < outputs.n_obj + outputs.n_ieq:
                total += log_ndtr((model.warp(np.array(outputs.ieq_tolerance)) - mean) / deviation)
            else:  # an equality is met within a band that is narrow beside the deviation
                spread = np.hypot(deviation, model.warp(np.array(outputs.eq_tolerance)))
                total -= (mean / spread) ** 2 / 2 + np.log(spread)
        return total
