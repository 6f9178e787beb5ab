"""Save a pymoo run as it goes, and resume it."""

import copy
import os
import pickle
import time
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.problem import Problem
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.util.display.display import Display

from .adapter.limits import as_termination, plain_form
from .algorithm import MethodAlgorithm, is_stock
from .callbacks import BatchCallback, Callbacks, callbacks_in
from .storage import checkpoint
from .storage.codec import class_path, find_class, read_checkpoint

_SETTINGS = ("repair", "evaluator", "archive", "output")
_REPLACEABLE = (*_SETTINGS, "schedule", "callback", "verbose", "progress")


@dataclass(eq=False)
class Checkpoint(checkpoint.Checkpoint, BatchCallback):
    __doc__ = checkpoint.Checkpoint.__doc__

    def __post_init__(self) -> None:
        super().__post_init__()
        Callback.__init__(self)

    def before_run(self, algorithm: Algorithm) -> None:
        """Make sure that the file is free, before anything is evaluated."""
        self._claim(algorithm)

    def after_batch(self, algorithm: Algorithm, stopping: bool) -> None:
        """Save if it is time to."""
        n_eval = algorithm.evaluator.n_eval
        if not (stopping or self._is_due(n_eval)):
            return
        others = [c for c in callbacks_in(algorithm.callback) if c is not self]
        content = {
            "problem": algorithm.problem,
            "termination": plain_form(algorithm.termination),
            "callback": others,
            "intervals": {"every_evals": self.every_evals, "every_seconds": self.every_seconds},
            "direct": self in callbacks_in(algorithm.callback),
            "n_eval": n_eval,
            "seconds": time.time() - (algorithm.start_time or time.time()),
            "verbose": getattr(algorithm.display, "verbose", False),
        }
        ours = isinstance(algorithm, MethodAlgorithm)
        content |= _our_state(algorithm) if ours else _pickled_state(algorithm)
        self._write("pymoo", n_eval, content)


def _our_state(algorithm: MethodAlgorithm) -> dict[str, Any]:
    apart = ("termination", "callback", "display", "sampling", "verbose")
    settings = {
        f.name: getattr(algorithm, f.name) for f in fields(algorithm) if f.name not in apart
    }
    settings["feedback"] = algorithm.feedback and algorithm.feedback._plain()
    settings["evaluator"] = None if is_stock(algorithm.evaluator) else algorithm.evaluator
    return {"class": class_path(type(algorithm)), "settings": settings, "search": algorithm._search}


def _pickled_state(algorithm: Algorithm) -> dict[str, Any]:
    import cloudpickle  # pymoo's operators hold local functions, which pickle refuses

    bare = copy.copy(algorithm)
    bare.problem = bare.termination = bare.callback = bare.display = None
    return {"algorithm": np.frombuffer(cloudpickle.dumps(bare), dtype=np.uint8)}


def resume(
    path: str | os.PathLike[str],
    termination: Any = None,
    *,
    problem: Problem | None = None,
    **replacements: Any,
) -> Algorithm:
    """Open a checkpoint as an algorithm that carries on exactly where it was saved.

    Call `run()` on it. It goes on saving to the same file. With `save_history`, the history
    starts anew. A checkpoint may hold pickles, so open only those from a source that you trust.

    Parameters
    ----------
    path : str or Path
        A file written by `Checkpoint`.
    termination : Termination or tuple, optional
        A new limit, counted from the start of the run. Schedules stretch to it.
    problem : Problem, optional
        The problem again. Needed if it could not be pickled, or if it holds a pool.
    **replacements
        Any other object that could not be pickled: `repair`, `schedule`, `evaluator`, `archive`,
        `callback` or `output`. Also `verbose` and `progress`.

    Returns
    -------
    Algorithm

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import ParticleSwarm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.checkpoint")
    ...     algorithm = ParticleSwarm(callback=Checkpoint(path))
    ...     first = minimize(get_problem("sphere"), algorithm, ("n_eval", 100))
    ...     longer = resume(path, ("n_eval", 250)).run()
    >>> longer.algorithm.evaluator.n_eval
    250
    """
    for name in replacements.keys() - _REPLACEABLE:
        raise TypeError(f"resume has no argument {name}. It can replace {', '.join(_REPLACEABLE)}.")
    given = {"problem": problem, "termination": termination, **replacements}
    given = {name: value for name, value in given.items() if value is not None}
    stored = read_checkpoint(Path(path).expanduser(), "pymoo", given)
    problem = given.get("problem", stored["problem"])
    if has_lost_its_pool(problem):
        raise ValueError(
            f"The problem in {path} lost its pool when it was saved. Supply it again: "
            "resume(path, problem=...)."
        )
    shown = {
        "verbose": given.get("verbose", stored["verbose"]),
        "progress": given.get("progress", False),
    }
    stored["termination"] = copy.deepcopy(as_termination(termination or stored["termination"]))
    _check_replaceable(stored, given)
    if "algorithm" in stored:
        algorithm = _restore_pickled(stored, problem, shown)
    else:
        stored["settings"] |= {name: given[name] for name in _SETTINGS if name in given}
        algorithm = _restore_ours(stored, problem, shown)
        if termination is not None:
            algorithm.extend(termination)
    algorithm.start_time = time.time() - stored["seconds"]
    algorithm.callback = _restore_callbacks(stored, path, given)
    Checkpoint(path)._claim(algorithm, resumed=True)
    return algorithm


def has_lost_its_pool(problem: Problem) -> bool:
    """pymoo leaves a problem's pool out of a pickle."""
    runner = getattr(problem, "elementwise_runner", None)
    return isinstance(runner, StarmapParallelization) and not hasattr(runner, "starmap")


def _check_replaceable(stored: dict[str, Any], given: dict[str, Any]) -> None:
    if "algorithm" in stored:
        for name in given.keys() & {*_SETTINGS, "schedule"}:
            raise ValueError(f"{name} cannot be replaced: pymoo's own algorithms are stored whole.")
    elif "schedule" in given:
        search = stored["search"]
        in_use = (getattr(owner, "schedule", None) for owner in (search.method, search.feedback))
        if given["schedule"] not in in_use:
            raise ValueError(
                "schedule cannot be replaced: the run has no function as its schedule."
            )


def _restore_pickled(stored: dict[str, Any], problem: Problem, shown: dict[str, Any]) -> Any:
    algorithm = pickle.loads(stored["algorithm"].tobytes())
    algorithm.problem, algorithm.termination = problem, stored["termination"]
    algorithm.display = Display(algorithm.output, **shown)
    if plain_form(algorithm.termination) is not algorithm.termination:
        # A plain limit is stored without its progress.
        algorithm.start_time = time.time() - stored["seconds"]
        algorithm.termination.update(algorithm)
    algorithm.n_iter += 1  # pymoo counts a generation only after its callbacks
    return algorithm


def _restore_ours(stored: dict[str, Any], problem: Problem, shown: dict[str, Any]) -> Any:
    algorithm = find_class(stored["class"])(**stored["settings"])
    algorithm.setup(problem, termination=stored["termination"], **shown)
    algorithm._adopt(stored["search"])
    algorithm.evaluator.n_eval = algorithm._counted = stored["n_eval"]
    algorithm.random_state = stored["search"].rng
    algorithm.n_iter = stored["search"].generation + 1
    algorithm.is_initialized = stored["search"].generation > 0
    return algorithm


def _restore_callbacks(stored: dict[str, Any], path: Any, given: dict[str, Any]) -> Any:
    others = callbacks_in(given["callback"]) if "callback" in given else stored["callback"]
    callbacks = [callback for callback in others if callback is not None]
    if stored["direct"] and not any(isinstance(c, Checkpoint) for c in callbacks):
        callbacks.append(Checkpoint(path, **stored["intervals"]))
    return callbacks[0] if len(callbacks) == 1 else Callbacks(*callbacks)
