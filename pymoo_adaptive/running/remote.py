"""What a worker of the user's executor does with one point, on the executor's own thread."""

import signal
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

from .evaluation import Outcome, Task, evaluate
from .parcel import Parcel, Shipment, arrived


class _Late(BaseException):
    """Ends an evaluation. No `except Exception` of the objective catches it."""


@dataclass
class Order:
    """In another process, `task` is the shipment's name, with its bytes if `with_problem`."""

    id: int
    point: Any
    timeout: float | None
    task: Any
    with_problem: bool = False
    when_late: Callable[[], None] | None = None  # reaches the driver only within its process

    def __reduce__(self) -> tuple[Any, ...]:
        task = self.task.name, self.task.packed if self.with_problem else None
        return _order, (self.id, Parcel(self.point), self.timeout, task)


def _order(job_id: int, point: Parcel, timeout: float | None, task: Any) -> Order:
    return Order(job_id, point.content, timeout, task)


def carry_out(order: Order) -> Parcel:
    """The outcome, or None if this worker has not been sent the problem."""
    task = order.task.task if isinstance(order.task, Shipment) else arrived(*order.task)
    return Parcel(
        task and evaluate_within(order.timeout, order.when_late, task, order.id, order.point)
    )


def evaluate_within(
    timeout: float | None, when_late: Callable[[], None] | None, task: Task, job_id: int, point: Any
) -> Outcome:
    """The clock starts here, so waiting in a queue is free.

    The main thread of a process is interrupted when the time is up. Any other goes on, and
    `when_late` is called.
    """
    if timeout is None:
        return evaluate(task, job_id, point)
    started, thread = time.time(), threading.current_thread()
    try:
        with ExitStack() as stack:
            if thread is threading.main_thread() and hasattr(signal, "SIGVTALRM"):
                # Not SIGALRM, which objectives use for time-outs of their own.
                former = signal.signal(signal.SIGVTALRM, _interrupt)
                stack.callback(signal.signal, signal.SIGVTALRM, former)
                when_late = partial(signal.pthread_kill, threading.get_ident(), signal.SIGVTALRM)
            if when_late is not None:
                timer = threading.Timer(timeout, when_late)
                timer.daemon = True
                timer.start()
                stack.callback(timer.join)
                stack.callback(timer.cancel)
            outcome = evaluate(task, job_id, point)
    except _Late:
        return Outcome.timed_out(timeout, started)
    return outcome


def _interrupt(*_: Any) -> None:
    raise _Late
