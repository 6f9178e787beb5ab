"""Kinds of variable that pymoo lacks."""

from collections.abc import Iterable, Set
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from pymoo.core.variable import Choice, Integer, Real

from .core import description, kinds
from .core.parameters import Number
from .core.space import MAX_OPTIONS
from .storage.legacy.former_modules import former_attribute

__getattr__ = partial(former_attribute, __name__)  # for the pickles of release 0.1.0


class _SameAsPymoos(type):
    """pymoo looks up a variable's operators by its exact class, and must find those of its base."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls._pymoos_base()

    def __hash__(cls) -> int:
        return hash(cls._pymoos_base())

    def _pymoos_base(cls) -> type:
        return next(base for base in cls.__mro__ if type(base) is type)


class LogReal(Real, metaclass=_SameAsPymoos):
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

    _kind = kinds.LogReal

    def __init__(self, value: Any = None, bounds: Any = (None, None), **kwargs: Any) -> None:
        super().__init__(value, _checked(self, bounds, Number(positive=True)), **kwargs)
        self.log = True

    def _sample(self, n: int, random_state: Any = None) -> Any:
        return np.clip(np.exp(random_state.uniform(*np.log(self.bounds), size=n)), *self.bounds)


class LogInteger(Integer, metaclass=_SameAsPymoos):
    """A positive whole number that is searched by decades, and reported as an `int`.

    Use it in `vars` for a count that spans orders of magnitude, such as the cells of a mesh.
    pymoo's own algorithms draw their first values by decades, and then move it as any `Integer`.

    Parameters
    ----------
    value : int, optional
        As in pymoo's `Integer`.
    bounds : pair of int
        Both at least 1, and both allowed as values.

    Examples
    --------
    >>> from pymoo_adaptive import as_problem, minimize
    >>> cells = {"cells": LogInteger(bounds=(1, 100_000))}
    >>> problem = as_problem(lambda x: np.log(x["cells"] / 12) ** 2, vars=cells)
    >>> minimize(problem, termination=("n_eval", 30), seed=1).X
    {'cells': 12}
    """

    _kind = kinds.LogInteger

    def __init__(self, value: Any = None, bounds: Any = (None, None), **kwargs: Any) -> None:
        super().__init__(value, _checked(self, bounds, Number(1)), **kwargs)

    def _sample(self, n: int, random_state: Any = None) -> Any:
        space = description.Variables([self._kind("", *self.bounds)]).space(bounded=True)
        return space.decode(random_state.random((n, space.dims)))[:, 0].astype(int)


class Ordinal(Choice, metaclass=_SameAsPymoos):
    """One of several options that have an order. The result holds the option itself.

    Use it in `vars` for catalogue sizes, grades or steps. Our algorithms take neighbours in the
    list to be alike, which they do not for a `Choice`. pymoo's own treat it as a `Choice`.

    Parameters
    ----------
    value : optional
        As in pymoo's `Choice`.
    options : sequence
        Up to 100,000 objects of any type, in their order. A `range` gives steps.

    Examples
    --------
    >>> from pymoo_adaptive import as_problem, minimize
    >>> pipe = {"pipe": Ordinal(options=[25, 32, 40, 50, 65, 80, 100, 125, 150, 200])}
    >>> problem = as_problem(lambda x: abs(x["pipe"] - 70), vars=pipe)
    >>> minimize(problem, termination=("n_eval", 10), seed=1).X
    {'pipe': 65}
    """

    _kind = kinds.Ordinal

    def __init__(self, value: Any = None, options: Any = None, **kwargs: Any) -> None:
        if not isinstance(options, Iterable) or isinstance(options, str | Set):
            raise TypeError(f"options={options!r} is not allowed: list the options in their order.")
        options = list(islice(options, MAX_OPTIONS + 1))
        if not 0 < len(options) <= MAX_OPTIONS:
            raise ValueError(f"An Ordinal needs from 1 to {MAX_OPTIONS:,} options.")
        super().__init__(value, options, **kwargs)


def _checked(variable: Any, bounds: Any, rule: Number) -> tuple[Any, ...]:
    if np.shape(bounds) != (2,):
        raise TypeError(f"bounds={bounds!r} is not allowed: give a lower and an upper bound.")
    for bound in bounds:
        rule.check(f"a bound of a {type(variable).__name__}", bound)
    return tuple(bounds)
