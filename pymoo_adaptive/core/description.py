"""The one description of a problem. Both front ends build it, and every stored file holds it."""

import reprlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .kinds import KINDS, Choice, Integer, Real, Variable
from .points import Outputs
from .space import Array, Space, as_numbers

_COUNTS = {"n_obj": "n_obj", "n_ieq": "n_ieq_constr", "n_eq": "n_eq_constr"}
_OF_EVERY_VARIABLE = ("low", "high", "integer", "kind")  # stored as lists, and the rest by name


class Variables:
    """Turns rows of numbers into users' points, and back. `named` points are dictionaries."""

    def __init__(self, members: Iterable[Variable], named: bool = False) -> None:
        self.members, self.named = list(members), named
        self.names = [str(variable.name) for variable in self]
        self.low, self.high = np.array([v.ends for v in self], float).reshape(-1, 2).T.copy()
        self.integer = np.array([variable.integer for variable in self], bool)
        self._indexed = [(i, variable) for i, variable in enumerate(self) if variable.indexed]

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Variable]:
        return iter(self.members)

    def space(self, bounded: bool) -> Space:
        """The unit cube. A choice's options are ranked by content, whatever their listed order."""
        ranks = {
            i: np.argsort(variable.contents, kind="stable").astype(float)
            for i, variable in self._indexed
            if isinstance(variable, Choice)
        }
        masks = zip(
            *((bounded or v.always_bounded, v.log, v.categorical) for v in self), strict=True
        )
        binding, log, categorical = masks
        return Space(self.low, self.high, self.integer, binding, log, categorical, ranks)

    def to_points(self, X: Array) -> Array:
        """As pymoo holds them: dictionaries, or the rows of an array of one type."""
        if not self.named:
            return X.astype(self.members[0].dtype)
        points = np.empty(len(X), dtype=object)
        points[:] = [
            {v.name: v.value(x) for v, x in zip(self, row, strict=True)} for row in X.tolist()
        ]
        return points

    def to_lists(self, X: Array) -> list[list[Any]]:
        """As DEAP holds them, with Python's integers where a variable is whole."""
        if not self.integer.any():
            return X.tolist()
        rows = X.astype(object)
        rows[:, self.integer] = X[:, self.integer].astype(int)
        for i, variable in self._indexed:
            rows[:, i] = [variable.value(number) for number in X[:, i].tolist()]
        return rows.tolist()

    def from_points(self, name: str, points: Any) -> Array:
        """The numbers of points in any of those forms. An error calls the points `name`."""
        if self.named:
            keys = [variable.name for variable in self]
            for point in points:
                if not isinstance(point, dict) or not point.keys() >= set(keys):
                    raise ValueError(
                        f"{name} holds {point!r}: each point must be a dictionary with the keys "
                        f"{keys}."
                    )
            rows = [[v.number(point[v.name]) for v in self] for point in points]
            return as_numbers(name, rows).reshape(len(points), len(self))
        X = as_numbers(name, points)
        if X.ndim != 2 or X.shape[1] != len(self):
            raise ValueError(
                f"{name} has shape {X.shape}: each row must have n_var={len(self)} values."
            )
        for i, variable in self._indexed:
            X[:, i] = [variable.number(value) for value in X[:, i].tolist()]
        return X

    def to_labels(self, x: Array) -> dict[str, Any]:
        """One point as JSON holds it."""
        return {
            n: v.label(number) for n, v, number in zip(self.names, self, x.tolist(), strict=True)
        }

    def from_labels(self, point: dict[str, Any]) -> Array:
        return np.array([v.number_of_label(point[str(v.name)]) for v in self], float)


@dataclass
class Description:
    """`signs` has 1 for each objective that the user maximises, and -1 for each other."""

    variables: Variables
    outputs: Outputs
    signs: Sequence[float]

    def as_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"variables": self.variables.names, "options": {}}
        for variable in self.variables:
            for key, value in variable.as_json().items():
                if key in _OF_EVERY_VARIABLE:
                    stored.setdefault(key, []).append(value)
                else:
                    stored.setdefault(key, {})[str(variable.name)] = value
        counts = {key: int(getattr(self.outputs, key)) for key in _COUNTS}
        return stored | counts | {"weights": [int(sign) for sign in self.signs]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Description":
        """The options of a choice come back as their labels."""
        members = []
        for name, facts in zip(stored["variables"], _facts_in(stored), strict=True):
            plain = Integer if facts.pop("integer") else Real
            kind = facts.pop("kind", (Choice if "options" in facts else plain).kind)
            members.append(KINDS[kind](name, **facts))
        outputs = Outputs(*(stored[key] for key in _COUNTS))
        return cls(Variables(members), outputs, [float(sign) for sign in stored["weights"]])

    def difference(self, stored: dict[str, Any], by_content: bool = True) -> str:
        """How a stored description differs from this one, in the user's words. Empty if not at all.

        An older file may say less. Without `by_content`, options that are objects count by type.
        """
        names, facts = self.variables.names, _facts_in(stored)
        if (theirs := stored.get("variables", names)) != names:
            shown = f"{reprlib.repr(theirs)}, not {reprlib.repr(names)}"
            return f"its variables are {shown}" + ". Their order counts too" * self.variables.named
        if facts and len(facts) != len(names):
            return f"it has {len(facts)} variables, not {len(names)}"
        for variable, old in zip(self.variables, facts, strict=False):
            if cause := variable.difference(old, by_content):
                return cause
        return self.difference_of_outputs(stored)

    def difference_of_outputs(self, stored: dict[str, Any]) -> str:
        for key, argument in _COUNTS.items():
            if stored.get(key, count := getattr(self.outputs, key)) != count:
                return f"it has {argument}={stored[key]}, not {count}"
        signs = [float(sign) for sign in stored.get("weights") or self.signs]
        if signs != list(self.signs):
            return f"it has weights with the signs {signs}, not {list(self.signs)}"
        return ""


def _facts_in(stored: dict[str, Any]) -> list[dict[str, Any]]:
    """What a stored description says of each variable."""
    names = stored.get("variables") or range(len(stored.get("low", ())))
    by_name = {key: column for key, column in stored.items() if isinstance(column, dict)}
    return [
        {key: stored[key][place] for key in _OF_EVERY_VARIABLE if key in stored}
        | {key: column[name] for key, column in by_name.items() if name in column}
        for place, name in enumerate(names)
    ]
