"""The advisers for rugged problems: an RBF that screens candidates, and plain probes."""

import math

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.moves import crossover_mask
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF

from .evidence import Evidence

# Taken in turn: the weight of a good prediction against that of a distance from known points.
_EXPLOITATION = (0.5, 0.8, 0.95, 1.0)


class RBFScreening:
    """Changes a few variables of the best point in many ways, and lets an RBF pick one.

    This follows DYCORS (Regis and Shoemaker, 2013), but the budget sets the size of the changes.
    """

    def __init__(self) -> None:
        self.turn = 0

    def advise(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        space, t = evidence.space, evidence.progress
        n_best = max(300, 3 * space.dims)
        y = evidence.outputs[:n_best].copy()
        # High values would make the interpolant swing among the low ones.
        y[:, 0] = np.minimum(y[:, 0], max(np.quantile(y[:, 0], 0.75), 0) or 1)
        model = CubicRBF(evidence.x[:n_best], y)
        shape = min(50 * space.dims, 400), space.dims
        rate = min(1, 20 / space.dims) * (1 - math.log(1 + 200 * t) / math.log(201))
        for _ in range(n):
            sigma = 0.2 * 0.15 ** (t + rng.uniform(-0.25, 0.25))
            steps = sigma * rng.standard_normal(shape) * crossover_mask(rng, shape, rate)
            x = space.encode(space.decode(evidence.best + steps, rng))
            predicted, (distance, risky) = model.predict(x), evidence.inspect(x)
            weight = _EXPLOITATION[self.turn % len(_EXPLOITATION)]
            self.turn += 1
            score = weight * _in_range(predicted[:, 0]) + (1 - weight) * _in_range(-distance)
            violation = np.maximum(predicted[:, 1:], 0).sum(axis=1)
            too_near = distance < 0.05 * sigma
            evidence.chosen.append(x[np.lexsort((score, violation, risky, too_near))[0]])


class CoordinateProbing:
    """Sets one variable of the best point far from the values it has had. It needs no model."""

    def __init__(self) -> None:
        self.turn = 0

    def advise(self, evidence: Evidence, rng: np.random.Generator, n: int) -> None:
        dims = evidence.space.dims
        alike = (np.abs(evidence.x - evidence.best) > 0.02).sum(axis=1) <= max(1, dims // 2)
        for _ in range(n):
            variable = self.turn % dims
            self.turn += 1
            x = np.tile(evidence.best, (8, 1))
            x[:, variable] = rng.random(8)
            x = evidence.space.snap(x)
            gaps = np.abs(x[:, variable, None] - evidence.x[alike, variable]).min(axis=1)
            evidence.chosen.append(x[np.lexsort((-gaps, evidence.inspect(x)[1]))[0]])


def _in_range(values: Array) -> Array:
    return (values - values.min()) / (np.ptp(values) or 1)
