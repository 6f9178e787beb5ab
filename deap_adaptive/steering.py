"""Feedback in any DEAP loop."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

from pymoo_adaptive.core.feedback import (
    Feedback,
    SearchState,
    extent,
    in_shares,
    perturbation,
    spread,
)
from pymoo_adaptive.core.parameters import Number
from pymoo_adaptive.core.space import Array, Space, per_variable

from .adapter.individuals import Individual, read_rows


def shares_of(individuals: Sequence[Individual], low: Any, up: Any) -> Array:
    size = len(individuals[0])
    box = Space(per_variable("low", low, size), per_variable("up", up, size))
    return in_shares(read_rows("individuals", individuals, size), box.low, box.high)


def state_of(individuals: Sequence[Individual], low: Any, up: Any, parents: Any) -> SearchState:
    x = shares_of(individuals, low, up)
    if parents is not None and len(parents) != len(x):
        raise ValueError(f"There are {len(parents)} parents: there must be {len(x)}, one for each.")
    steps = x[:0] if parents is None else x - shares_of(parents, low, up)
    return SearchState(perturbation(steps), spread(x))


def searchWidth(
    individuals: Sequence[Individual],
    low: Any,
    up: Any,
    parents: Sequence[Individual] | None = None,
) -> float:
    """The search state: how wide a population is, as a share of each variable's range.

    Register it with `Statistics()` to see a run narrow.

    Parameters
    ----------
    individuals : sequence of individuals
        The population.
    low, up : float or sequence of float
        The ranges to measure against.
    parents : sequence of individuals, optional
        The parent of each. With them the state is the mean of spread and perturbation, and
        without them the spread alone.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, eqs. 5.1 to 5.5.

    Examples
    --------
    >>> from deap import tools
    >>> stats = tools.Statistics()
    >>> stats.register("width", searchWidth, low=0, up=8)
    >>> stats.compile([[1.0], [3.0]])
    {'width': 0.25}
    """
    return state_of(individuals, low, up, parents).width


class SteeredOperator:
    """An operator with one keyword argument under feedback.

    Use it to make a mutation narrow over a run. Register it in the operator's place, and call
    `update` once in each generation. In DEAP's own loops, registering `update` with
    `Statistics()` does that, and logs the parameter.

    Parameters
    ----------
    operator : callable
        Such as `tools.mutGaussian`.
    feedback : Feedback
        Names the argument, and says how to steer it.
    bounds : pair of float or of sequences
        The variables' `low` and `up`, against which the width is measured.
    ngen : int
        The generations over which the target falls.
    **kwargs
        The operator's other arguments, and the first value of the steered one.

    Attributes
    ----------
    value : float
        The steered argument.
    search_state : SearchState
        What the latest `update` saw.

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, chapter 4.

    Examples
    --------
    >>> from deap import tools
    >>> feedback = Feedback("sigma", low=0.1, high=2, step=0.25)
    >>> mutate = SteeredOperator(
    ...     tools.mutGaussian, feedback, bounds=(0, 1), ngen=50, mu=0, sigma=1, indpb=0.5
    ... )
    >>> mutate.update([[0.0], [1.0]]), mutate.update([[0.0], [1.0]])
    (1, 0.75)
    """

    # `Toolbox.register` copies a `__dict__`, whose `value` would then never change.
    __slots__ = (
        "_extent",
        "bounds",
        "feedback",
        "generation",
        "kwargs",
        "ngen",
        "operator",
        "search_state",
        "value",
    )

    def __init__(
        self,
        operator: Callable[..., Any],
        feedback: Feedback,
        bounds: tuple[Any, Any],
        ngen: int,
        **kwargs: Any,
    ) -> None:
        Number(1, whole=True).check("ngen", ngen)
        arguments = inspect.signature(operator).parameters
        if feedback.parameter not in arguments:
            raise ValueError(
                f"parameter={feedback.parameter!r} is no argument of the operator. "
                f"Use one of {', '.join(arguments)}."
            )
        default = arguments[feedback.parameter].default
        first = kwargs.pop(
            feedback.parameter, None if default is inspect.Parameter.empty else default
        )
        Number(-math.inf, optional=True).check(feedback.parameter, first)
        self.operator, self.feedback, self.kwargs = operator, feedback._plain(), kwargs
        self.bounds, self.ngen, self.generation = bounds, ngen, 0
        self.value = feedback._first_value(first)
        self.search_state = SearchState(math.nan, math.nan)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        name = self.feedback.parameter
        if name in kwargs:
            raise TypeError(f"{name}={kwargs[name]!r} would overwrite the value under feedback.")
        return self.operator(*args, **{**self.kwargs, **kwargs, name: self.value})

    def update(
        self, population: Sequence[Individual], parents: Sequence[Individual] | None = None
    ) -> float:
        """Measure a generation, move the argument one step, and return it."""
        state = state_of(population, *self.bounds, parents)
        if not self.generation:
            self._extent = extent(shares_of(population, *self.bounds))
        target = self.feedback.target(min(self.generation / self.ngen, 1.0), self._extent)
        if self.generation:
            self.value = self.feedback.adjust(self.value, state.width, target)
        self.generation += 1
        self.search_state = state._replace(target=target, parameter=self.value)
        return self.value
