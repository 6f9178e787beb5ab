"""The checkpoint file: a zip of `state.json`, NumPy arrays, and pickles of the user's objects.

A search is stored as the names of its classes and attributes with their plain values. Renaming
one of those changes the format: raise `FORMAT` and migrate in `read_checkpoint`.
"""

import json
import pickle
import warnings
import zipfile
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..core.method import Method
from .files import replacing

FORMAT = 1
# A run carries on exactly without these, so losing one is only worth a warning.
_OPTIONAL = ("callback", "output", "extras")


def write_checkpoint(path: Path, front_end: str, content: dict[str, Any]) -> None:
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        state = {"format": FORMAT, "front_end": front_end, "content": _Writer(archive).put(content)}
        archive.writestr("state.json", json.dumps(state), zipfile.ZIP_DEFLATED)


def read_checkpoint(path: Path, front_end: str, supplied: Mapping[str, Any]) -> dict[str, Any]:
    """The stored content. A pickled object gives way to the `supplied` one of its name."""
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            if archive.testzip() is not None:
                raise zipfile.BadZipFile("a checksum is wrong")
            state = json.loads(archive.read("state.json"))
            version, writer = int(state["format"]), state["front_end"]
        except Exception as error:  # damage shows up as almost any error of zip, zlib or JSON
            raise ValueError(f"{path} is truncated, damaged or no checkpoint: {error}") from error
        if version > FORMAT:
            raise ValueError(
                f"{path} has checkpoint format {version}, and this release reads up to "
                f"{FORMAT}. Upgrade pymoo-adaptive to open it."
            )
        if writer != front_end:
            raise ValueError(f"{path} was written by {writer}: resume it there.")
        return _Reader(archive, path, supplied).get(state["content"])


class _Writer:
    """Turns objects into JSON. Whatever is not a plain value becomes `{kind: ..., "id": n}`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.seen: dict[int, tuple[int, Any]] = {}

    def put(self, value: Any, name: str = "") -> Any:
        if value is None or type(value) in (bool, int, float, str):
            return value
        if type(value) is list:
            return [self.put(item, name) for item in value]
        if id(value) in self.seen:
            return {"same_as": self.seen[id(value)][0]}
        number = len(self.seen)
        self.seen[id(value)] = number, value
        return {**self._describe(value, name, number), "id": number}

    def _describe(self, value: Any, name: str, number: int) -> dict[str, Any]:
        kind = type(value)
        if kind is dict and all(isinstance(key, str) for key in value):
            return {"dict": {key: self.put(item, key) for key, item in value.items()}}
        if kind in (tuple, set):
            return {kind.__name__: self.put(list(value), name)}
        if kind is bytes:
            return {"bytes": value.hex()}
        if isinstance(value, np.random.Generator):
            return {"generator": self.put(dict(value.bit_generator.state))}
        if isinstance(value, np.bool_ | np.integer | np.floating):
            return {"scalar": [value.dtype.name, value.item()]}
        if kind is np.ndarray and value.dtype != object:
            with self.archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)
            return {"array": f"{number}.npy"}
        if isinstance(value, Method) or kind.__module__.startswith(
            ("pymoo_adaptive.core", "pymoo_adaptive.methods")
        ):
            if isinstance(value, tuple):
                return {"named_tuple": [class_path(kind), self.put(list(value))]}
            state = value.__getstate__() if hasattr(value, "__getstate__") else vars(value)
            return {"object": [class_path(kind), self.put(dict(state))]}
        try:
            self.archive.writestr(f"{number}.pickle", pickle.dumps(value, protocol=5))
        except OSError:
            raise
        except Exception as error:  # each unpicklable type raises an error of its own
            return {"missing": str(error)}
        return {"pickle": f"{number}.pickle"}


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: Path, supplied: Mapping[str, Any]) -> None:
        self.archive, self.path, self.supplied = archive, path, supplied
        self.seen: dict[int, Any] = {}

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
            "tuple": lambda: tuple(self.get(body, name)),
            "set": lambda: set(self.get(body, name)),
            "bytes": lambda: bytes.fromhex(body),
            "generator": lambda: _generator(self.get(body)),
            "scalar": lambda: np.dtype(body[0]).type(body[1]),
            "array": lambda: np.load(self.archive.open(body), allow_pickle=False),
            "named_tuple": lambda: find_class(body[0])(*self.get(body[1])),
            "object": lambda: _restored(find_class(body[0]), self.get(body[1])),
        }
        value = builders[kind]() if kind in builders else self._users_object(kind, body, name)
        self.seen[stored["id"]] = value
        return value

    def _users_object(self, kind: str, body: str, name: str) -> Any:
        if name in self.supplied:
            return self.supplied[name]
        reason = body
        if kind == "pickle":
            try:
                return pickle.loads(self.archive.read(body))
            except Exception as error:  # unpickling runs the object's own code
                reason = repr(error)
        message = f"The {name} of the run in {self.path} cannot be restored ({reason})."
        if name not in _OPTIONAL:
            raise ValueError(f"{message} Supply it again: resume(path, {name}=...).")
        warnings.warn(f"{message} The run carries on without.", stacklevel=2)
        return None


def class_path(cls: type) -> str:
    return f"{cls.__module__}:{cls.__qualname__}"


def find_class(path: str) -> Any:
    module, name = path.split(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError) as error:
        raise ValueError(f"The checkpoint needs the class {name} from {module}.") from error


def _restored(cls: type, state: dict[str, Any]) -> Any:
    instance: Any = object.__new__(cls)
    vars(instance).update(state)
    return instance


def _generator(state: dict[str, Any]) -> np.random.Generator:
    bits = getattr(np.random, state["bit_generator"])()
    bits.state = state
    return np.random.Generator(bits)
