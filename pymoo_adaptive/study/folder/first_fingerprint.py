"""The fingerprint that names the runs in folders of release 0.1.0. It must never change."""

import hashlib
import itertools
import json
import random
import re
from collections.abc import Iterator
from dataclasses import fields
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

# These change how a run is shown or spread over workers, or only remember a result.
_IRRELEVANT = {
    "Algorithm": ("output", "display", "verbose"),
    "Problem": ("cache", "elementwise_runner"),
}
# The arguments of that release. A later one that is at its default changes no run. Our three are
# left out, since they do change.
_COMMON = (
    "bounded max_evals feedback eliminate_duplicates sampling repair termination output display "
    "callback archive evaluator return_least_infeasible save_history verbose seed"
)
_ARGUMENTS = {
    "AdaptiveCuckooSearch": "schedule pop_size alpha beta pa n_offsprings",
    "AdaptiveDifferenceSearch": "schedule updating n_offsprings pop_size alpha beta",
    "BeeColony": "pop_size limit n_offsprings",
    "CuckooSearch": "pop_size alpha beta pa n_offsprings",
    "DifferenceSearch": "updating n_offsprings pop_size alpha beta",
    "DifferentialEvolution": "updating n_offsprings pop_size F CR",
    "FPOMOPSO": "w c1 c2 pop_size archive_size rebound variant merge c3 c4",
    "Firefly": "pop_size alpha beta0 gamma",
    "HybridSurrogatePSO": "max_training pop_size classifier local_search c1 c2 k sigma walk_steps",
    "MOPSO": "w c1 c2 pop_size archive_size rebound",
    "MethodAlgorithm": "",
    "OUPS": "max_training w c1 c2 pop_size n_trials",
    "ParticleSwarm": "updating n_offsprings w c1 c2 pop_size",
    "PredatorPSO": "w c1 c2 pop_size predators radius appetite digestion respawn",
}
_DEPTH = 8
_STEPS = 2_000_000  # it takes exponential time on linked objects
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]{6,}")


def first_fingerprint(value: Any) -> str | None:
    """None for an object that such a folder cannot hold."""
    try:
        description = json.dumps(_describe(value, (), itertools.count()))
    except Exception:
        return None
    return hashlib.sha256(description.encode()).hexdigest()[:32]


def _describe(value: Any, parents: tuple[int, ...], steps: Iterator[int]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, type | ModuleType):
        return value.__name__
    if id(value) in parents or len(parents) > _DEPTH:
        return type(value).__name__
    if next(steps) > _STEPS:
        raise OverflowError
    inner = partial(_describe, parents=(*parents, id(value)), steps=steps)
    if isinstance(value, dict):
        return sorted(([str(key), inner(item)] for key, item in value.items()), key=lambda p: p[0])
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(inner(item)) for item in value)
    if isinstance(value, np.random.Generator):
        return inner(dict(value.bit_generator.state))
    if isinstance(value, np.random.RandomState):
        return inner(value.get_state())
    if isinstance(value, random.Random) and not isinstance(value, random.SystemRandom):
        return inner(value.getstate())
    if hasattr(value, "axes") and hasattr(value, "to_numpy"):  # a table, whose labels matter
        return inner([value.to_numpy(), *value.axes])
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype == object:
            return inner(array.tolist())
        return [array.dtype.name, array.shape, hashlib.sha256(array.tobytes()).hexdigest()]
    if isinstance(value, partial):
        return inner([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return inner([value.__func__, value.__self__])
    if isinstance(value, FunctionType):
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        captured += [item for item in (value.__kwdefaults__ or {}).values() if item is not None]
        return [value.__qualname__, inner([value.__defaults__, captured])]
    if not hasattr(value, "__dict__"):
        text = repr(value)  # a path, a date or a range, unless it shows an address
        return type(value).__name__ if _ADDRESS.search(text) else text
    skipped = [name for cls in type(value).__mro__ for name in _IRRELEVANT.get(cls.__name__, ())]
    skipped += _later_defaults(value)
    state = {name: item for name, item in vars(value).items() if name not in skipped}
    return [type(value).__qualname__, inner(state)]


def _later_defaults(value: Any) -> list[str]:
    for cls in type(value).__mro__:
        if cls.__name__ in _ARGUMENTS and cls.__module__.startswith("pymoo_adaptive."):
            released = f"{_COMMON} {_ARGUMENTS[cls.__name__]}".split()
            later = [field for field in fields(cls) if field.name not in released]
            return [f.name for f in later if repr(getattr(value, f.name)) == repr(f.default)]
    return []
