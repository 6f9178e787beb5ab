"""Let plain `pickle.load` open the results, algorithms and strategies of release 0.1.0.

Such a pickle imports modules that have moved, and its loader is not ours to replace.
"""

import sys
import warnings
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .codec import revived
from .format1 import FORMER_PATHS, REVISION, UPGRADED, upgrade_state
from .layers import revision_of
from .names import listed_class

_MODULES = {path.partition(":")[0] for path in FORMER_PATHS}
_PACKAGES = {"pymoo_adaptive.methods.adaptive_surrogate"}


class _Arriving:
    """Becomes an object of today's class once its state has been brought up to date."""

    listed: str

    def __setstate__(self, state: dict[str, Any]) -> None:
        name, before = self.listed, dict(state)
        upgrade_state(name, state)
        changed = {key: value for key, value in state.items() if value is not before.get(key)}
        vars(self).update(state | revived(changed, {}))
        arrived: Any = self
        arrived.__class__ = listed_class(name)
        if name == "search" and revision_of(arrived) != REVISION:
            arrived.used_up = True
            warnings.warn(
                "This pickle is of another revision of its method. Its results can be read, but "
                "the run cannot carry on: start a new one with its points as sampling=.",
                stacklevel=2,
            )


def _former_class(module: str, attribute: str) -> Any:
    name = FORMER_PATHS.get(f"{module}:{attribute}")
    if name is None:
        raise AttributeError(f"module {module!r} has no attribute {attribute!r}")
    if name in UPGRADED:
        return type(attribute, (_Arriving,), {"listed": name})
    return listed_class(name)


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _MODULES and name not in _PACKAGES:
            return None
        return ModuleSpec(name, self, is_package=name in _PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_former_class, module.__name__)


def serve_former_modules(*taken: str) -> None:
    """The finder comes last, so it is asked only for modules that do not exist.

    `taken` are former names that another module may have today. It gets the former classes too.
    """
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.append(_Finder())
    for name in taken:
        vars(import_module(name)).setdefault("__getattr__", partial(_former_class, name))
