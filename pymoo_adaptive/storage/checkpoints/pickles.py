"""Pickle users' objects so that what they hold of ours survives a move, and nothing drops out."""

import io
import marshal
import pickle
import sys
from collections.abc import Mapping
from types import CodeType
from typing import Any

import cloudpickle
import numpy as np

from .names import listed_class, listed_name


def _array_with_attributes(kind: type, array: Any, attributes: dict[str, Any]) -> Any:
    restored = array.view(kind)
    vars(restored).update(attributes)
    return restored


def _code_of_python(version: str, code: bytes) -> Any:
    if version != sys.implementation.cache_tag:  # another Python's bytecode can crash this one
        raise pickle.UnpicklingError(f"it holds functions that were compiled by {version}")
    return marshal.loads(code)


# Pickles call these by name, whichever module they are in today.
_BUILDERS = {f.__name__: f for f in (listed_class, _array_with_attributes, _code_of_python)}


def _reduced(value: Any) -> Any:
    if isinstance(value, type) and (name := listed_name(value)):
        return listed_class, (name,)
    # NumPy leaves out a subclass's attributes, such as the size of pymoo's `Archive`.
    if type(value).__reduce__ is np.ndarray.__reduce__ and getattr(value, "__dict__", None):
        return _array_with_attributes, (type(value), value.view(np.ndarray), vars(value))
    return NotImplemented


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return _reduced(value)


class _CodePickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return _code_of_python, (sys.implementation.cache_tag, marshal.dumps(value))
        reduced = _reduced(value)
        return super().reducer_override(value) if reduced is NotImplemented else reduced


class _Unpickler(pickle.Unpickler):
    former_paths: Mapping[str, str]

    def find_class(self, module: str, name: str) -> Any:
        if listed := self.former_paths.get(f"{module}:{name}"):
            return listed_class(listed)
        if module.startswith("pymoo_adaptive.") and name in _BUILDERS:
            return _BUILDERS[name]
        if module.startswith("numpy._core") and np.__version__.startswith("1."):
            module = module.replace("._core", ".core", 1)  # written under NumPy 2
        return super().find_class(module, name)


def dumps(value: Any, with_code: bool = False) -> bytes:
    """`with_code` also takes local functions, which ties the result to this version of Python."""
    file = io.BytesIO()
    (_CodePickler if with_code else _Pickler)(file, protocol=5).dump(value)
    return file.getvalue()


def loads(data: bytes, former_paths: Mapping[str, str]) -> Any:
    """`former_paths` maps the paths of classes that have moved to their listed names."""
    unpickler = _Unpickler(io.BytesIO(data))
    unpickler.former_paths = former_paths
    return unpickler.load()
