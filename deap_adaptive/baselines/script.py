"""Copy a user's DEAP script, for each run and for other processes."""

import builtins
import io
import pickle
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from deap import creator

from pymoo_adaptive.identity.contents import is_resource


def layers(function: Any) -> list[Any]:
    """A function, and each one inside its partials and decorators."""
    inner = getattr(function, "func", None) or getattr(function, "__wrapped__", None)
    return [function, *([] if inner is None else layers(inner))]


def created_classes() -> dict[str, type]:
    return {n: cls for n, cls in vars(creator).items() if isinstance(cls, creator.MetaCreator)}


def _generator(name: str) -> Any:
    return {"random": vars(random)["_inst"], "numpy": vars(np.random.mtrand)["_rand"]}[name]


class _Pickler(cloudpickle.Pickler):
    """Keeps what a plain pickle would break. With `shared`, the copy stays in this process."""

    def __init__(self, file: Any, shared: list[Any] | None) -> None:
        super().__init__(file)
        self.shared = shared

    def persistent_id(self, value: Any) -> int | None:
        if self.shared is None or not (isinstance(value, type | ModuleType) or is_resource(value)):
            return None
        self.shared.append(value)
        return len(self.shared) - 1

    def reducer_override(self, value: Any) -> Any:
        owner = getattr(value, "__self__", None) if callable(value) else None
        for name, module in (("random", random), ("numpy", np.random)):
            # A toolbox that holds `random.uniform` would get a generator that no seed reaches.
            if value is _generator(name):
                return _generator, (name,)
            if owner is _generator(name) and hasattr(module, value.__name__):
                return getattr, (module, value.__name__)
        if isinstance(value, creator.MetaCreator):  # DEAP's own way writes into `creator`
            return creator.MetaCreator, value.reduce_args
        if isinstance(value, MethodType) and is_resource(owner) and "map" in value.__name__:
            return getattr, (builtins, "map")
        return super().reducer_override(value)


def packed(value: Any, shared: list[Any] | None = None) -> bytes:
    file = io.BytesIO()
    _Pickler(file, shared).dump(value)
    return file.getvalue()


def fresh_copy(main: Any) -> Any:
    """`main` with its own copy of the globals that it reads, such as a strategy or a population."""
    shared: list[Any] = []

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, index: int) -> Any:
            return shared[index]

    try:
        with _by_value(sys.modules.get(getattr(layers(main)[-1], "__module__", ""))):
            content = packed(main, shared)
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(
            f"Each run needs its own copy of what the loop reads, but {error}. Create that "
            "object inside the loop's function."
        ) from error
    return Unpickler(io.BytesIO(content)).load()


@contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)
