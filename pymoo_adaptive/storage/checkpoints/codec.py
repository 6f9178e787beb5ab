"""Turn objects into JSON, with arrays and pickles as members of a zip archive, and back."""

import warnings
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.method import Method
from ...methods.parts.renamed import RenamedAttributes
from . import pickles
from .names import STATE_CLASSES, class_path, listed_class, listed_name, users_class

# A run carries on exactly without these, so losing one is only worth a warning.
_OPTIONAL = ("callback", "output", "extras", "attributes")
_BIT_GENERATORS = ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")


@dataclass(eq=False)
class StoredObject:
    """An object as a file describes it, by the name of its class. `revived` makes it real."""

    name: str
    state: Any


@dataclass
class Lost:
    """Stands in for a part of the working state that could not be pickled or unpickled."""

    name: str


@dataclass
class WithCode:
    """Marks an object that is pickled with its local functions."""

    value: Any


class Writer:
    """Whatever is not a plain value becomes `{kind: ..., "id": n}`.

    `unpicklable` collects the names of the objects that had to be left out.
    """

    def __init__(self, archive: zipfile.ZipFile, folder: str) -> None:
        self.archive, self.folder = archive, folder
        self.seen: dict[int, tuple[int, Any]] = {}
        self.unpicklable: list[str] = []

    def put(self, value: Any, name: str = "") -> Any:
        if value is None or type(value) in (bool, int, float, str):
            return value
        if type(value) is list:
            return [self.put(item, name) for item in value]
        if id(value) in self.seen:
            return {"same_as": self.seen[id(value)][0]}
        number = len(self.seen)
        self.seen[id(value)] = number, value
        return {**self._describe(value, name, f"{self.folder}/{number}"), "id": number}

    def _describe(self, value: Any, name: str, member: str) -> dict[str, Any]:
        kind = type(value)
        if kind is dict and all(isinstance(key, str) for key in value):
            return {"dict": {key: self.put(item, key) for key, item in value.items()}}
        if kind is dict and all(type(key) is int for key in value):
            return {"numbered": self.put([list(value), list(value.values())], name)}
        if kind in (tuple, set):
            return {kind.__name__: self.put(list(value), name)}
        if kind is bytes:
            return {"bytes": value.hex()}
        if isinstance(value, np.random.Generator):
            return {"generator": self.put(dict(value.bit_generator.state))}
        if isinstance(value, np.bool_ | np.integer | np.floating):
            return {"scalar": [value.dtype.name, value.item()]}
        if kind is np.ndarray and value.dtype != object:
            with self.archive.open(f"{member}.npy", "w", force_zip64=True) as file:
                np.save(file, value, allow_pickle=False)
            return {"array": f"{member}.npy"}
        if listed_name(kind) in STATE_CLASSES or isinstance(value, Method):
            return {"object": [listed_name(kind) or class_path(kind), self.put(_state_of(value))]}
        try:
            data = pickles.dumps(value.value if kind is WithCode else value, kind is WithCode)
        except Exception as error:  # each unpicklable type raises an error of its own
            self.unpicklable.append(name)
            return {"missing": str(error)}
        self.archive.writestr(f"{member}.pickle", data)
        return {"pickle": f"{member}.pickle"}


def _state_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(value)
    return dict(value.__getstate__() if hasattr(value, "__getstate__") else vars(value))


class Reader:
    """Reads plain values and pickles. A pickle gives way to the `supplied` object of its name."""

    def __init__(
        self,
        archive: zipfile.ZipFile,
        path: Path,
        supplied: Mapping[str, Any],
        former_paths: Mapping[str, str],
    ) -> None:
        self.archive, self.path, self.supplied = archive, path, supplied
        self.former_paths = former_paths
        self.seen: dict[int, Any] = {}
        self.replaced: set[str] = set()
        self.in_working_state = False

    def get(self, stored: Any, name: str = "") -> Any:
        if isinstance(stored, list):
            return [self.get(item, name) for item in stored]
        if not isinstance(stored, dict):
            return stored
        if "same_as" in stored:
            return self.seen[stored["same_as"]]
        kind, body = next(iter(stored.items()))
        builders: dict[str, Callable[[], Any]] = {
            "dict": lambda: {key: self.get(item, key) for key, item in body.items()},
            "numbered": lambda: dict(zip(*self.get(body, name), strict=True)),
            "tuple": lambda: tuple(self.get(body, name)),
            "set": lambda: set(self.get(body, name)),
            "bytes": lambda: bytes.fromhex(body),
            "generator": lambda: _generator(self.get(body)),
            "scalar": lambda: np.dtype(body[0]).type(body[1]),
            "array": lambda: np.load(self.archive.open(body), allow_pickle=False),
            "object": lambda: StoredObject(
                self.former_paths.get(body[0], body[0]), self.get(body[1])
            ),
        }
        builders["named_tuple"] = builders["object"]  # of format 1
        value = builders[kind]() if kind in builders else self._users_object(kind, body, name)
        self.seen[stored["id"]] = value
        return value

    def working_state(self, stored: Any) -> Any:
        """As `get`, but what cannot be restored is `Lost`, since a method can start without it."""
        self.in_working_state = True
        try:
            return self.get(stored)
        finally:
            self.in_working_state = False

    def unpickled(self, data: bytes) -> Any:
        return pickles.loads(data, self.former_paths)

    def _users_object(self, kind: str, body: str, name: str) -> Any:
        if name in self.supplied:
            self.replaced.add(name)
            return self.supplied[name]
        reason = body
        if kind == "pickle":
            try:
                return self.unpickled(self.archive.read(body))
            except Exception as error:  # unpickling runs the object's own code
                reason = repr(error)
        message = f"The {name} of the run in {self.path} cannot be restored ({reason})."
        if name in _OPTIONAL:
            warnings.warn(f"{message} The run carries on without.", stacklevel=2)
            return None
        if self.in_working_state:
            return Lost(name)
        advice = "Resume it with the versions of pymoo and Python that wrote it."
        if name != "algorithm":
            advice = f"Supply it again: resume(path, {name}=...)."
        raise ValueError(f"{message} {advice}")


class LostStateError(Exception):
    """The working state has a part that is `Lost`."""


def stored_class(name: str) -> Any:
    return listed_class(name) if name in STATE_CLASSES else users_class(name, Method)


def revived(value: Any, made: dict[int, Any]) -> Any:
    """`value` with an instance for each `StoredObject`. No constructor is called."""
    if isinstance(value, Lost):
        raise LostStateError(value.name)
    if id(value) in made:
        return made[id(value)]
    if type(value) is dict:
        result: Any = {key: revived(item, made) for key, item in value.items()}
    elif type(value) in (list, tuple):
        result = type(value)(revived(item, made) for item in value)
    elif isinstance(value, StoredObject):
        cls, state = stored_class(value.name), revived(value.state, made)
        if issubclass(cls, tuple):
            result = cls(*state)
        else:
            result = object.__new__(cls)
            set_state(result, state)
    else:
        return value
    made[id(value)] = result
    return result


def set_state(instance: Any, state: dict[str, Any]) -> None:
    if isinstance(instance, RenamedAttributes):
        instance.__setstate__(state)
    else:
        vars(instance).update(state)


def _generator(state: dict[str, Any]) -> np.random.Generator:
    if state["bit_generator"] not in _BIT_GENERATORS:
        raise ValueError(f"{state['bit_generator']!r} is none of NumPy's generators.")
    bits = getattr(np.random, state["bit_generator"])()
    bits.state = state
    return np.random.Generator(bits)
