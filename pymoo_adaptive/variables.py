"""A kind of variable that pymoo lacks."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.core.variable import Real

from .core.parameters import Number
from .storage.legacy.former_modules import former_attribute

__getattr__ = partial(former_attribute, __name__)  # for the pickles of release 0.1.0


class _SameAsReal(type):
    """pymoo looks up a variable's operators by its exact class, and must find those of `Real`."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is Real

    def __hash__(cls) -> int:
        return hash(Real)


class LogReal(Real, metaclass=_SameAsReal):
    """A positive real variable that is searched by decades, and reported in its own units.

    Use it in `vars` for a rate, a strength or a size that spans orders of magnitude. Our
    algorithms give each decade an equal part of the search. pymoo's own draw their first values
    that way, and then move it as any `Real`.

    Parameters
    ----------
    value : float, optional
        As in pymoo's `Real`.
    bounds : pair of float
        Both above 0.

    Examples
    --------
    >>> from pymoo_adaptive import as_problem, minimize
    >>> rate = {"rate": LogReal(bounds=(1e-9, 1))}
    >>> problem = as_problem(lambda x: np.log10(x["rate"] / 1e-7) ** 2, vars=rate)
    >>> f"{minimize(problem, termination=('n_eval', 30), seed=1).X['rate']:.0e}"
    '1e-07'
    """

    def __init__(self, value: Any = None, bounds: Any = (None, None), **kwargs: Any) -> None:
        if np.shape(bounds) != (2,):
            raise TypeError(f"bounds={bounds!r} is not allowed: give a lower and an upper bound.")
        for bound in bounds:
            Number(positive=True).check("a bound of a LogReal", bound)
        super().__init__(value, tuple(bounds), **kwargs)
        self.by_decades = True

    def _sample(self, n: int, random_state: Any = None) -> Any:
        return np.clip(np.exp(random_state.uniform(*np.log(self.bounds), size=n)), *self.bounds)
