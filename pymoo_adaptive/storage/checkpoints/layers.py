"""A search in two layers: its results, which every release reads, and its working state."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ...core.feedback import Feedback
from ...core.points import Outputs, Points, joined
from ...core.search import Search
from .codec import LostStateError, revived

COUNTS = ("n_eval", "generation", "seconds")


def revision_of(search: Search) -> list[int]:
    return [Search.state_revision, search.method.state_revision]


def plain_fields(instance: Any) -> dict[str, Any] | None:
    return instance and {f.name: getattr(instance, f.name) for f in fields(instance)}


def lasting_layer(search: Search) -> dict[str, Any]:
    """Plain values and arrays only, so that it does not depend on any class."""
    held = search.evaluated()
    return {
        "parameters": plain_fields(search.method),
        "feedback": plain_fields(search.feedback),
        "bounded": search.space.bounded,
        **{name: getattr(search, name) for name in COUNTS},
        "generator": search.rng,
        "best": _rows(search.best.points),
        "evaluated": [_rows(points) for points in held],
        "asynchronous": search.asynchronous,
        "visited": None if search.visited is None else search.visited.rows(),
    }


def _rows(points: Points) -> dict[str, Any]:
    return {"X": points.X, "values": points.values, "extras": points.extras}


@dataclass
class StoredSearch:
    """The two layers as a file has them. The working state is read only if it is of use."""

    path: Path
    lasting: dict[str, Any]
    revision: list[int]
    read_working_state: Callable[[], Any]

    def continued(self, new: Search) -> Search:
        """The stored search or, if its working state no longer fits, `new` with its results."""
        cause = "was saved by another revision of its method"
        if self.revision == revision_of(new):
            try:
                search = revived(self.read_working_state(), {})
            except LostStateError as lost:
                cause = f"lacks its method's {lost}, which could not be pickled"
            else:
                if not isinstance(search, Search):
                    raise ValueError(f"{self.path} is damaged: it holds no search.")
                return search
        self._restart(new)
        warnings.warn(
            f"The run in {self.path} {cause}. It keeps its {new.n_eval} evaluations and their "
            "best points, and the method starts again from those with the budget that is left.",
            stacklevel=2,
        )
        return new

    def check_settings(self, new: Search) -> None:
        """Refuse a search that was built with other parameters than the stored one."""
        steered = new.feedback and new.feedback.parameter
        old = {f.name: f.default for f in fields(new.method)} | self.lasting["parameters"]
        pairs: dict[str, Any] = {"feedback": (self.lasting["feedback"], plain_fields(new.feedback))}
        pairs |= {n: (old[n], value) for n, value in (plain_fields(new.method) or {}).items()}
        pairs["bounded"] = self.lasting["bounded"], new.space.bounded
        if not self.lasting.get("asynchronous"):  # which never repeats a point in any case
            kept = self.lasting["visited"] is not None
            pairs["eliminate_duplicates"] = kept, new.visited is not None
        for name, (stored, given) in pairs.items():
            if name != steered and not np.array_equal(stored, given):
                if name == "feedback":
                    stored, given = stored and Feedback(**stored), new.feedback
                raise ValueError(
                    f"{self.path} holds a run with {name}={stored!r}, but the strategy has "
                    f"{name}={given!r}."
                )

    def best(self, outputs: Outputs) -> Points:
        X, values, extras = (self.lasting["best"][name] for name in ("X", "values", "extras"))
        return Points.evaluated(X, X[:, :0], values, outputs, extras)

    def _restart(self, new: Search) -> None:
        lasting = self.lasting
        tables = [lasting["best"], *lasting["evaluated"]]
        parts = [new.points(rows["X"], rows["values"], rows["extras"]) for rows in tables]
        new.rng.bit_generator.state = lasting["generator"].bit_generator.state
        if new.feedback is not None:
            name = new.feedback.parameter
            setattr(new.method, name, lasting["parameters"][name])
        # Under noise the best point holds a mean, which is no measurement.
        points = joined(parts[1:] if new.method.noisy and parts[1:] else parts)
        new.restart(parts[0], points, *(lasting[name] for name in COUNTS))
        if new.visited is not None and lasting["visited"] is not None:
            new.visited.add(lasting["visited"])
