"""Keep the evaluations that ended before an exception cut their batch short."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pymoo.core.problem import LoopedElementwiseEvaluation


class _Recorder:
    """Stands in for pymoo's loop over a batch, which drops its results if a point raises."""

    def __init__(self) -> None:
        self.ended: list[Any] = []
        self.thread, self.is_replaying = threading.get_ident(), False

    def __call__(self, function: Callable[[Any], Any], X: Any) -> list[Any]:
        if self.is_replaying and threading.get_ident() == self.thread:
            return self.ended
        results: list[Any] = []
        if threading.get_ident() == self.thread and not self.ended:
            self.ended = results
        for x in X:
            results.append(function(x))
        return results

    def __reduce__(self) -> tuple[Any, ...]:
        return LoopedElementwiseEvaluation, ()


def evaluated_or_kept(
    problem: Any, n: int, evaluate: Callable[[int], Any], keep: Callable[[Any], Any]
) -> Any:
    """`evaluate(n)`. If that raises after k points, `keep` gets `evaluate(k)` for free."""
    while "__object__" in vars(problem):  # pymoo's wrappers evaluate this
        problem = problem.__object__
    runner = problem.elementwise_runner
    if n < 2 or not problem.elementwise or type(runner) is not LoopedElementwiseEvaluation:
        return evaluate(n)
    problem.elementwise_runner = recorder = _Recorder()
    try:
        return evaluate(n)
    except BaseException:
        if 0 < len(recorder.ended) < n:
            recorder.is_replaying = True
            with suppress(Exception):  # the first error is the one to raise
                keep(evaluate(len(recorder.ended)))
        raise
    finally:
        problem.elementwise_runner = runner
