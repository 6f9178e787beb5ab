"""The infill strategies for rugged problems, which perturb some variables of the best point."""

import math

import numpy as np

from pymoo_adaptive.methods.parts.moves import crossover_mask
from pymoo_adaptive.methods.parts.pareto import normalised
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF

from . import settings
from .evidence import Evidence


class RBFScreening:
    """Changes a few variables of the best point in many ways, and lets an RBF pick one.

    This follows DYCORS (Regis and Shoemaker, 2013), but the budget sets the size of the changes.
    """

    def __init__(self) -> None:
        self.turn = 0

    def infill(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        space, t = evidence.space, evidence.progress
        n_best = max(settings.RBF_MAX_POINTS, settings.RBF_MAX_POINTS_PER_VARIABLE * space.dims)
        y = evidence.outputs[:n_best].copy()
        # High values would make the interpolant swing among the low ones.
        ceiling = max(np.quantile(y[:, 0], settings.RBF_VALUE_QUANTILE), 0) or 1
        y[:, 0] = np.minimum(y[:, 0], ceiling)
        model = CubicRBF(evidence.x[:n_best], y)
        wanted = settings.RBF_CANDIDATES_PER_VARIABLE * space.dims
        shape = min(wanted, settings.RBF_MAX_CANDIDATES), space.dims
        length = settings.RBF_COOLING_STEPS
        cooling = 1 - math.log(1 + length * t) / math.log(1 + length)
        rate = min(1, settings.RBF_FIRST_VARIABLES_CHANGED / space.dims) * cooling
        for _ in range(n):
            jitter = rng.uniform(*settings.RBF_PROGRESS_JITTER)
            sigma = settings.RBF_FIRST_SIGMA * settings.RBF_SIGMA_DECAY ** (t + jitter)
            steps = sigma * rng.standard_normal(shape) * crossover_mask(rng, shape, rate)
            x = space.encode(space.decode(evidence.best + steps, rng))
            predicted, (distance, risky) = model.predict(x), evidence.inspect(x)
            weight = settings.RBF_EXPLOITATION[self.turn % len(settings.RBF_EXPLOITATION)]
            self.turn += 1
            score = weight * normalised(predicted[:, 0]) + (1 - weight) * normalised(-distance)
            violation = np.maximum(predicted[:, 1:], 0).sum(axis=1)
            too_near = distance < settings.RBF_MIN_DISTANCE * sigma
            evidence.chosen.append(x[np.lexsort((score, violation, risky, too_near))[0]])


class CoordinateMutation:
    """Sets one variable of the best point far from the values it has had. It needs no model."""

    def __init__(self) -> None:
        self.turn = 0

    def infill(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        dims = evidence.space.dims
        differs = np.abs(evidence.x - evidence.best) > settings.MUTATION_SAME_VALUE
        alike = differs.sum(axis=1) <= max(1, dims // 2)
        for _ in range(n):
            variable = self.turn % dims
            self.turn += 1
            x = np.tile(evidence.best, (settings.MUTATION_CANDIDATES, 1))
            x[:, variable] = rng.random(settings.MUTATION_CANDIDATES)
            x = evidence.space.snap(x)
            pending = [point[variable] for point in evidence.chosen[: evidence.n_pending]]
            taken = np.append(evidence.x[alike, variable], pending)
            gaps = np.abs(x[:, variable, None] - taken).min(axis=1)
            evidence.chosen.append(x[np.lexsort((-gaps, evidence.inspect(x)[1]))[0]])
