"""pymoo's `minimize`, with keywords for slow evaluations."""

import copy
import os
import warnings
from typing import Any

import numpy as np
from pymoo import optimize
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.util.display.display import Display

from .adapter.description import outputs_of, variables_of
from .adapter.driven_ours import OurRun
from .adapter.driven_theirs import FAILED, TheirRun
from .adapter.keywords import about_unknown
from .adapter.limits import as_termination, horizon_of
from .algorithm import MethodAlgorithm
from .algorithms import AdaptiveMOPSO, AdaptiveSearch, AdaptiveSurrogateSearch
from .callbacks import callbacks_in
from .core.signs import signs_of
from .methods.adaptive.surrogate.base import beyond_limits
from .methods.adaptive.surrogate.settings import MAX_OBJECTIVES
from .running.driver import drive
from .running.options import Options
from .running.progress import Progress

__all__ = ["minimize"]

_SMALL_PER_VARIABLE = 100  # the largest budget that counts as small


def minimize(
    problem: Problem,
    algorithm: Algorithm | None = None,
    termination: Any = None,
    copy_algorithm: bool = True,
    copy_termination: bool = True,
    *,
    workers: int | None = None,
    executor: Any = None,
    timeout: float | None = None,
    journal: str | os.PathLike[str] | None = None,
    trust_journal: bool = False,
    retry_failed: bool = False,
    **kwargs: Any,
) -> Result:
    """Minimise as pymoo's `minimize` does, and keep workers busy with a slow objective.

    Given an algorithm and none of `workers`, `executor`, `timeout` and `journal`, it returns what
    pymoo's returns. In a worker, an exception, a crash or a time-out is a failed evaluation,
    unless the first ten points all raise or crash: that is raised as a bug. An outage, in which a
    point that succeeded before fails too, stops the run and costs a journal's run no budget.

    Parameters
    ----------
    problem : Problem
        Any pymoo problem, or `as_problem(function, bounds)`.
    algorithm : Algorithm, optional
        Ours or pymoo's. By default one of our three, chosen by the problem and the budget.
        `res.algorithm` shows which.
    termination, copy_algorithm, copy_termination : optional
        As in pymoo.
    workers : int, optional
        Keep this many evaluations in flight, in local processes. Results that arrive in another
        order give our three another run, unless they have `n_offsprings`.
    executor : Executor or dask.distributed.Client, optional
        Where they run instead. `workers` is by default its size, which may change in Dask.
    timeout : float, optional
        Seconds after which an evaluation has failed. A local worker is then ended, with the
        programs that it started. A thread of an executor cannot be ended, and goes on.
    journal : str or Path, optional
        A file that gets a line as each evaluation ends. The same call again carries on from it,
        and a larger budget extends the run. `read_journal` gives it as a table.
    trust_journal : bool
        Use the journal's values unchecked. By default, if the problem's name, code or data have
        changed, its best point is evaluated once more to check them.
    retry_failed : bool
        Set aside the journal's errors, crashes and time-outs and give their budget back, as after
        mending a typo. Their lines stay in the file.
    **kwargs
        As in pymoo: `seed`, `verbose`, `callback` and so on. `progress=True` shows a bar, which
        with any of the keywords above has the best value, the failures and the time left.

    Returns
    -------
    pymoo.core.result.Result

    Examples
    --------
    >>> from pymoo_adaptive import as_problem
    >>> problem = as_problem(lambda x: (x**2).sum(), [(-1, 1)] * 2)
    >>> res = minimize(problem, termination=("n_eval", 30), seed=1, workers=2, timeout=60)
    >>> type(res.algorithm).__name__, res.algorithm.evaluator.n_eval
    ('AdaptiveSurrogateSearch', 30)
    """
    _check_arguments(problem, algorithm)
    options = Options(workers, executor, timeout, journal, trust_journal, retry_failed=retry_failed)
    if algorithm is None:
        algorithm = _chosen_for(problem, termination, kwargs.get("noisy", False))
        if message := about_unknown(algorithm, kwargs):
            raise TypeError(message)
    elif not isinstance(algorithm, MethodAlgorithm) and (
        message := about_unknown(algorithm, kwargs)
    ):
        warnings.warn(message, stacklevel=2)  # as ours do themselves
    arguments = problem, algorithm, termination, copy_algorithm, copy_termination
    if options.need_driver:
        result = _driven(*arguments, options, kwargs)
    else:
        if not isinstance(algorithm, MethodAlgorithm) and algorithm.problem is None:
            _show_progress_as_ours(algorithm, kwargs)
        result = optimize.minimize(*arguments, **kwargs)
    _warn_if_infeasible(result)
    return result


def _driven(
    problem: Problem,
    algorithm: Algorithm,
    termination: Any,
    copy_algorithm: bool,
    copy_termination: bool,
    options: Options,
    kwargs: dict[str, Any],
) -> Result:
    options.progress = kwargs.pop("progress", False)
    if copy_algorithm:
        algorithm = copy.deepcopy(algorithm)
    if termination is not None:
        termination = as_termination(termination)
        kwargs["termination"] = copy.deepcopy(termination) if copy_termination else termination
    signs = np.array(signs_of(problem))
    callbacks = callbacks_in(kwargs.get("callback", algorithm.callback))
    kind = OurRun if isinstance(algorithm, MethodAlgorithm) else TheirRun
    run = kind(problem, algorithm, kwargs, signs, callbacks)
    drive(run, options)
    result = run.front.result()
    result.algorithm, result.journal = run.front, options.journal
    return result


def _show_progress_as_ours(algorithm: Algorithm, kwargs: dict[str, Any]) -> None:
    """pymoo's own bar writes every frame to a log file, in characters that it may lack."""
    if kwargs.get("display", algorithm.display) is None and kwargs.pop("progress", False):
        output = copy.deepcopy(kwargs.get("output", algorithm.output))
        kwargs["display"] = Display(output, verbose=kwargs.get("verbose", False))
        kwargs["display"].progress = Progress()


def _warn_if_infeasible(result: Result) -> None:
    nearest = result.algorithm.opt if result.X is None else None
    if nearest is not None and len(nearest) and 0 < (least := nearest.get("CV").min()) < FAILED:
        warnings.warn(
            f"No point was feasible, so the result's X and F are None. The least violation was "
            f"{least:.3g}: return_least_infeasible=True gives that point.",
            stacklevel=3,
        )


def _chosen_for(problem: Problem, termination: Any, noisy: bool) -> Algorithm:
    space = variables_of(problem).space(True)
    budget = np.inf if termination is None else horizon_of(as_termination(termination)).evaluations
    outputs = outputs_of(problem)
    small = budget <= _SMALL_PER_VARIABLE * problem.n_var and problem.n_obj <= MAX_OBJECTIVES
    if small and not beyond_limits(space, outputs, budget, noisy):
        return AdaptiveSurrogateSearch()
    return AdaptiveMOPSO() if problem.n_obj > 1 else AdaptiveSearch()


def _check_arguments(problem: Any, algorithm: Any) -> None:
    if not hasattr(problem, "n_obj"):
        raise TypeError(
            f"problem={problem!r} is not allowed: use a pymoo Problem, or "
            "as_problem(function, bounds)."
        )
    if isinstance(algorithm, Termination | tuple | list):
        raise TypeError(
            f"algorithm={algorithm!r} is a termination. To have the algorithm chosen, call "
            "minimize(problem, termination=...)."
        )
    if hasattr(algorithm, "generate") and not hasattr(algorithm, "setup"):
        raise TypeError(
            f"{type(algorithm).__name__} is a DEAP strategy here: run it with eaAdaptive, or "
            "import the class from pymoo_adaptive."
        )
    if algorithm is not None and (isinstance(algorithm, type) or not hasattr(algorithm, "setup")):
        raise TypeError(
            f"algorithm={algorithm!r} is not allowed: use an instance such as AdaptiveSearch(), "
            "or None."
        )
