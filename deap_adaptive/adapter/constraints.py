"""Where a strategy's constraints come from: the toolbox, `evaluate`, or a `ConstrainedFitness`."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymoo_adaptive.core.points import Outputs

from .fitness import FeasibleFirst, as_floats, feasible_first, flagged_violation, has_flags

Function = Callable[[Any], Any]
Part = list[float] | None


@dataclass(frozen=True)
class Constraints:
    """A kind that has no function here is returned by `evaluate`, after the objectives.

    A row is the objectives, the inequalities, one more for the flags if `flagged`, and the
    equalities.
    """

    n_ieq: int = 0
    n_eq: int = 0
    flagged: bool = False
    inequalities: Function | None = None
    equalities: Function | None = None

    @classmethod
    def of(cls, toolbox: Any, probe: Any, n_ieq: int, n_eq: int) -> "Constraints":
        """A function of the toolbox is tried on `probe` if the number of its values is 0."""
        n_ieq, inequalities = _counted(toolbox, "constraints", "n_ieq_constr", n_ieq, probe)
        n_eq, equalities = _counted(toolbox, "equalities", "n_eq_constr", n_eq, probe)
        return cls(n_ieq, n_eq, has_flags(probe.fitness), inequalities, equalities)

    def __bool__(self) -> bool:
        return bool(self.n_ieq or self.n_eq or self.flagged)

    def outputs(self, n_obj: int) -> Outputs:
        return Outputs(n_obj, self.n_ieq + self.flagged, self.n_eq)

    def attach(self, individual: Any) -> FeasibleFirst:
        """Give an individual a fitness that takes these constraints."""
        if not isinstance(individual.fitness, FeasibleFirst):
            old, individual.fitness = individual.fitness, feasible_first(type(individual.fitness))
            vars(individual.fitness).update(vars(old))
        individual.fitness.owner, individual.fitness.constraints = individual, self
        return individual.fitness

    def split(self, individual: Any, returned: Any, n_obj: int) -> tuple[list[float], Part, Part]:
        """The objectives, inequalities and equalities, given what `evaluate` returned."""
        values = [] if returned is None else as_floats("What evaluate returned", returned)
        n_ieq = 0 if self.inequalities else self.n_ieq
        n_eq = 0 if self.equalities else self.n_eq
        lacks_values = self.flagged and not values
        if lacks_values or (len(values) == n_obj and not np.isfinite(values).all()):
            return [math.nan] * n_obj, [math.nan] * self.n_ieq, [math.nan] * self.n_eq
        if len(values) != n_obj + n_ieq + n_eq:
            raise ValueError(
                f"evaluate returned {returned!r}: it must return {n_obj + n_ieq + n_eq} numbers, "
                f"the {n_obj} objectives, then {n_ieq} inequalities and {n_eq} equalities."
            )
        G: Part = values[n_obj : n_obj + n_ieq]
        H: Part = values[n_obj + n_ieq :]
        if self.inequalities:
            G = _called(self.inequalities, "constraints", individual, self.n_ieq)
        if self.equalities:
            H = _called(self.equalities, "equalities", individual, self.n_eq)
        return values[:n_obj], G, H

    def evaluate(self, function: Function, individual: Any) -> list[float]:
        """An individual's whole row, so that a worker sends back all of it."""
        returned = function(individual)
        F, G, H = self.split(individual, returned, len(individual.fitness.weights))
        return [*F, *self._columns(individual.fitness, G, H)]

    def columns_of(self, individual: Any) -> list[float]:
        """The constraints of an evaluated individual."""
        fitness = individual.fitness
        G, H = getattr(fitness, "G", None), getattr(fitness, "H", None)
        if G is None and self.inequalities:
            G = _called(self.inequalities, "constraints", individual, self.n_ieq)
        if H is None and self.equalities:
            H = _called(self.equalities, "equalities", individual, self.n_eq)
        if (len(G or ()), len(H or ())) != (self.n_ieq, self.n_eq):
            raise ValueError(
                f"The individual {individual!r} has a fitness, but not the values of its "
                f"{self.n_ieq} inequalities and {self.n_eq} equalities. Use one that a strategy "
                "generated, or leave it without a fitness."
            )
        sent_away = getattr(fitness, "was_pickled", False)
        if self.flagged and sent_away and fitness.constraint_violation is None:
            warnings.warn(
                "An individual came back from another process without constraint_violation, and "
                "counts as feasible. Flags that a worker sets are lost: use eaAdaptive.",
                stacklevel=2,
            )
        return self._columns(fitness, G, H)

    def fill(self, individual: Any, row: Any) -> None:
        """Give an individual the fitness of a row."""
        if not self:
            if not hasattr(row, "__len__"):
                raise TypeError(f"evaluate returned {row!r}: it must return a tuple, as (value,).")
            individual.fitness.values = row
            return
        fitness: Any = self.attach(individual)
        n_obj = len(fitness.weights)
        end = n_obj + self.n_ieq
        fitness.take(row[:n_obj], row[n_obj:end], row[end + self.flagged :])
        if self.flagged and fitness.constraint_violation is None:
            fitness.constraint_violation = [row[end]]

    def row_of(self, individual: Any) -> list[float]:
        objectives = as_floats("A fitness", individual.fitness.getValues())
        return objectives + (self.columns_of(individual) if self else [])

    def _columns(self, fitness: Any, G: Part, H: Part) -> list[float]:
        return [*(G or ()), *([flagged_violation(fitness)] if self.flagged else ()), *(H or ())]


def _called(function: Function, name: str, individual: Any, n: int) -> Part:
    if individual is None:
        return None
    values = as_floats(f"What toolbox.{name} returned", function(individual))
    if len(values) != n:
        raise ValueError(f"toolbox.{name} returned {len(values)} numbers: it must return {n}.")
    return values


def _counted(
    toolbox: Any, name: str, argument: str, n: int, probe: Any
) -> tuple[int, Function | None]:
    function = getattr(toolbox, name, None)
    if function is None or n:
        return n, function
    try:
        returned = function(probe)
    except Exception as error:
        raise ValueError(
            f"toolbox.{name} failed on an individual that was not evaluated, where it is tried "
            f"once to count its values. Give the strategy their number as {argument}=."
        ) from error
    parts = returned if isinstance(returned, tuple | list) else [returned]
    if any(np.asarray(part).dtype == bool for part in parts):
        warnings.warn(
            f"toolbox.{name} is ignored: it returned {returned!r}, and truth values do not say "
            "which way a constraint is missed. Return numbers.",
            stacklevel=2,
        )
        return 0, None
    return len(as_floats(f"What toolbox.{name} returned", returned)), function
