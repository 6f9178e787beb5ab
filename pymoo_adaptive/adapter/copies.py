"""Give each run a working copy of its problem, in this process or in another."""

import copy
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from pymoo.core.meta import Meta
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from pymoo.parallelization.dask import DaskParallelization
from pymoo.parallelization.starmap import StarmapParallelization

from ..identity.contents import is_resource, reachable
from ..identity.reads import is_library

Attribute = tuple[Any, str, Any]  # its owner, its name, and the value that it must have
_POOLS = {StarmapParallelization: "starmap", DaskParallelization: "client"}


def own_copy(problem: Any) -> Any:
    """A pool is shared, and so is whatever must not or cannot be copied."""
    parts = _parts(problem)
    shared = [part for part in parts if is_resource(part) or isinstance(part, ModuleType)]
    shared += _runners(parts)
    copies = {id(part): part for part in shared}
    try:
        own = copy.deepcopy(problem, copies)
    except (TypeError, ValueError, NotImplementedError, RuntimeError):
        own = object.__new__(type(problem))
        vars(own).update(vars(problem))
        copies = {id(problem): own}
    else:
        _rejoin_wrappers(own)
    for owner, name, value in _lost_attributes(parts, is_leaving=False):
        if id(owner) in copies:
            vars(copies[id(owner)])[name] = value
    return own


def uses(problem: Any, pool: Any) -> bool:
    """Whether the problem hands its evaluations to this pool."""
    parts = _parts(problem)
    return any(part is pool for part in [*parts, *_parts(_runners(parts))])


class WholeProblem:
    """Comes out of a pickle as `content`, with the attributes that its problem excludes from one.

    `with_dropped` also brings those that a user's own `__getstate__` leaves out.
    """

    def __init__(self, content: Any, problem: Any, with_dropped: bool) -> None:
        self.content, self.problem, self.with_dropped = content, problem, with_dropped

    def __reduce__(self) -> tuple[Any, ...]:
        lost = [
            (owner, name, value)
            for owner, name, value in _lost_attributes(_parts(self.problem), is_leaving=True)
            if self.with_dropped or name in (getattr(owner, "exclude_from_serialization", ()) or ())
        ]
        return _unpack, (self.content, self.problem, lost)


def _unpack(content: Any, problem: Any, lost: list[Attribute]) -> Any:
    _rejoin_wrappers(problem)
    for owner, name, value in lost:
        owner.__dict__[name] = value
    return content


def _parts(value: Any) -> list[Any]:
    return [part for part, _ in reachable(value)]


def _runners(parts: list[Any]) -> list[Any]:
    return [getattr(p, "elementwise_runner", None) for p in parts if isinstance(p, Problem)]


def _lost_attributes(parts: list[Any], is_leaving: bool) -> Iterator[Attribute]:
    for part in parts:
        yield from _left_out(part)
        for runner in _runners([part]):
            # Where the runs are spread over workers, each can do without the problem's pool.
            if _lacks_pool(runner) or (is_leaving and any(_left_out(runner))):
                yield part, "elementwise_runner", LoopedElementwiseEvaluation()


def _lacks_pool(runner: Any) -> bool:
    return any(isinstance(runner, k) and not hasattr(runner, name) for k, name in _POOLS.items())


def _left_out(owner: Any) -> Iterator[Attribute]:
    """The attributes that a copy or a pickle drops, and that nothing brings back."""
    kind = type(owner)
    if isinstance(owner, Problem):
        for name in getattr(owner, "exclude_from_serialization", None) or ():
            yield owner, name, getattr(owner, name, None)
    if hasattr(kind, "__setstate__") or not hasattr(kind, "__getstate__"):
        return
    if isinstance(owner, type) or (is_library(kind.__module__) and kind not in _POOLS):
        return
    if isinstance(state := owner.__getstate__(), dict):
        for name, value in vars(owner).items():
            if state.get(name) is None and value is not None:
                yield owner, name, value


def _rejoin_wrappers(problem: Any) -> None:
    """A wrapper shares its attributes with an inner object, which a copy no longer does."""
    while isinstance(problem, Meta):
        problem.__super__.__dict__ = vars(problem)
        problem = problem.__object__
