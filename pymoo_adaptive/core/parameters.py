"""Declare a parameter once, together with the values that it may take."""

import difflib
import inspect
import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

RUN_KEYWORDS = ("workers", "executor", "timeout", "journal", "trust_journal", "retry_failed")
# Keywords of pymoo's and DEAP's algorithms, which stay behind when a user swaps in one of ours.
_THEIR_NAMES = {"x0": "sampling", "centroid": "sampling", "parent": "sampling"}
_THEIR_NAMES |= {"population": "sampling", "lambda_": "pop_size", "mu": "pop_size"}
_THEIR_SETTINGS = {"crossover", "mutation", "selection", "survival", "mating", "variant", "dither"}
_THEIR_SETTINGS |= {"jitter", "sigma", "restarts", "adaptive", "pertube_best", "n_offsprings"}
_THEIR_SETTINGS |= {"initial_velocity", "max_velocity_rate"}


@dataclass(frozen=True)
class Number:
    """A finite number in a range. A `fixed` one sizes arrays, so it cannot change in a run."""

    low: float = 0
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    optional: bool = False
    fixed: bool = False

    def check(self, name: str, value: Any) -> None:
        if value is None and self.optional:
            return
        kind = Integral if self.whole else Real
        if isinstance(value, bool) or not isinstance(value, kind):
            raise TypeError(f"{name}={value!r} is not allowed: it must be {self}.")
        number: Any = value
        inside = self.low <= number <= self.high and abs(number) < math.inf
        if not inside or (self.positive and number == 0):
            raise ValueError(f"{name}={value!r} is not allowed: it must be {self}.")

    def __str__(self) -> str:
        text = "a whole number" if self.whole else "a finite number"
        if self.low > -math.inf:
            text += " above 0" if self.positive else f" of at least {self.low:g}"
        if self.high < math.inf:
            text += f" and at most {self.high:g}"
        return text + (", or None" if self.optional else "")


@dataclass(frozen=True)
class OneOf:
    """One of a few values or, if `function` describes one, any callable."""

    options: tuple[Any, ...]
    function: str = ""

    def check(self, name: str, value: Any) -> None:
        if self.function and callable(value):
            return
        if not (isinstance(value, str | bool | np.bool_) and value in self.options):
            allowed = [*map(repr, self.options), *filter(None, [self.function])]
            raise ValueError(f"{name}={value!r} is not allowed: use {' or '.join(allowed)}.")


def ruled(default: Any, rule: Any) -> Any:
    """A dataclass field whose value `rule.check(name, value)` must accept."""
    return field(default=default, metadata={"rule": rule})


def number(
    default: float | None, low: float = 0, high: float = math.inf, positive: bool = False
) -> Any:
    """Declare a real parameter in a `Parameters` class. It may be None if its default is.

    Parameters
    ----------
    default : float or None
    low, high : float
        The least and the largest value allowed.
    positive : bool
        Refuse 0.

    Examples
    --------
    >>> @dataclass
    ... class Step(Parameters):
    ...     size: float = number(0.1, high=1)
    >>> Step(size=2)
    Traceback (most recent call last):
    ValueError: size=2 is not allowed: it must be a finite number of at least 0 and at most 1.
    """
    return ruled(default, Number(low, high, positive, optional=default is None))


def count(default: int | None, low: int = 1, fixed: bool = False) -> Any:
    """Declare a whole-number parameter. It may be None if its default is.

    Parameters
    ----------
    default : int or None
    low : int
        The least value allowed.
    fixed : bool
        Refuse changes during a run, as for a number that sizes arrays.

    Examples
    --------
    >>> @dataclass
    ... class Swarm(Parameters):
    ...     pop_size: int = count(20, low=2, fixed=True)
    >>> Swarm(pop_size=1)
    Traceback (most recent call last):
    ValueError: pop_size=1 is not allowed: it must be a whole number of at least 2.
    """
    return ruled(default, Number(low, whole=True, optional=default is None, fixed=fixed))


def choice(default: str, *others: str) -> Any:
    """Declare a parameter that names one of a few alternatives.

    Parameters
    ----------
    default, *others : str
        The alternatives.

    Examples
    --------
    >>> @dataclass
    ... class Links(Parameters):
    ...     shape: str = choice("ring", "star")
    >>> Links(shape="tree")
    Traceback (most recent call last):
    ValueError: shape='tree' is not allowed: use 'ring' or 'star'.
    """
    return ruled(default, OneOf((default, *others)))


def flag(default: bool) -> Any:
    """Declare a parameter that is on or off.

    Parameters
    ----------
    default : bool

    Examples
    --------
    >>> @dataclass
    ... class Selection(Parameters):
    ...     elitist: bool = flag(True)
    >>> Selection(elitist="yes")
    Traceback (most recent call last):
    ValueError: elitist='yes' is not allowed: use True or False.
    """
    return ruled(default, OneOf((True, False)))


def rules_of(parameters: Any) -> dict[str, Any]:
    """The rule of each field of a dataclass that has one."""
    return {f.name: f.metadata["rule"] for f in fields(parameters) if "rule" in f.metadata}


@dataclass(eq=False)
class Checked:
    """A dataclass that refuses unknown keywords and values that break a field's rule."""

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        if kwargs:
            _refuse_unknown(cls, kwargs)
        return super().__new__(cls)

    def __post_init__(self) -> None:
        self._check()

    def _check(self) -> None:
        for name, rule in rules_of(self).items():
            rule.check(name, getattr(self, name))


@dataclass(eq=False)
class Parameters(Checked):
    """Base of a method's parameters, which the method and both front ends inherit.

    Subclass it as a dataclass. The docstring's parameters appear on the exported classes, and
    `number`, `count`, `choice` and `flag` check the values. `Method` has an example.
    """


def _refuse_unknown(cls: type, kwargs: dict[str, Any]) -> None:
    known = inspect.signature(cls.__init__).parameters  # type: ignore[misc]
    if any(p.kind is p.VAR_KEYWORD for p in known.values()):
        return
    names = list(known)[1:]
    if unknown := [name for name in kwargs if name not in names]:
        given = ", ".join(f"{name}={kwargs[name]!r}" for name in unknown)
        hints = dict.fromkeys(_hint(name, names) for name in unknown)
        raise TypeError(
            f"{cls.__name__} has no argument {given}.{''.join(hints)} It takes {', '.join(names)}."
        )


def _hint(name: str, names: list[str]) -> str:
    if _THEIR_NAMES.get(name) in names:
        return f" Give {name} as {_THEIR_NAMES[name]}."
    if name in RUN_KEYWORDS:
        return " That is a keyword of pymoo_adaptive.minimize and deap_adaptive.eaAdaptive."
    if name in ("low", "up", "size") and "termination" in names:
        return " For a DEAP strategy, import the class from deap_adaptive."
    if name in _THEIR_SETTINGS:
        return " It makes its own moves, so leave out another algorithm's operators and settings."
    return "".join(f" Did you mean {n}?" for n in difflib.get_close_matches(name, names, 1))
