"""The fitness that a strategy gives its individuals under constraints."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from deap import base

from pymoo_adaptive.core.points import Outputs


def as_floats(name: str, values: Any) -> list[float]:
    """A number, or any mixture of numbers and arrays, as one flat list."""
    try:
        numbers = []
        for part in values if isinstance(values, (tuple, list)) else [values]:
            if isinstance(part, float):
                numbers.append(float(part))
            else:
                numbers.extend(map(float, np.ravel(part)))
        return numbers
    except (TypeError, ValueError):
        raise TypeError(f"{name} is {values!r}: it must hold only numbers.") from None


def flagged_violation(fitness: Any) -> float:
    """The flags of a `ConstrainedFitness` as one inequality. Numbers keep their size."""
    flags = fitness.constraint_violation
    numbers = np.array(as_floats("constraint_violation", [] if flags is None else flags) or [0.0])
    return float(numbers.max() if (numbers <= 0).all() else np.maximum(numbers, 0).sum())


def has_flags(fitness: Any) -> bool:
    return hasattr(fitness, "constraint_violation")


class FeasibleFirst(base.Fitness):
    """Compares by violation, and then as the user's class does, from which it also derives.

    `values` reads as infinitely bad for an infeasible individual, so that no statistic prefers
    it. `objectives`, `G` and `H` hold what was evaluated.
    """

    plain: type  # the user's class
    G: tuple[float, ...] | None = None
    H: tuple[float, ...] | None = None
    # Whose fitness this is, and what splits the values that are assigned to it.
    owner: Any = None
    constraints: Any = None
    was_pickled = False
    _missed = 0.0

    @property
    def objectives(self) -> tuple[float, ...]:
        return self.getValues()

    @property
    def violation(self) -> float:
        """The sum by which the constraints are missed. A failed evaluation has infinity."""
        total = self._missed + (max(flagged_violation(self), 0) if has_flags(self) else 0)
        return total if math.isfinite(total) else math.inf

    @property
    def values(self) -> tuple[float, ...]:
        if self.valid and self.violation > 0:
            return tuple(-math.copysign(math.inf, weight) for weight in self.weights)
        return self.objectives

    @values.setter
    def values(self, values: Any) -> None:
        if self.constraints is None:
            self.take(as_floats("The fitness", values), None, None)
        else:
            self.take(*self.constraints.split(self.owner, values, len(self.weights)))

    @values.deleter
    def values(self) -> None:
        self.wvalues, self.G, self.H, self._missed = (), None, None, 0.0
        if has_flags(self):
            self.constraint_violation = None

    def take(self, F: Sequence[float], G: Sequence[float] | None, H: Any) -> None:
        """Set all that was evaluated. None stands for constraints that are not known yet."""
        self.setValues(F)
        self.G, self.H = (None if part is None else tuple(part) for part in (G, H))
        G, H = self.G or (), self.H or ()
        self._missed = float(Outputs(0, len(G), len(H)).violation(np.array([[*G, *H]]))[0])
        if not np.isfinite([*F, *G, *H]).all():
            self._missed = math.inf

    def dominates(self, other: Any, obj: slice = slice(None)) -> bool:
        mine, theirs = violation_of(self), violation_of(other)
        return mine < theirs if mine or theirs else base.Fitness.dominates(self, other, obj)

    def __le__(self, other: Any) -> bool:
        return standing(self) <= standing(other)

    def __lt__(self, other: Any) -> bool:
        return standing(self) < standing(other)

    def __eq__(self, other: Any) -> bool:
        return standing(self) == standing(other)

    def __hash__(self) -> int:
        return hash(self.wvalues)

    def __deepcopy__(self, memo: dict[int, Any]) -> "FeasibleFirst":
        twin = type(self)()
        twin.__dict__ = {**vars(self), "owner": memo.get(id(self.owner))}
        if has_flags(self):
            twin.constraint_violation = copy.copy(self.constraint_violation)
        return twin

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[type], dict[str, Any]]:
        # The user's functions may be lambdas.
        kept = {name: v for name, v in vars(self).items() if name not in ("owner", "constraints")}
        self.was_pickled = True
        return feasible_first, (self.plain,), kept


def feasible_first(plain: type) -> FeasibleFirst:
    return _derived_from(plain)()


@lru_cache  # bounded, since DEAP makes a class anew each time that it is unpickled
def _derived_from(plain: type) -> type[FeasibleFirst]:
    # `creator` has a metaclass with other arguments than those of `type`.
    namespace = {"plain": plain, "__module__": __name__}
    return type.__new__(type(plain), plain.__name__, (FeasibleFirst, plain), namespace)


def violation_of(fitness: Any) -> float:
    if isinstance(fitness, FeasibleFirst):
        return fitness.violation
    return max(flagged_violation(fitness), 0) if has_flags(fitness) else 0.0


def standing(fitness: Any) -> tuple[float, tuple[float, ...]]:
    """Greater is better, as DEAP compares."""
    return -violation_of(fitness), fitness.wvalues
