"""Score an error by the share of targets that it reaches."""

import numpy as np

from ...core.space import Array

DEFAULT_GAPS = np.logspace(2, -8, 51)


def share_reached(errors: Array, gaps: Array = DEFAULT_GAPS) -> Array:
    """The share of `gaps` that each error is within. NaN reaches none."""
    return 1 - np.sort(gaps).searchsorted(errors) / len(gaps)
