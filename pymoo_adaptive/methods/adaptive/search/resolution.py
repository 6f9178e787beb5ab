"""Measure how finely a simulator's outputs can be told apart, and fit differences to that.

The idea of probing along a line is Moré and Wild's (2011).
"""

import numpy as np

from pymoo_adaptive.core.space import Array

from . import settings

_OFFSETS = np.array(settings.PROBE_JITTER_OFFSETS + settings.PROBE_OFFSETS)
_FINEST = len(settings.PROBE_JITTER_OFFSETS)


def probe_moves(x: Array) -> Array:
    """Ever longer moves along one line into the box. It follows no axis and no diagonal."""
    direction = np.where(x > 0.5, -1, 1) * (0.3 + np.arange(1, len(x) + 1) * 0.618034 % 0.7)
    return np.outer(_OFFSETS, direction)


def errors_in(changes: Array, lengths: Array, values: Array) -> Array:
    """How far each output is off by rounding or jitter, and 0 if too little to matter.

    `changes` has a row for each of the `probe_moves`, whose `lengths` are as they were evaluated.
    """
    errors = np.zeros(len(values))
    usable = np.isfinite(changes).all(axis=1) & (lengths < 10 * _OFFSETS + 1e-13)
    tiny, rest = np.abs(changes[:_FINEST][usable[:_FINEST]]), np.abs(changes[_FINEST:])
    rest = rest[usable[_FINEST:]]
    if not len(tiny) or len(rest) < 3:
        return errors
    for output, value in enumerate(np.abs(values)):
        jitter, steps = tiny[:, output].max(), np.unique(rest[:, output])
        if jitter > settings.JITTER_SHARE * rest[0, output]:
            errors[output] = jitter / 2
        # The steps of a staircase that is part of the problem are few and high.
        elif not rest[0, output] and len(steps) > 2:
            low = output > 0 or steps[1] < settings.COARSEST_ROUNDING * value
            errors[output] = low * steps[1] / 3
        errors[output] *= errors[output] > settings.FINEST_ROUNDING * value
    return errors


class CoarseDifferences:
    """Central differences, each as long as it takes for the curvature to stand out of the error.

    The objective's error is taken to shrink with its value, as that of printed digits does.
    """

    def __init__(self, errors: Array, value: float, changes: Array, n_variables: int) -> None:
        self.errors, self.value = errors, abs(value)
        with np.errstate(all="ignore"):
            slopes = np.nanmax(np.abs(changes) / _OFFSETS[:, None] * (_OFFSETS > 1e-4)[:, None], 0)
            blurred = np.nan_to_num(np.where(errors > 0, errors / slopes, 0), posinf=1)
        self.shortest = settings.COARSE_CONSTRAINT_ERRORS * blurred[1:].max(initial=0)
        first = settings.COARSE_FIRST_LENGTH * blurred.max() ** (1 / 3)
        self.lengths = self._within_limits(np.full(n_variables, first))

    def _within_limits(self, lengths: Array) -> Array:
        return np.minimum(np.maximum(lengths, max(self.shortest, 1e-9)), settings.COARSE_LONGEST)

    def moves(self, directions: Array) -> Array:
        sizes = np.linalg.norm(directions, axis=1, keepdims=True)
        if not (np.isfinite(sizes) & (sizes > 0)).all():
            return np.diag(self.lengths)
        return directions * (self.lengths[:, None] / sizes)

    def error_at(self, value: float) -> float:
        shrunk = min(abs(value) / self.value, 1) if self.value else 1
        return max(self.errors[0] * shrunk, 1e-15 * abs(value))

    def adapt(self, curvatures: Array, value: float, level: int) -> None:
        """`curvatures` are the second differences that the present lengths gave."""
        wanted = settings.COARSE_LEVELS[level][0] * self.error_at(value)
        factors = np.sqrt(wanted / (np.abs(curvatures) + 1e-300))
        factors = np.clip(np.nan_to_num(factors, nan=1), *settings.COARSE_LENGTH_CHANGE)
        self.lengths = self._within_limits(self.lengths * factors)

    def margins(self, level: int) -> Array:
        """How far inside each constraint to aim."""
        return settings.COARSE_LEVELS[level][1] * self.errors[1:]
