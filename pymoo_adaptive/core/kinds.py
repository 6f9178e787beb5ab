"""The kinds of variable. A search holds each as one number, and users see its value."""

import math
import pickle
import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

KINDS: dict[str, type["Variable"]] = {}
_HASH = re.compile(r" [0-9a-f]{8}$")
_SURROGATE = re.compile("[\ud800-\udfff]")  # as in the name of a file, and not valid in JSON
_ON_GRID = 1e-6  # of a value's size, since single precision rounds that much


@dataclass(eq=False)
class Variable:
    """The base of all kinds. `kind` is stored in files and read in messages, and never changes."""

    kind: ClassVar[str]
    dtype: ClassVar[type] = float
    log: ClassVar[bool] = False  # the search follows its logarithm
    categorical: ClassVar[bool] = False  # its values have no order
    always_bounded: ClassVar[bool] = False  # also with bounded=False
    indexed: ClassVar[bool] = False  # its number is not its value, but counts its values

    options = ()  # type: Any

    name: Any
    low: float
    high: float

    def __init_subclass__(cls) -> None:
        KINDS[cls.kind] = cls

    @property
    def integer(self) -> bool:
        """Whether its number is whole."""
        return self.dtype is not float

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the largest number."""
        return self.low, self.high

    def value(self, number: float) -> Any:
        return self.dtype(number)

    def number(self, value: Any) -> Any:
        return value

    def label(self, number: float) -> Any:
        """The value as JSON holds it."""
        return int(number) if self.integer and number.is_integer() else _plain_number(number)

    def number_of_label(self, label: Any) -> Any:
        return self.number(label)

    def as_in(self, stored: "Variable") -> "Variable":
        """Itself, with its options under the labels that a journal's variable gave them."""
        return self

    def as_json(self) -> dict[str, Any]:
        bounds = {"low": _plain_number(self.low), "high": _plain_number(self.high)}
        return {"kind": self.kind, "integer": self.integer, **bounds}

    def difference(self, stored: dict[str, Any], by_content: bool) -> str:
        """How a stored variable differs from this one. What it does not say is taken to agree."""
        now = self.as_json()
        old = now | stored
        if (old["kind"], old["integer"]) != (self.kind, self.integer):
            kind = stored.get("kind", Integer.kind if old["integer"] else Real.kind)
            return f"{self.name} is {kind} there, and {self.kind} here"
        for key, words in (("contents", "options"), ("options", "options"), ("step", "step")):
            theirs, ours = old.get(key), now.get(key)
            if key == "contents" and theirs and ours:
                theirs, ours = _shown(theirs, by_content), _shown(ours, by_content)
            if theirs != ours:
                order = ". Their order counts too" * (words == "options")
                return f"{self.name} has the {words} {theirs} there, not {ours}{order}"
        theirs, ours = old.get("codes", []), now.get("codes", [])
        if theirs != ours and sorted(theirs) == sorted(ours):
            return f"{self.name} has its options in another order there"
        theirs, ours = (np.array([one["low"], one["high"]], float) for one in (old, now))
        if self.integer and not self.indexed:
            theirs, ours = (np.floor(pair * [-1, 1]) * [-1, 1] + 0.0 for pair in (theirs, ours))
        if (theirs != ours).any():
            return (
                f"{self.name} has the lower and upper bounds {theirs.tolist()} there, not "
                f"{ours.tolist()}"
            )
        return ""


class Real(Variable):
    kind = "a real number"


class LogReal(Variable):
    kind, log = "a real number on a log scale", True


class Integer(Variable):
    kind, dtype = "an integer", int


class LogInteger(Variable):
    kind, dtype, log = "an integer on a log scale", int, True


class Binary(Variable):
    kind, dtype, always_bounded = "binary", bool, True


class Category(Variable):
    kind, dtype, categorical = "a category", int, True


@dataclass(eq=False)
class Stepped(Variable):
    """Takes the values `low`, `low + step` and so on, up to `high`."""

    kind, dtype, indexed = "a number in steps", int, True

    step: float

    @property
    def ends(self) -> tuple[float, float]:
        return 0.0, float(np.floor(self.number(self.high)))

    def value(self, number: float) -> Any:
        # In decimals, so that three steps of 0.1 give 0.3.
        low, step, count = (Decimal(repr(x)) for x in (self.low, self.step, float(number)))
        is_whole = low % 1 == step % 1 == count % 1 == 0
        return (int if is_whole else float)(low + count * step)

    label = value

    def number(self, value: Any) -> Any:
        count = (value - self.low) / self.step
        leeway = min(_ON_GRID * max(abs(value) / self.step, 1), 0.01)
        return np.rint(count) if abs(count - np.rint(count)) <= leeway else count

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {"step": self.step}


@dataclass(eq=False)
class Choice(Variable):
    """One of `options`. `contents` has a text for each that tells even two objects apart.

    Where it does not, as for two lambdas, `codes` has a hash of each option's code.
    """

    kind, dtype, categorical, always_bounded, indexed = "a choice", int, True, True, True

    options: list[Any] = field(default_factory=list)
    contents: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)

    @cached_property
    def labels(self) -> list[Any]:
        """Each option if JSON can hold it, or else a text that is the same in every process."""
        labels: dict[str, Any] = {}
        for index, option in enumerate(self.options):
            label = option.item() if isinstance(option, np.generic) else option
            if not _is_plain(label):
                listed = isinstance(label, tuple | list) and all(map(_is_plain, label))
                shown = listed or isinstance(label, float | str)
                label = repr(label) if shown else getattr(label, "__name__", type(label).__name__)
            label = f"{label} #{index}" if repr(label) in labels else label
            labels[repr(label)] = label
        return list(labels.values())

    @cached_property
    def _places(self) -> dict[str, int]:
        return {repr(label): index for index, label in enumerate(self.labels)}

    def value(self, number: float) -> Any:
        return self.options[int(number)]

    def number(self, value: Any) -> Any:
        index = self._places.get(repr(value)) if _is_plain(value) else None
        if index is not None and type(self.options[index]) is type(value):
            return index
        # Identity first, since options such as 1 and True are equal.
        for same in (lambda a, b: a is b, np.array_equal, _same_content):
            for index, option in enumerate(self.options):
                if same(option, value):
                    return index
        raise ValueError(f"{self.name}={value!r} is not allowed: use one of {self.options}.")

    def label(self, number: float) -> Any:
        return self.labels[int(number)]

    def number_of_label(self, label: Any) -> Any:
        return self._places[repr(label)]

    def as_json(self) -> dict[str, Any]:
        codes = {"codes": self.codes} if self.codes else {}
        return super().as_json() | {"options": self.labels, "contents": self.contents} | codes

    def as_in(self, stored: Variable) -> Variable:
        if not (isinstance(stored, Choice) and stored.contents):
            return replace(self, options=self.labels)
        keys = [
            one.codes if self.codes and stored.codes else one.contents for one in (self, stored)
        ]
        known = dict(zip(keys[1], stored.options, strict=True))
        # A new object must match no label, whatever its place in the list.
        new = [
            o if _is_plain(o) else text for o, text in zip(self.options, self.contents, strict=True)
        ]
        return replace(self, options=list(map(known.get, keys[0], new)))


class Ordinal(Choice):
    kind, categorical = "a choice among ordered options", False


def _plain_number(number: float) -> Any:
    """JSON has no NaN or infinity. `np.array(..., dtype=float)` reads these forms back."""
    return number if math.isfinite(number) else None if math.isnan(number) else str(number)


def _is_plain(value: Any) -> bool:
    is_finite = type(value) is float and math.isfinite(value)
    is_text = type(value) is str and not _SURROGATE.search(value)
    return value is None or type(value) in (int, bool) or is_finite or is_text


def _same_content(option: Any, value: Any) -> bool:
    """Whether `value` is a copy of an option whose class does not define equality."""
    return type(option) is type(value) and pickle.dumps(option) == pickle.dumps(value)


def _shown(contents: list[str], with_hashes: bool) -> str:
    return f"[{', '.join(text if with_hashes else _HASH.sub('', text) for text in contents)}]"
