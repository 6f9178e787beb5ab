"""Take any object apart, one level at a time, without changing it."""

import copyreg
import io
import os
import random
import re
import sys
import warnings
import weakref
from collections import OrderedDict, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property, partial, partialmethod
from types import (
    BuiltinFunctionType,
    FunctionType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any, NamedTuple

import numpy as np

from .reads import data_read_by, is_library, is_unfamiliar, is_users, outside_reads

ATOMS = (type(None), bool, int, float, complex, str, bytes)
# These change how a run is shown or spread over workers, or only remember a result.
_IRRELEVANT = {
    "Algorithm": ("output", "display", "verbose"),
    "Problem": ("cache", "elementwise_runner", "exclude_from_serialization"),
    "Meta": ("__super__",),
    "Delaunay": ("_transform", "_vertex_to_simplex", "_vertex_neighbor_vertices"),
}
# A study's folder finds its runs by fingerprints, so those outlive a new name or a new argument.
_RENAMED = {"MethodStrategy": {"_hall_of_fame": "_famous"}, "LogReal": {"log": "by_decades"}}
_LATER_ARGUMENTS = {"MethodStrategy": ("step",)}  # each with the default None
_LONG = 1000  # a list of more numbers is hashed at once, as an array
_CACHE = re.compile(r"(^|_)(cache|memo)_?$", re.IGNORECASE)
_MACHINERY = {"_thread", "threading", "multiprocessing", "concurrent", "queue", "_queue", "logging"}
_MACHINERY |= {"joblib", "loky", "distributed", "filelock", "tqdm", "asyncio"}
_CHANNELS = {"_io", "tempfile", "_socket", "subprocess", "sqlite3", "mmap"}
_SHARED_DATA = {"BaseProxy", "SynchronizedBase", "SharedMemory", "ShareableList", "Future"}
_NOT_FOR_VALUES = {"__init__", "__post_init__", "__repr__", "__str__", "_abc_impl"}


class Contents(NamedTuple):
    """One level of an object."""

    label: str
    items: Sequence[Any] = ()  # in an order that matters
    named: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    pairs: Sequence[tuple[Any, Any]] = ()  # in no order
    unseen: str = ""  # what else its behaviour may depend on

    def parts(self) -> list[Any]:
        return [*self.items, *self.named.values(), *(x for pair in self.pairs for x in pair)]


def reachable(value: Any) -> Iterator[tuple[Any, Contents]]:
    """Each object in `value` once, but for plain numbers and text."""
    seen, waiting = {}, [value]
    while waiting:
        item = waiting.pop()
        if type(item) not in ATOMS and id(item) not in seen:
            seen[id(item)] = item  # kept alive, so that its id is not used again
            contents = contents_of(item)
            yield item, contents
            waiting += contents.parts()


def contents_of(value: Any) -> Contents:
    try:
        return _take_apart(value)
    except Exception:
        name = type(value).__qualname__
        return Contents(name, unseen=f"a {name}")


def is_resource(value: Any) -> bool:
    """Whether it is a pool, a lock, an open file or the like, which serves but holds no data."""
    roots = {str(cls.__module__).partition(".")[0] for cls in type(value).__mro__}
    if roots.isdisjoint(_MACHINERY | _CHANNELS) or isinstance(value, io.StringIO | io.BytesIO):
        return False
    return is_library(type(value).__module__) and not _is_a(value, "MemorizedFunc")


def is_plain_array(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in "biufcmMSU"


def is_generator(value: Any) -> bool:
    kinds = np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random
    return issubclass(type(value), kinds)


def attributes_of(value: Any) -> dict[str, Any]:
    """Its attributes and slots, over those of the user's classes and what their methods read."""
    classes = type(value).__mro__
    found = _class_data(type(value))
    with suppress(AttributeError):
        found |= object.__getattribute__(value, "__dict__")
    for cls in classes:
        for name, member in vars(cls).items():
            if isinstance(member, MemberDescriptorType) and "__slots__" in vars(cls):
                with suppress(AttributeError):
                    found[name] = member.__get__(value)
            elif isinstance(member, cached_property):
                found.pop(name, None)
        for name in _IRRELEVANT.get(cls.__name__, ()):
            found.pop(name, None)
        for name in _LATER_ARGUMENTS.get(cls.__name__, ()):
            if found.get(name) is None:
                found.pop(name, None)
        if former := _RENAMED.get(cls.__name__):
            found = {former.get(name, name): item for name, item in found.items()}
    return _without_caches(found)


def methods_of(kind: type) -> Iterator[tuple[str, FunctionType]]:
    """The user's own functions in a class, through properties and the like."""
    for name, member in _members(kind):
        for attribute in ("fget", "func", "__func__"):
            if isinstance(member, _METHODS):
                member = getattr(member, attribute, member)
        if isinstance(member, FunctionType):
            yield name, member


_METHODS = property, cached_property, partialmethod, staticmethod, classmethod


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    for cls in reversed(kind.__mro__):
        if not is_library(cls.__module__):
            yield from (pair for pair in list(vars(cls).items()) if pair[0] not in _NOT_FOR_VALUES)


def _class_data(kind: type) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, method in methods_of(kind):
        for key, item in data_read_by(method).items():
            if found.setdefault(key, item) is not item:
                found[f"{key} in {name}"] = item
    code = FunctionType, MemberDescriptorType, *_METHODS
    data = {n: m for n, m in _members(kind) if not n.startswith("__") and not isinstance(m, code)}
    # The prefix keeps a global apart from an attribute of the same name.
    return {f"{name} (in a method)": item for name, item in found.items()} | data


def _without_caches(named: dict[str, Any]) -> dict[str, Any]:
    return {
        str(name): item
        for name, item in named.items()
        if not (_CACHE.search(str(name).split(" ")[0]) and (item is None or isinstance(item, dict)))
    }


def _is_a(value: Any, *names: str) -> bool:
    """By name, so that no library has to be imported."""
    return any(cls.__name__ in names for cls in type(value).__mro__)


def _take_apart(value: Any) -> Contents:
    kind = type(value)
    if kind in (list, tuple):
        if len(value) > _LONG and set(map(type, value)) in ({float}, {int}):
            array = np.array(value)
            if array.tolist() == list(value):  # not if an integer was too large
                return Contents(kind.__name__, [array])
        return Contents(kind.__name__, value)
    if kind in (dict, MappingProxyType):
        return Contents("dict", pairs=list(value.items()))
    if is_plain_array(value):
        return Contents("array")
    if is_resource(value):
        return Contents("None", unseen=f"a {kind.__name__}" if _may_feed_data(value) else "")
    for reader in (_code, _numerical, _container):
        if (contents := reader(value)) is not None:
            return contents
    state = _compiled_state(value) if _is_compiled(kind) else ()
    return Contents(kind.__qualname__, state, attributes_of(value), unseen=_unseen_by(kind))


def _may_feed_data(resource: Any) -> bool:
    if isinstance(resource, io.IOBase):
        return not resource.closed and resource.readable()
    return _is_a(resource, *_SHARED_DATA) or type(resource).__module__ in {*_CHANNELS, "socket"}


def _unseen_by(kind: type) -> str:
    names = {name for _, method in methods_of(kind) for name in outside_reads(method)}
    return _uses(names | {c.__module__ for c in kind.__mro__ if is_unfamiliar(c.__module__)})


def _uses(names: set[str]) -> str:
    return f"what it gets through {', '.join(sorted(names))}" if names else ""


def _code(value: Any) -> Contents | None:
    if isinstance(value, ModuleType):
        name = value.__name__
        is_known = is_library(name) and not is_unfamiliar(name)
        return Contents(name, unseen="" if is_known else _uses({name}))
    if isinstance(value, type):
        return Contents(
            value.__qualname__, named=_without_caches(_class_data(value)), unseen=_unseen_by(value)
        )
    if isinstance(value, FunctionType):
        names = outside_reads(value) if is_users(value) else set()
        names |= {value.__module__} if is_unfamiliar(value.__module__) else set()
        named = _without_caches(data_read_by(value))
        return Contents(value.__qualname__, named=named, unseen=_uses(names))
    if isinstance(value, partial):
        return Contents("partial", [value.func, *value.args], value.keywords)
    if isinstance(value, MethodType | BuiltinFunctionType):
        owner = value.__self__
        if is_resource(owner):
            return Contents("None", [owner])
        function = [value.__func__] if isinstance(value, MethodType) else []
        return Contents(getattr(value, "__name__", "method"), [*function, owner])
    if _is_a(value, "_lru_cache_wrapper", "MemorizedFunc"):
        return Contents("cached", [value.__wrapped__])
    if isinstance(value, np.ufunc) or _is_a(value, "_ArrayFunctionDispatcher"):
        return Contents(value.__name__)
    if _is_a(value, "CDLL", "CFuncPtr", "_Pointer", "c_void_p"):  # these hold addresses
        return Contents("foreign", unseen="a compiled library")
    return None


def _numerical(value: Any) -> Contents | None:
    """Arrays, tables and the like by their values, since their insides vary with their use."""
    name, module = type(value).__qualname__, str(type(value).__module__)
    if isinstance(value, np.ma.MaskedArray):
        return Contents(name, [np.ma.getmaskarray(value), np.asarray(value.filled())])
    if isinstance(value, np.ndarray | np.generic):
        array: Any = np.asarray(value)
        if array.dtype.names:  # field by field, because the padding between them is arbitrary
            return Contents(str(array.dtype.names), [array[field] for field in array.dtype.names])
        return Contents(
            f"array{array.shape}", [array] if is_plain_array(array) else array.ravel().tolist()
        )
    if is_generator(value):
        return Contents(name, _generator_state(value))
    if _is_a(value, "NDFrame") and hasattr(value, "axes"):
        columns = [column for _, column in value.items()] if value.ndim == 2 else [value]
        labels = [*value.axes, value.attrs, value.name if value.ndim == 1 else None]
        return Contents(name, [*labels, *(column.array for column in columns)])
    if module.startswith("pandas") and _is_a(value, "Index", "ExtensionArray"):
        extras = [list(getattr(value, "names", ())), getattr(value.dtype, "categories", None)]
        return Contents("column", [np.asarray(value), *extras])
    if module.startswith("scipy.sparse") and hasattr(value, "tocoo"):
        matrix = value.tocoo(copy=True)
        matrix.sum_duplicates()
        return Contents(f"{name}{matrix.shape}", [matrix.data, *map(np.int64, _coords(matrix))])
    if _is_a(value, "cKDTree"):  # its pickle holds addresses
        return Contents(name, [value.data, value.boxsize])
    if module.startswith("sklearn") and hasattr(value, "get_tree_stats"):  # it counts its queries
        return Contents(name, [part for part in value.__getstate__() if not isinstance(part, int)])
    return None


def _coords(matrix: Any) -> Any:
    return getattr(matrix, "coords", None) or (matrix.row, matrix.col)


def _generator_state(rng: Any) -> list[Any]:
    shared = vars(random)["_inst"], vars(sys.modules["numpy.random.mtrand"])["_rand"]
    if any(rng is other for other in shared) or isinstance(rng, random.SystemRandom):
        return []
    if isinstance(rng, random.Random):
        return [rng.getstate()]
    if isinstance(rng, np.random.RandomState):
        return [rng.get_state(legacy=False)]
    return [getattr(rng, "bit_generator", rng).state]


def _container(value: Any) -> Contents | None:
    name = type(value).__qualname__
    if isinstance(value, Enum):
        return Contents(f"{name}.{value.name}", [value.value])
    if isinstance(value, os.PathLike):
        return Contents("path", [os.fspath(value)], unseen=f"the content of {os.fspath(value)}")
    if isinstance(value, weakref.ref):
        return Contents("reference", [value()])
    if value is os.environ:
        return Contents(name, unseen="the environment")
    if isinstance(value, OrderedDict):
        return Contents(name, list(value.items()), attributes_of(value))
    if isinstance(value, dict):
        default = [value.default_factory] if isinstance(value, defaultdict) else []
        return Contents(name, default, attributes_of(value), list(dict.items(value)))
    if isinstance(value, set | frozenset):
        return Contents(name, pairs=[(member, None) for member in value])
    return None


def _is_compiled(kind: type) -> bool:
    """Whether its instances may hold more than their attributes."""
    bases = [vars(cls) for cls in kind.__mro__[:-1]]
    if any(isinstance(base.get("__new__"), BuiltinFunctionType) for base in bases):
        return not any(cls.__name__ == "SimpleNamespace" for cls in kind.__mro__)
    return bool(bases) and not any("__dict__" in base or "__slots__" in base for base in bases)


def _compiled_state(value: Any) -> list[Any]:
    """What a pickle of it would hold."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:5]]
