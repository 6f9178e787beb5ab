"""What pymoo's objects silently lose in a pickle, and whether a problem is the stored one."""

import copy
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.util.archive import Archive

from ..identity.identity import Identity, identity_of
from .populations import STANDARD

# What pymoo's runners leave out of a pickle.
_CONNECTIONS = {
    "StarmapParallelization": ("starmap", "pool"),
    "DaskParallelization": ("client", "Dask client"),
}


def problem_identity(problem: Problem) -> Identity:
    variables = getattr(problem, "vars", None)
    options = variables and {name: getattr(v, "options", None) for name, v in variables.items()}
    return identity_of(problem, options)


def with_inner_problems(problem: Any, depth: int = 4) -> Iterator[Any]:
    yield problem
    for inner in vars(problem).values() if depth else ():
        if isinstance(inner, Problem) and inner is not problem:
            yield from with_inner_problems(inner, depth - 1)


def lost_by_pickling(problem: Problem, already: bool) -> list[str]:
    """What a pickle takes from the problem or, if it came out of one `already`, has taken."""
    lost = []
    for part in with_inner_problems(problem):
        for name in part.exclude_from_serialization or ():
            if (getattr(part, name, None) is None) == already:
                lost.append(f"attribute {name}")
        runner = part.elementwise_runner
        for kind in type(runner).__mro__:
            attribute, label = _CONNECTIONS.get(kind.__name__, ("", ""))
            if attribute and hasattr(runner, attribute) != already:
                lost.append(label)
    return list(dict.fromkeys(lost))


def with_its_settings(archive: Any) -> Any:
    """Format 1 kept an archive's members but not its size or truncation."""
    if not isinstance(archive, Archive) or hasattr(archive, "max_size"):
        return archive
    vars(archive).update(vars(type(archive)()))
    warnings.warn(
        f"The checkpoint holds the archive's members but not its settings, so it goes on with "
        f"those of {type(archive).__name__}(). Set max_size on it if you had another.",
        stacklevel=3,
    )
    return archive


def gives_again(problem: Problem, points: Population) -> bool | None:
    """Whether a copy of the problem gives the points their values. None if it cannot be told."""
    X, *values = points.get("X", *STANDARD)
    try:
        twin = copy.deepcopy(problem)
        twin.callback = None
        first, second = (
            np.hstack(twin.evaluate(X.copy(), return_values_of=list(STANDARD))) for _ in range(2)
        )
    except Exception:  # the user's code, on a copy that may lack its pool
        return None
    stored = np.hstack(values)
    if not (np.isfinite(stored).all() and np.array_equal(first, second)):
        return None
    return first.shape == stored.shape and bool(np.allclose(first, stored, rtol=1e-9, atol=1e-12))
