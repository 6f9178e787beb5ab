"""One evaluation, wherever it runs. Workers import this, so it imports little."""

import math
import pickle
import time
import traceback
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from ..storage.journals.format import NOT_FINITE, OK, RAISED, TIMED_OUT
from .signals import is_stopping

CHECK_IDS = 10**9  # added to the id of a point that is evaluated again, which keeps its files
_current_id: ContextVar[int | None] = ContextVar("point_id", default=None)


def point_id() -> int | None:
    """The id of the point that is being evaluated, for an objective to name its files by.

    It is the `id` of the point's row in the journal. An evaluation that was cut short by the end
    of the program starts again under its id, so overwrite what it may have left. A stored point
    that is evaluated once more as a check gets its id plus 1,000,000,000, and has no row. The
    result has the ids of its points: `res.opt.get("point_id")`, or `individual.point_id` in DEAP.

    Returns
    -------
    int or None
        None outside an evaluation, or in a run with none of `workers`, `executor`, `timeout` and
        `journal`.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> from pymoo_adaptive import as_problem, minimize
    >>> ids = []
    >>> problem = as_problem(lambda x: ids.append(point_id()) or x[0], [(0, 1)])
    >>> with ThreadPoolExecutor(2) as threads:
    ...     res = minimize(problem, None, ("n_eval", 4), executor=threads)
    >>> sorted(ids)
    [0, 1, 2, 3]
    """
    return _current_id.get()


@dataclass
class Outcome:
    """How an evaluation ended.

    `values` are the objectives, in the user's own sign, and then the constraints. `moved` is the
    point as the evaluation left it, if it may have changed it.
    """

    values: list[float] | None = None
    outputs: dict[str, Any] = field(default_factory=dict)
    moved: Any = None
    status: str = OK
    error: str | None = None
    trace: str = ""
    exception: BaseException | None = None
    started: float = 0.0
    seconds: float = 0.0
    clock: float = 0.0  # the seconds that the run had taken by then
    id: int | None = None  # of its point
    copy_of: int | None = None  # the id of the earlier evaluation that stands in for it
    by_signal: bool = False  # a process of its own was told to stop
    is_void: bool = False  # it was not the point's fault, and the point is evaluated again
    draws: dict[str, str] = field(default_factory=dict)  # see `WatchingDraws`
    owes_callback: bool = False  # it ran without the problem's callback

    @classmethod
    def lost(cls, status: str, error: str, started: float) -> "Outcome":
        return cls(status=status, error=error, started=started, seconds=time.time() - started)

    @classmethod
    def timed_out(cls, timeout: float, started: float) -> "Outcome":
        return cls.lost(TIMED_OUT, f"No result after timeout={timeout:g} seconds.", started)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"exception": self.exception and _portable(self.exception)}


Task = Callable[[Any], Outcome]


def evaluate(task: Task, job_id: int, argument: Any) -> Outcome:
    """Run the user's code. An exception becomes the outcome."""
    started, timer, token = time.time(), time.perf_counter(), _current_id.set(job_id)
    try:
        outcome = task(argument)
    except (Exception, SystemExit) as error:
        outcome = raised(error)
    finally:
        _current_id.reset(token)
    outcome.started, outcome.seconds = started, time.perf_counter() - timer
    return outcome


def raised(error: BaseException) -> Outcome:
    text = "".join(traceback.format_exception_only(error)).strip()
    trace = "".join(traceback.format_exception(error))
    outcome = Outcome(status=RAISED, error=text, trace=trace, exception=error, started=time.time())
    outcome.by_signal = is_stopping(getattr(error, "returncode", None))
    return outcome


def status_of(values: Iterable[float]) -> str:
    return OK if all(map(math.isfinite, values)) else NOT_FINITE


def as_exception(outcome: Outcome, context: str | None) -> BaseException:
    """The user's own exception where it could be brought here, with its traceback."""
    account = RuntimeError(
        f"{context or 'An evaluation raised.'}\n\n{outcome.trace or outcome.error}"
    )
    error = outcome.exception
    if error is None or (context and isinstance(error, SystemExit)):
        return account
    if context or error.__traceback__ is None:
        error.__cause__ = account
    return error


def _portable(error: BaseException) -> BaseException | None:
    """Many exceptions pickle and then fail to load, which would break a whole pool."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return None
    return error


def call_on_individual(function: Callable[[Any], Any], width: int, individual: Any) -> Outcome:
    """DEAP's task. It is here so that workers need not import the strategies."""
    return outcome_of(function(individual), width, individual)


class Noting:
    """DEAP's `evaluate`, which notes what it returned and when. `ids` has each point's job."""

    def __init__(self, function: Callable[[Any], Any], ids: dict[Any, int]) -> None:
        self.function, self.ids = function, ids
        self.ended: dict[int | None, tuple[Any, float, float]] = {}

    def __call__(self, individual: Any) -> Any:
        job_id, started = self.ids.get(getattr(individual, "point_id", -1)), time.time()
        token = _current_id.set(job_id)
        try:
            returned = self.function(individual)
        finally:
            _current_id.reset(token)
        self.ended[job_id] = returned, started, time.time() - started
        return returned


def outcome_of(returned: Any, width: int, individual: Any) -> Outcome:
    if not hasattr(returned, "__len__") or len(returned) != width:
        raise ValueError(
            f"evaluate returned {returned!r}: it must return a tuple with a number for each of "
            f"the {width} weights."
        )
    values = [float(value.item() if hasattr(value, "item") else value) for value in returned]
    added = {name: v for name, v in vars(individual).items() if name not in ("fitness", "point_id")}
    return Outcome(values, added, list(individual), status_of(values))
