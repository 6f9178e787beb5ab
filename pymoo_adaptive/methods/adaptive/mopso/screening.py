"""Pick the more promising of many moves by an RBF, where the budget is too small to try all."""

import numpy as np

from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.pareto import pareto_ranks
from pymoo_adaptive.methods.parts.surrogates import FitError
from pymoo_adaptive.methods.parts.surrogates.distances import Anchors
from pymoo_adaptive.methods.parts.surrogates.rbf import CubicRBF


def _ranks(values: Array) -> Array:
    """Of each column, which make a model independent of units and deaf to outliers."""
    return np.column_stack([np.sort(column).searchsorted(column) for column in values.T])


def promising(known: Points, swarm: Array, candidates: Array, n: int) -> Array:
    """The rows of `n` candidates that are predicted to rank best beside the `swarm`.

    Among equals it takes those furthest from the swarm, which fill its gaps and extend it.
    """
    known = known[~known.failed]
    margins = known.outputs.margins(known.constraints)
    ranks = _ranks(np.hstack([known.F, margins])).astype(float)
    n_obj = known.outputs.n_obj
    ranks[:, n_obj:] -= np.count_nonzero(margins <= 0, axis=0) - 0.5  # 0 is still the limit
    try:
        predicted = CubicRBF(known.x, ranks).predict(np.vstack([candidates, swarm]))
    except FitError:
        return np.arange(n)
    fronts = pareto_ranks(Points.placeless(predicted, Outputs(n_obj, margins.shape[1])))
    room = Anchors(swarm).squared_distances(candidates).min(axis=1)
    return np.lexsort((-room, fronts[: len(candidates)]))[:n]
