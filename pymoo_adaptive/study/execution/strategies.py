"""Run one of our DEAP strategies in a study, as the pymoo algorithm of the same name."""

from collections.abc import Mapping
from dataclasses import fields
from itertools import islice
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from ...adapter.description import variables_of
from ...adapter.start import warm_start
from ...algorithm import MethodAlgorithm
from ...core.description import Variables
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
        if conflict := _conflict(strategy._variables, variables_of(problem)):
            raise ValueError(
                f"The strategy {name!r} does not fit the problem {title!r}: {conflict}"
            )


def _conflict(own: Variables, variables: Variables) -> str:
    """A strategy of plain reals takes the problem's kinds of variable."""
    advice = "Make them agree, or use the class from pymoo_adaptive, which fits any problem."
    if len(own) != len(variables):
        return f"it has size={len(own)}, and the problem has {len(variables)} variables. {advice}"
    for mask, kind in _DECLARED_BY.items():
        ours, theirs = ([bool(getattr(v, mask)) for v in side] for side in (own, variables))
        if any(getattr(v, mask) and not v.indexed for v in own) and ours != theirs:
            return (
                f"it has {mask}={ours}, and the problem has {theirs}. Every algorithm searches "
                f"the problem's variables, so declare each {kind} in its vars."
            )
    spaces = own.space(True), variables.space(True)
    for i, (variable, other) in enumerate(zip(own, variables, strict=True)):
        steps = map(variable.value, range(int(own.high[i]) + 1)) if variable.indexed else None
        if steps and list(islice(steps, len(other.options) + 1)) != other.options:
            return f"variable {i} has a step, so declare it as an Ordinal of the same values."
        for bound, name in (("low", "low"), ("high", "up")):
            mine, its = (getattr(space, bound)[i] for space in spaces)
            if mine != its:
                return f"variable {i} has {name}={mine}, and {its} in the problem. {advice}"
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
            rows = np.atleast_2d(as_numbers("sampling", start))
            start = self._variables.to_points(
                self._strategy._variables.from_points("sampling", rows)
            )
        warm_start(self._search, start, self.problem)
