"""Measure how wide a search is, and steer a parameter so that the width follows a target.

Equation numbers are those of Kumagai's thesis. Lengths are shares of each variable's range.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .parameters import Checked, Number, OneOf, Parameters, flag, number, ruled, rules_of
from .space import Array

Schedule = str | Callable[[float], float]
SCHEDULES = OneOf(("exponential", "linear"), function="a function of progress")
ANY_NUMBER = Number(-math.inf)


class SearchState(NamedTuple):
    """How wide a search is now, in shares of each variable's range.

    Attributes
    ----------
    perturbation : float
        The root mean square of the latest steps. NaN where no steps are known.
    spread : float
        The mean distance between two points along one coordinate.
    target : float
        The width that feedback aims for. NaN without feedback.
    parameter : float
        The value of the steered parameter. NaN without feedback.

    Examples
    --------
    >>> SearchState(perturbation=0.25, spread=0.75).width
    0.5
    """

    perturbation: float
    spread: float
    target: float = math.nan
    parameter: float = math.nan

    @property
    def width(self) -> float:
        """The mean of perturbation and spread (eq. 5.5), or the spread alone without steps."""
        if math.isnan(self.perturbation):
            return self.spread
        return (self.perturbation + self.spread) / 2


def perturbation(steps: Array) -> float:
    """The root mean square step (eq. 5.1), each coordinate capped at the box's width (5.2)."""
    if not steps.size:
        return math.nan
    total = np.vdot(steps, steps)
    # Below 1 in all, no coordinate needs the cap.
    return math.sqrt((total if total < 1 else np.minimum(steps * steps, 1.0).sum()) / steps.size)


def spread(x: Array) -> float:
    """The mean of `|x_i - x_k|` over all pairs and coordinates (eq. 5.4), by sorting."""
    m, dims = x.shape
    if m < 2 or dims == 0:
        return 0.0
    ordered = x.copy()
    ordered.sort(axis=0)
    return float((_gap_weights(m) @ (ordered[1:] - ordered[:-1])).sum()) / dims


@lru_cache(maxsize=8)
def _gap_weights(m: int) -> Array:
    # The gap after the k-th smallest of m values lies between k (m - k) of the pairs.
    k = np.arange(1, m)
    return k * (m - k) / (m * (m - 1) / 2)


def in_shares(X: Array, low: Array, high: Array) -> Array:
    """The user's points as shares of each range, without the fixed variables."""
    free = high > low
    return (X - low)[:, free] / (high - low)[free]


def extent(x: Array) -> float:
    """The largest minus the smallest coordinate of a first population: the thesis's `w`."""
    return (float(np.ptp(x)) if x.size else 0.0) or 1.0


@dataclass(eq=False)
class Feedback(Checked):
    """Steer one parameter so that the width of the search follows a falling target.

    Use it where a search collapses too early or never settles, and one parameter governs that.
    After each generation the parameter takes one step: towards narrower if the search is at
    least as wide as the target, else towards wider.

    Parameters
    ----------
    parameter : str
        The name of the parameter to steer.
    low, high : float
        The range in which it is kept.
    step : float
        How far it moves at a time.
    schedule : {"exponential", "linear"} or callable
        How the target falls. A function takes the progress, from 0 to 1, and returns the target
        as a share of the first population's extent.
    widens : bool
        Whether raising the parameter widens the search.
    relative : bool
        Whether a step multiplies or divides by `1 + step`. Use it for a size that spans decades.
    start_width, end_width : float
        The first target, and the last of the exponential schedule, as shares of that extent.
    linear_end : float
        The progress at which the linear schedule reaches zero.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, chapters 4 and 5.

    Examples
    --------
    >>> feedback = Feedback("w", low=0.4, high=0.9, step=0.125, schedule="linear")
    >>> feedback.target(progress=0.0)
    0.2
    >>> feedback.adjust(0.75, width=0.3, target=0.2)
    0.625
    """

    parameter: str
    low: float = field(metadata={"rule": ANY_NUMBER})
    high: float = field(metadata={"rule": ANY_NUMBER})
    step: float = field(metadata={"rule": Number(positive=True)})
    schedule: Schedule = ruled("exponential", SCHEDULES)
    _: KW_ONLY
    widens: bool = flag(True)
    relative: bool = flag(False)
    start_width: float = number(0.2, positive=True)
    end_width: float = number(1e-4, positive=True)
    linear_end: float = number(0.95, high=1, positive=True)

    def _check(self) -> None:
        super()._check()
        if not isinstance(self.parameter, str):
            raise TypeError(f"parameter={self.parameter!r} is not allowed: it must be a name.")
        if self.low >= self.high:
            raise ValueError(f"low={self.low} is not allowed: it must be below high={self.high}.")
        if self.relative and self.low <= 0:
            raise ValueError(f"low={self.low} is not allowed: relative steps need it above 0.")

    def target(self, progress: float, extent: float = 1.0) -> float:
        """The width to aim for when the share `progress` of the run has passed."""
        if callable(self.schedule):
            share = self.schedule(progress)
            Number().check(f"schedule({progress:g})", share)
        elif self.schedule == "linear":  # eq. 5.7
            share = max(0.0, self.start_width * (1 - progress / self.linear_end))
        else:  # eq. 5.8
            share = self.start_width * (self.end_width / self.start_width) ** progress
        return share * extent

    def adjust(self, value: float, width: float, target: float) -> float:
        """The parameter's next value (eqs. 5.6 and 7.1)."""
        sign = -1 if (width >= target) == self.widens else 1
        value = value * (1 + self.step) ** sign if self.relative else value + sign * self.step
        return min(max(value, self.low), self.high)

    def _first_value(self, value: float | None) -> float:
        return self.low if value is None else min(max(value, self.low), self.high)

    def _plain(self) -> "Feedback":
        """A copy without what a front end's subclass adds."""
        return Feedback(**{f.name: getattr(self, f.name) for f in fields(Feedback)})

    def _check_fits(self, method: Any) -> None:
        """Refuse a parameter that `method` lacks, or a range that it cannot take."""
        rules = {n: r for n, r in rules_of(method).items() if isinstance(r, Number) and not r.fixed}
        if self.parameter not in rules:
            raise ValueError(
                f"parameter={self.parameter!r} cannot be steered in {type(method).__name__}. "
                f"These can: {', '.join(rules) or 'none'}."
            )
        rule = rules[self.parameter]
        rule.check(f"Feedback on {self.parameter}: low", self.low)
        rule.check(f"Feedback on {self.parameter}: high", self.high)
        Number(whole=rule.whole).check(f"Feedback on {self.parameter}: step", self.step)
        if rule.whole and self.relative:
            raise ValueError(f"relative=True is not allowed: {self.parameter} is a whole number.")


@dataclass(eq=False, kw_only=True)
class Scheduled(Parameters):
    """The parameter that every method with feedback of its own has.

    Parameters
    ----------
    schedule : {"exponential", "linear"} or callable
        How the target width falls. A function takes the progress, from 0 to 1, and returns the
        target as a share of the box.
    """

    schedule: Schedule = ruled("exponential", SCHEDULES)
