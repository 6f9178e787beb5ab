"""What the driver needs of an algorithm, and the part of it that all of our own share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..core.description import Description
from ..core.horizon import Horizon
from ..core.points import Outputs
from ..core.search import ID, Search
from ..core.signs import turned
from ..core.space import Array
from ..identity.identity import Identity
from ..storage.journals.format import Row
from .evaluation import Outcome, Task


@dataclass
class Known:
    """The evaluations from which an algorithm starts again."""

    X: Array
    outcomes: list[Outcome]
    n_generations: int
    seconds: float
    next_id: int


class Run(ABC):
    """An algorithm on its problem. Individuals are the front end's own objects.

    The driver calls `begin` or `carry_on`, then `ask` and `tell` in any order, and `finish`.
    """

    front: Any  # the algorithm or strategy
    task: Task
    description: Description
    outputs: Outputs
    signs: Array  # -1 for each objective that the user minimises
    seed: int | None  # the user's
    replaying = False  # nothing is printed or saved meanwhile

    @abstractmethod
    def identity(self) -> Identity: ...

    @abstractmethod
    def point_of(self, individual: Any) -> Any:
        """What the task is given. It may change it."""

    @abstractmethod
    def is_started(self) -> bool:
        """Whether the algorithm has been told evaluations before this call."""

    @abstractmethod
    def carry_on(self) -> None:
        """Start without a journal, from wherever the algorithm is."""

    @abstractmethod
    def begin(self, seed: int, known: Known | None = None) -> None:
        """Start from the beginning, also after an earlier start."""

    @abstractmethod
    def limits(self) -> tuple[Horizon, Horizon]:
        """Of the user's termination: what to plan for, and where it is sure to stop."""

    @abstractmethod
    def follow(self, limits: Horizon | None) -> None:
        """Run under the limits of an earlier call or, with None, under the user's termination."""

    @abstractmethod
    def ask(self, n: int | None) -> Sequence[Any]:
        """Up to `n` new individuals or, with None and none out, the algorithm's own batch."""

    @abstractmethod
    def tell(self, individual: Any, outcome: Outcome) -> None: ...

    @abstractmethod
    def standing(self) -> tuple[int, int, float]:
        """The evaluations, generations and seconds so far."""

    @abstractmethod
    def best(self) -> Array:
        """The objectives of the best feasible points, in the user's own sign."""

    @abstractmethod
    def finish(self, seconds: float, failed: bool) -> None: ...

    @property
    def noisy(self) -> bool:
        return getattr(self.front, "noisy", False)

    def labels_of(self, point: Any) -> dict[str, Any]:
        """A point as the journal holds it."""
        variables = self.description.variables
        return variables.to_labels(variables.from_points("An evaluated point", [point])[0])

    def point_at(self, labels: dict[str, Any], dtype: str | None) -> Any:
        """`dtype` is that of an array whose type is not the one that the problem declares."""
        variables = self.description.variables
        x = variables.from_labels(labels)
        return x.astype(dtype) if dtype and not variables.named else variables.to_points(x[None])[0]

    def point_asked_in(self, row: Row) -> Any:
        return self.point_at(row.get("asked") or row["x"], row.get("dtype"))

    def costs_of(self, outcome: Outcome) -> Array:
        """The values turned so that less is better. Those of a lost evaluation are NaN."""
        return turned(outcome.values or [math.nan] * self.outputs.width, self.signs)

    def set_replaying(self, replaying: bool) -> None:
        self.replaying = replaying

    def new_seed(self) -> int:
        return int(np.random.default_rng().integers(1, 2**31))

    def own_map(self) -> Any:
        """The user's parallel `map`, if there is one."""
        return None

    def own_callback(self) -> Callable[[Any, Outcome], Outcome] | None:
        """What takes a point and its outcome through the problem's callback, if it has one."""
        return None

    def detached(self) -> AbstractContextManager[Any]:
        """Meanwhile, the task holds no pool or callback."""
        return nullcontext()

    def whole_task(self) -> Any:
        """What comes out of a pickle as the task, with nothing missing."""
        return self.task

    def unpicklable_advice(self) -> str:
        return ""


class SearchRun(Run):
    """One of our own algorithms or strategies."""

    def __init__(self) -> None:
        self._early: list[tuple[Any, Outcome]] = []  # of a batch that must come back whole
        self._has_asked = False

    @abstractmethod
    def _ask(self, n: int | None) -> Sequence[Any]: ...

    @abstractmethod
    def _tell(self, results: list[tuple[Any, Outcome]]) -> None: ...

    @property
    def search(self) -> Search:
        return self.front._running()

    def is_started(self) -> bool:
        return "_search" in vars(self.front) and self.search.n_eval > 0

    def ask(self, n: int | None) -> Sequence[Any]:
        left_over = not self._has_asked and self.search.pending.ids
        self._has_asked = self.search.keeps_ids = True
        if left_over:
            return self._ask(None)
        if n is not None:
            self._tell_early()
        return self._ask(n)

    def tell(self, individual: Any, outcome: Outcome) -> None:
        self._early.append((individual, outcome))
        pending = self.search.pending
        if not pending.together or len(self._early) == len(pending.ids):
            results, self._early = self._early, []
            self._tell(results)

    def standing(self) -> tuple[int, int, float]:
        search = self.search
        return search.n_eval + len(self._early), search.generation, search.seconds

    def best(self) -> Array:
        points = self.search.best.points
        return turned(points.F[points.violation == 0], self.signs)

    def _tell_early(self) -> None:
        if (results := self._early) and self.search.is_whole:
            self._early, self.search.pending.together = [], False
            self._tell(results)

    def _forget(self) -> None:
        """Before a new start. Feedback has left its last value in the steered parameter."""
        self._early = []
        parameters = {f.name: getattr(self.front, f.name) for f in fields(self.front.method)}
        first = vars(self.front).setdefault("_first_values", parameters)
        search = vars(self.front).get("_search")
        if search is not None and search.feedback is not None:
            name = search.feedback.parameter
            vars(self.front)[name] = first[name]

    def _restart(self, known: Known) -> None:
        search = self.search
        costs = np.reshape(list(map(self.costs_of, known.outcomes)), (-1, self.outputs.width))
        extras = np.array([outcome.outputs | {ID: outcome.id} for outcome in known.outcomes])
        points = search.points(known.X, costs, extras)
        points = points if search.returned is None else search.returned + points
        evaluated = {x.tobytes() for x in points.X}
        given = search.given[[x.tobytes() not in evaluated for x in search.given]]
        # The start itself counts as a generation.
        search.restart(points, points, len(known.X), known.n_generations + 1, known.seconds)
        search.given, search.skipped_ids = given, known.next_id - len(known.X)
