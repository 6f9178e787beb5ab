"""A problem's variables and outputs, as a journal names them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.space import Array
from .format import plain_numbers

_MEANINGS = {"low": "lower bounds", "high": "upper bounds", "integer": "whole-number variables"}


@dataclass
class Layout:
    """Turns a point's numbers into named values, and back.

    `options` are those of the categorical variables, whose number is an index. `weights` has -1
    for each objective that is minimised, and 1 for each that is maximised.
    """

    low: Array
    high: Array
    integer: Array
    weights: list[float]
    n_ieq: int = 0
    n_eq: int = 0
    names: Sequence[Any] = ()
    options: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.names = [str(name) for name in self.names] or [f"x{i}" for i in range(len(self.low))]
        self.options = {str(name): _labels(options) for name, options in self.options.items()}
        self._whole = [name for name, whole in zip(self.names, self.integer, strict=True) if whole]

    def described(self) -> dict[str, Any]:
        return {
            "variables": self.names,
            "low": plain_numbers(self.low.tolist()),
            "high": plain_numbers(self.high.tolist()),
            "integer": np.asarray(self.integer, bool).tolist(),
            "options": self.options,
            "n_obj": len(self.weights),
            "n_ieq": int(self.n_ieq),
            "n_eq": int(self.n_eq),
            "weights": [int(weight) for weight in self.weights],
        }

    def difference(self, stored: dict[str, Any]) -> str:
        """What sets a journal's problem apart from this one. Empty if nothing."""
        for key, now in self.described().items():
            if stored.get(key) != now:
                return f"its {_MEANINGS.get(key, key)} are {stored.get(key)}, not {now}"
        return ""

    def named(self, x: Array) -> dict[str, Any]:
        point = dict(zip(self.names, plain_numbers(x.tolist()), strict=True))
        for name in self._whole:
            if isinstance(point[name], float) and point[name].is_integer():
                point[name] = int(point[name])
        for name, labels in self.options.items():
            point[name] = labels[point[name]]
        return point

    def numbers(self, point: dict[str, Any]) -> Array:
        indices = {
            name: [repr(label) for label in labels].index(repr(point[name]))
            for name, labels in self.options.items()
        }
        return np.array([indices.get(name, point[name]) for name in self.names], float)


def _labels(options: Any) -> list[Any]:
    """Each option itself if JSON can hold it, or else a text that is the same in every process."""
    labels: list[Any] = []
    for index, option in enumerate(options):
        label = option.item() if isinstance(option, np.generic) else option
        if not _is_plain(label):
            listed = isinstance(label, tuple | list) and all(map(_is_plain, label))
            shown = listed or isinstance(label, float)
            label = repr(label) if shown else getattr(label, "__name__", type(label).__name__)
        labels.append(f"{label} #{index}" if repr(label) in map(repr, labels) else label)
    return labels


def _is_plain(value: Any) -> bool:
    return (
        value is None
        or type(value) in (str, int, bool)
        or (type(value) is float and math.isfinite(value))
    )
