"""Save a pymoo run as it goes, and resume it."""

import copy
import os
import time
import warnings
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.problem import Problem
from pymoo.util.display.display import Display

from . import algorithms
from .adapter.description import outputs_of, variables_of
from .adapter.limits import as_termination, plain_form
from .adapter.populations import to_population
from .adapter.stored import (
    confirm_problem,
    described,
    lost_by_pickling,
    origin_of,
    with_its_settings,
)
from .algorithm import MethodAlgorithm, is_stock
from .callbacks import BatchCallback, Callbacks, callbacks_in
from .core.feedback import Feedback
from .core.parameters import OneOf
from .identity.identity import following, identity_of
from .storage import checkpoint
from .storage.checkpoints.codec import WithCode
from .storage.checkpoints.format import stamp_of
from .storage.checkpoints.layers import plain_fields
from .storage.checkpoints.names import class_path, users_class
from .storage.restoring import read_checkpoint

_SETTINGS = ("repair", "evaluator", "archive", "output")
_REPLACEABLE = (*_SETTINGS, "schedule", "callback", "verbose", "progress")


@dataclass(eq=False)
class Checkpoint(checkpoint.Checkpoint, BatchCallback):
    __doc__ = checkpoint.Checkpoint.__doc__

    def __post_init__(self) -> None:
        super().__post_init__()
        Callback.__init__(self)

    def before_run(self, algorithm: Algorithm) -> None:
        """Make sure that the file is free, and say what it cannot hold."""
        if self._is_claimed_by(algorithm):
            return
        self._claim(algorithm, identity_of(algorithm.problem))
        if lost := lost_by_pickling(algorithm.problem, already=False):
            self._warn(f"cannot hold the problem's {' and '.join(lost)}: resume needs problem=.")
        if isinstance(algorithm, MethodAlgorithm):
            return
        if lost := _inner_state(algorithm):
            self._warn(
                f"keeps the results of {type(algorithm).__name__} but cannot resume it, since "
                f"pymoo leaves its {', '.join(lost)} out of a pickle."
            )
        later = callbacks_in(algorithm.callback)
        later = later[later.index(self) + 1 :] if self in later else []
        in_order = not isinstance(algorithm.callback, Callbacks)
        if in_order and not all(isinstance(callback, BatchCallback) for callback in later):
            self._warn("misses what the callbacks after it do. Put it last, or use Callbacks.")

    def after_batch(self, algorithm: Algorithm, stopping: bool) -> None:
        """Save if it is time to."""
        n_eval = algorithm.evaluator.n_eval
        if not (stopping or self._is_due(n_eval)):
            return
        others = [c for c in callbacks_in(algorithm.callback) if c is not self]
        content = {
            "problem": algorithm.problem,
            "description": described(algorithm.problem),
            "termination": plain_form(algorithm.termination),
            "stopped": bool(algorithm.termination.force_termination),
            "finished": bool(algorithm.termination.has_terminated()),
            "callback": others,
            "intervals": {"every_evals": self.every_evals, "every_seconds": self.every_seconds},
            "direct": self in callbacks_in(algorithm.callback),
            "n_eval": n_eval,
            "seconds": time.time() - (algorithm.start_time or time.time()),
            "verbose": getattr(algorithm.display, "verbose", False),
        }
        ours = isinstance(algorithm, MethodAlgorithm)
        content |= _our_state(algorithm) if ours else _pickled_state(algorithm)
        self._write(algorithm, "pymoo", partial(identity_of, algorithm.problem), content, n_eval)

    def _report(self, unpicklable: list[str]) -> None:
        if "algorithm" in unpicklable:
            raise TypeError(
                f"The checkpoint {self.path} cannot hold the algorithm: pickling failed."
            )
        if unpicklable:
            self._warn(
                f"cannot hold the run's {' and '.join(unpicklable)}, since pickling failed. "
                f"Supply what you can again: resume(path, {unpicklable[0]}=...)."
            )


def _our_state(algorithm: MethodAlgorithm) -> dict[str, Any]:
    apart = ("termination", "callback", "display", "sampling", "verbose")
    settings = {
        f.name: getattr(algorithm, f.name) for f in fields(algorithm) if f.name not in apart
    }
    settings["feedback"] = plain_fields(algorithm.feedback and algorithm.feedback._plain())
    settings["evaluator"] = None if is_stock(algorithm.evaluator) else algorithm.evaluator
    kind = type(algorithm)
    ours = kind.__module__ == algorithms.__name__
    return {"class": kind.__name__ if ours else class_path(kind), "settings": settings}


def _inner_state(algorithm: Algorithm) -> list[str]:
    """The attributes that the algorithm leaves out of a copy."""
    return sorted(vars(algorithm).keys() - vars(copy.copy(algorithm)).keys())


def _pickled_state(algorithm: Algorithm) -> dict[str, Any]:
    bare = copy.copy(algorithm)
    bare.problem = bare.termination = bare.callback = bare.display = None
    del bare._claims
    # pymoo's operators hold local functions.
    return {"algorithm": WithCode(bare), "inner_state": _inner_state(algorithm)}


def resume(
    path: str | os.PathLike[str],
    termination: Any = None,
    *,
    problem: Problem | None = None,
    trust_checkpoint: bool = False,
    **replacements: Any,
) -> Algorithm:
    """Open a checkpoint as an algorithm that carries on exactly where it was saved.

    Call `run()` on it. It goes on saving to the same file. With `save_history`, the history
    starts anew. If the method has changed since the file was written, it starts again from the
    stored points, and a warning says so. A checkpoint may hold pickles, so open only those from
    a source that you trust.

    Parameters
    ----------
    path : str or Path
        A file written by `Checkpoint`.
    termination : Termination or tuple, optional
        A new limit, counted from the start of the run. Schedules stretch to it.
    problem : Problem, optional
        The problem again. Needed if it could not be pickled whole, as with a pool or a client.
        One with other variables, or that is found to give other values, is refused.
    trust_checkpoint : bool
        Use the stored values unchecked. By default, if the problem's name, code or data have
        changed, its best point is evaluated once more to check them.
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
    OneOf((True, False)).check("trust_checkpoint", trust_checkpoint)
    given = {"problem": problem, "termination": termination, **replacements}
    given = {name: value for name, value in given.items() if value is not None}
    supplied = {name: value for name, value in given.items() if name != "algorithm"}
    stored = read_checkpoint(Path(path).expanduser(), "pymoo", supplied)
    _check_replaceable(stored, replacements, given)
    problem = given.get("problem", stored["problem"])
    lost = lost_by_pickling(problem, already=True)
    if lost := [part for part in lost if "problem" not in given or "attribute" not in part]:
        raise ValueError(
            f"The problem in {path} lost its {' and '.join(lost)} when it was saved. Supply it "
            "again: resume(path, problem=...)."
        )
    _confirm(stored, problem, path, trust_checkpoint)
    shown = {
        "verbose": given.get("verbose", stored["verbose"]),
        "progress": given.get("progress", False),
    }
    stored["termination"] = copy.deepcopy(as_termination(termination or stored["termination"]))
    if "algorithm" in stored:
        algorithm = _restore_pickled(stored, problem, shown)
    else:
        stored["settings"] |= {name: given[name] for name in _SETTINGS if name in given}
        algorithm = _restore_ours(stored, problem, shown)
        if termination is not None:
            algorithm.extend(termination)
    if termination is None and stored["stopped"]:
        algorithm.termination.terminate()
        algorithm.termination.perc = float(stored["finished"])
    identity = following(stored["identity"], identity_of(problem))
    _check_continues(stored, algorithm, path)
    algorithm.start_time = time.time() - stored["seconds"]
    algorithm.callback = _restore_callbacks(stored, path, given)
    Checkpoint(path)._claim(algorithm, identity, stored["stamp"])
    for other in callbacks_in(algorithm.callback) if "callback" not in given else ():
        if isinstance(other, Checkpoint) and not other._is_claimed_by(algorithm):
            stamp = stamp_of(other._file)
            of_this_run = stamp is not None and stamp.run == stored["stamp"].run
            other._claim(algorithm, identity, stamp if of_this_run else None)
    return algorithm


def has_lost_its_pool(problem: Problem) -> bool:
    return "pool" in lost_by_pickling(problem, already=True)


def _check_replaceable(stored: dict[str, Any], names: Any, given: dict[str, Any]) -> None:
    for name in set(names) - stored["replaced"] - set(_REPLACEABLE):
        raise TypeError(f"resume has no argument {name}. It can replace {', '.join(_REPLACEABLE)}.")
    if "algorithm" in stored:
        for name in given.keys() & {*_SETTINGS, "schedule"}:
            raise ValueError(f"{name} cannot be replaced: pymoo's own algorithms are stored whole.")
    elif "schedule" in given.keys() - stored["replaced"] and given["schedule"] not in (
        owner.get("schedule")
        for owner in (stored["settings"], stored["settings"]["feedback"] or {})
    ):
        raise ValueError("schedule cannot be replaced: the run has no function as its schedule.")


def _confirm(stored: dict[str, Any], problem: Problem, path: Any, trusted: bool) -> None:
    origin = {"problem": stored["description"], "identity": stored["identity"]}
    if "former_problem" in stored:
        origin = origin_of(stored["former_problem"])
        # Format 1 holds the problem only as the run left it, with its logs filled.
        logs = [name for name, v in vars(problem).items() if isinstance(v, list | dict) and not v]
        origin["identity"]["changing"] = logs
    elif "problem" in stored["replaced"] and hasattr(problem, "vars") and not stored["identity"]:
        warnings.warn(
            f"{path} does not say which names and options its variables had. Its values hold "
            "only if they are the same, in the same order.",
            stacklevel=3,
        )

    def best() -> Any:
        if "algorithm" in stored:
            return stored["algorithm"].opt
        return to_population(stored["search"].best(outputs_of(problem)), variables_of(problem))

    noisy, holder = stored.get("settings", {}).get("noisy", False), f"The checkpoint {path}"
    confirm_problem(holder, origin, problem, None if trusted else best, noisy, checkpoint.WAYS_ON)


def _check_continues(stored: dict[str, Any], algorithm: Any, path: Any) -> None:
    if (lost := stored.get("inner_state")) and algorithm.has_next():
        raise ValueError(
            f"The run in {path} cannot go on: pymoo leaves the {', '.join(lost)} of "
            f"{type(algorithm).__name__} out of a pickle. For its best point, call "
            'resume(path, ("n_eval", 1)).result().'
        )


def _restore_pickled(stored: dict[str, Any], problem: Problem, shown: dict[str, Any]) -> Any:
    algorithm = stored["algorithm"]
    algorithm.problem, algorithm.termination = problem, stored["termination"]
    algorithm.display = Display(algorithm.output, **shown)
    if isinstance(algorithm, RVEA):
        algorithm._setup(problem)  # which turns a budget into generations
    if plain_form(algorithm.termination) is not algorithm.termination:
        # A plain limit is stored without its progress.
        algorithm.start_time = time.time() - stored["seconds"]
        algorithm.termination.update(algorithm)
    # pymoo counts a generation, and adds it to the archive, only after its callbacks.
    algorithm.n_iter += 1
    if algorithm.archive is not None and algorithm.off is not None:
        algorithm.archive = with_its_settings(algorithm.archive).add(algorithm.off)
    return algorithm


def _restore_ours(stored: dict[str, Any], problem: Problem, shown: dict[str, Any]) -> Any:
    name, settings = stored["class"], stored["settings"]
    kind = users_class(name if ":" in name else f"{algorithms.__name__}:{name}", MethodAlgorithm)
    settings["feedback"] = settings["feedback"] and Feedback(**settings["feedback"])
    settings["archive"] = with_its_settings(settings["archive"])
    algorithm = kind(**settings)
    algorithm.setup(problem, termination=stored["termination"], **shown)
    search = stored["search"].continued(algorithm._search)
    algorithm._adopt(search)
    algorithm.evaluator.n_eval = algorithm._counted = stored["n_eval"]
    algorithm.random_state = search.rng
    algorithm.n_iter = search.generation + 1
    algorithm.is_initialized = search.generation > 0
    return algorithm


def _restore_callbacks(stored: dict[str, Any], path: Any, given: dict[str, Any]) -> Any:
    others = callbacks_in(given["callback"]) if "callback" in given else stored["callback"]
    callbacks = [callback for callback in others if callback is not None]
    own = Checkpoint(path, **stored["intervals"])
    saving = [c for c in callbacks if isinstance(c, Checkpoint)]
    if stored["direct"] and not any("callback" in given or c._file == own._file for c in saving):
        callbacks.append(own)
    return callbacks[0] if len(callbacks) == 1 else Callbacks(*callbacks)
