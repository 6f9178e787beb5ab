"""Run one of our DEAP strategies in a study, as the pymoo algorithm of the same name."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from ...adapter.start import warm_start
from ...adapter.variables import variables_of
from ...algorithm import MethodAlgorithm
from ...core.front_end import FrontEnd
from ...core.method import Method
from ...core.points import Outputs
from ...core.search import Search
from ...core.space import Space, as_numbers
from ...identity.reads import is_library
from ...storage.tables.start import is_table

_DECLARED_BY = {"integer": "Integer", "log": "LogReal", "categorical": "Choice"}


def is_strategy(member: Any) -> bool:
    return isinstance(member, FrontEnd) and not isinstance(member, Algorithm)


def check_strategy(name: str, strategy: Any, problems: Mapping[str, Problem]) -> None:
    """Refuse a strategy that would not run as it was written."""
    if "_search" in vars(strategy):
        raise ValueError(f"The strategy {name!r} has already started: pass a new one.")
    if strategy.vary is not None:
        raise ValueError(
            f"The strategy {name!r} has vary=, which compare would not apply. Pass a function "
            "that runs it, as deap_adaptive.baselines.Loop(main)."
        )
    for step in ("generate", "update"):
        owners = [cls for cls in type(strategy).__mro__ if step in vars(cls)]
        if len(owners) > 1 and not is_library(owners[0].__module__):
            raise TypeError(
                f"The strategy {name!r} has its own {step}, which compare would not call. Pass "
                "a function that runs it, as deap_adaptive.baselines.Loop(main)."
            )
    for title, problem in problems.items():
        if conflict := _conflict(strategy, variables_of(problem).space(strategy.bounded)):
            raise ValueError(
                f"The strategy {name!r} does not fit the problem {title!r}: {conflict}"
            )


def _conflict(strategy: Any, space: Space) -> str:
    own = strategy._space
    advice = "Make them agree, or use the class from pymoo_adaptive, which fits any problem."
    if own.n_var != space.n_var:
        return f"it has size={own.n_var}, and the problem has {space.n_var} variables. {advice}"
    for mask, kind in _DECLARED_BY.items():
        ours, theirs = getattr(own, mask), getattr(space, mask)
        if np.any(getattr(strategy, mask)) and (ours != theirs).any():
            return (
                f"it has {mask}={ours.tolist()}, and the problem has {theirs.tolist()}. Every "
                f"algorithm searches the problem's variables, so declare each {kind} in its vars."
            )
    for bound, ours, theirs in [("low", own.low, space.low), ("up", own.high, space.high)]:
        for i in np.flatnonzero(ours != theirs):
            return f"variable {i} has {bound}={ours[i]}, and {theirs[i]} in the problem. {advice}"
    return ""


class StrategyAlgorithm(MethodAlgorithm):
    """The strategy makes the search, and the problem gives the variables and the outputs."""

    def __init__(self, strategy: Any) -> None:
        parameters = {f.name: getattr(strategy, f.name) for f in fields(strategy.method)}
        self.__dict__.update(parameters, method=strategy.method)
        self._strategy = strategy
        start = strategy.sampling
        super().__init__(
            bounded=strategy.bounded,
            max_evals=strategy.max_evals,
            sampling=start if start is None or is_table(start) or len(start) else None,
        )

    def _new_method(self, n_var: int) -> Method:
        return self._strategy._new_method(n_var)

    def _new_search(self, space: Space, outputs: Outputs, rng: np.random.Generator) -> Search:
        return self._strategy._new_search(space, outputs, rng)

    def _warm_start(self) -> None:
        start = self.sampling
        if not is_table(start):
            # An individual's fitness need not be that of this problem, so only its point counts.
            start = self._variables.to_pymoo(np.atleast_2d(as_numbers("sampling", start)))
        warm_start(self._search, start, self.problem, self._variables)
