"""What pymoo's objects silently lose in a pickle, and whether a problem is the stored one."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.util.archive import Archive

from ..core.description import Description
from ..core.points import Points
from ..core.signs import signs_of, turned
from ..identity.identity import identity_of
from ..identity.verdict import Evidence, confirm
from .description import description_of, outputs_of
from .populations import STANDARD, read_values
from .task import ProblemTask

# What pymoo's runners leave out of a pickle.
_CONNECTIONS = {
    "StarmapParallelization": ("starmap", "pool"),
    "DaskParallelization": ("client", "Dask client"),
}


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


def origin_of(problem: Problem) -> dict[str, Any]:
    """What is stored beside a problem's values, to tell later whether they still hold."""
    return {"problem": described(problem), "identity": identity_of(problem)}


def described(problem: Problem) -> dict[str, Any]:
    return found.as_json() if (found := _description(problem)) else {}


def confirm_problem(
    holder: str,
    origin: dict[str, Any],
    problem: Problem,
    best: Callable[[], Any] | None,
    noisy: bool,
    ways_on: tuple[str, str],
) -> None:
    """`best` gives the best stored individuals. Without it the user vouches for the values."""
    outputs, signs = outputs_of(problem), signs_of(problem)

    def evidence() -> Evidence:
        individuals = [one for one in np.ravel(best() if best else []) if one is not None]
        values, _ = read_values(individuals, outputs)

        def evaluate(row: int) -> Points:
            outcome = ProblemTask(problem, np.array(signs), list(STANDARD))(individuals[row].X)
            return Points.placeless(turned([outcome.values], signs), outputs, [outcome.outputs])

        extras = [i.data | ({"CV": i.CV} if "CV" in i.evaluated else {}) for i in individuals]
        return Evidence(Points.placeless(values, outputs, extras), signs, evaluate, noisy)

    present = _description(problem), identity_of(problem)
    confirm(holder, origin, *present, evidence if best else None, ways_on)


def _description(problem: Problem) -> Description | None:
    """pymoo's own algorithms also take variables that we cannot describe, such as strings."""
    with suppress(TypeError, ValueError):
        return description_of(problem)
    return None
