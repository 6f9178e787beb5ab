"""Find the data that a function reads besides its arguments."""

import dis
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import takewhile
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their results depend on their arguments alone.
_FAMILIAR = {"numpy", "scipy", "pandas", "sklearn", "autograd", "pymoo", "deap"}
_FAMILIAR |= {"pymoo_adaptive", "deap_adaptive"}
_WRITERS = {"append", "appendleft", "extend", "put", "write"}
_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_OUTSIDE = {"open", "load", "loadtxt", "genfromtxt", "fromfile", "loadmat", "connect", "urlopen"}
_OUTSIDE |= {"environ", "getenv", "subprocess", "system", "Popen", "check_output"}
_OUTSIDE |= {"eval", "exec", "globals", "import_module"}


def is_library(module_name: Any) -> bool:
    """Whether a module is installed, rather than part of the user's program."""
    return isinstance(module_name, str) and _is_library(module_name)


@cache
def _is_library(name: str) -> bool:
    if name.partition(".")[0] in _FAMILIAR or name in sys.builtin_module_names:
        return True
    folders = *site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name not in ("__main__", "__mp_main__") and file.startswith(folders)


def is_unfamiliar(module_name: Any) -> bool:
    """Whether a module is a library that may hold data of its own."""
    root = str(module_name).partition(".")[0]
    return is_library(module_name) and root not in _FAMILIAR and root not in sys.stdlib_module_names


def is_users(function: FunctionType) -> bool:
    # `__module__` will not do, because a decorator copies it from what it wraps.
    return not is_library(function.__globals__.get("__name__"))


def data_read_by(function: FunctionType) -> dict[str, Any]:
    """Its defaults and closure variables and, in the user's own code, globals, by name."""
    code, defaults = function.__code__, function.__defaults__ or ()
    data = dict(zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False))
    data |= function.__kwdefaults__ or {}
    data |= {name: item for name, item in vars(function).items() if not name.startswith("__")}
    scope = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            scope[name] = cell.cell_contents
    scope.pop("__class__", None)
    if not is_users(function):
        return data | scope
    for is_global, name, attributes in _names_read(code):
        source = function.__globals__ if is_global else scope
        if name in source:
            data.update(_through_modules(name, source[name], attributes))
    return data


def outside_reads(function: FunctionType) -> set[str]:
    """The names in its code that suggest data from files, the environment or other programs."""
    return set(_outside_reads(function.__code__))


@lru_cache(maxsize=1024)
def _outside_reads(outer: CodeType) -> set[str]:
    names = {name for code in codes_in(outer) for name in code.co_names}
    found = {name for name in names if name in _OUTSIDE or name.startswith("read_")}
    for code in codes_in(outer):
        imports = (step.argval for step in _steps(code) if step.opname == "IMPORT_NAME")
        found |= {name for name in imports if not is_library(name) or is_unfamiliar(name)}
    return found


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def _through_modules(name: str, value: Any, attributes: tuple[str, ...]) -> dict[str, Any]:
    """`config.SCALE` stands for that value, and not for the whole module."""
    for attribute in attributes:
        if not isinstance(value, ModuleType):
            break
        if is_library(value.__name__):
            item = vars(value).get(attribute)
            if is_unfamiliar(value.__name__) and isinstance(item, int | float | np.ndarray):
                return {f"{name}.{attribute}": item}
            break
        name, value = f"{name}.{attribute}", inspect.getattr_static(value, attribute, None)
    return {name: value}


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


@lru_cache(maxsize=1024)
def _names_read(outer: CodeType) -> list[tuple[bool, str, tuple[str, ...]]]:
    """Globals and closure variables with their attributes, but no mere logs and counters."""
    found = []
    for code in codes_in(outer):
        steps = _steps(code)
        for index, step in enumerate(steps):
            if step.opname not in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_CLASSDEREF"):
                continue
            after = steps[index + 1 : index + 6]
            attributes = [s.argval for s in takewhile(lambda s: s.opname in _ATTRIBUTE, after)]
            if not (attributes and attributes[0] in _WRITERS) and not _counts(step, after):
                found.append(("DEREF" not in step.opname, step.argval, tuple(attributes)))
    return found


def _counts(load: dis.Instruction, after: list[dis.Instruction]) -> bool:
    """Whether the steps are those of `calls += 1` or `calls[0] += 1`."""
    if len(after) < 3 or after[0].opname not in ("LOAD_CONST", "LOAD_SMALL_INT"):
        return False
    if after[1].opname in ("COPY", "DUP_TOP_TWO"):
        return after[1].arg in (2, None)
    adds = after[1].opname == "INPLACE_ADD" or after[1].argrepr == "+="
    return adds and after[2].argval == load.argval
