"""Run every algorithm on every problem with every seed."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from ..adapter.limits import as_termination, plain_form
from ..core.front_end import FrontEnd
from ..core.parameters import Number
from ..core.signs import signs_of, turned
from ..core.space import as_numbers
from ..identity.fingerprint import fingerprint
from ..running.progress import Progress
from .execution.run import RunRecord, RunSettings, one_thread
from .execution.strategies import check_strategy, is_strategy
from .execution.workers import execute
from .folder.reuse import Folder, Reused
from .folder.store import Cell, Plan, Store
from .reports.results import RUN_COLUMNS
from .study import Study

_FROM_DEAP = {
    "problems": "For a function or a DEAP toolbox, use "
    "as_problem(toolbox.evaluate, bounds, weights=..., individual=creator.Individual).",
    "algorithms": "From DEAP, use an instance of a deap_adaptive strategy or baseline, or "
    "deap_adaptive.baselines.Loop(main) for a function that runs your own loop.",
}


def compare(
    problems: Mapping[str, Problem],
    algorithms: Mapping[str, Algorithm | FrontEnd],
    budget: int,
    seeds: int | Iterable[int] = 10,
    *,
    path: str | os.PathLike[str] | None = None,
    version: str | int | None = None,
    n_jobs: int = 1,
    executor: Any = None,
    reference_points: Mapping[str, Any] | None = None,
    termination: Any = None,
    measures: Mapping[str, Callable[[Any], float]] | None = None,
    progress: bool = True,
    recheck: bool | None = None,
) -> Study:
    """Compare pymoo and DEAP algorithms, ours or anyone's, at an equal number of evaluations.

    Use it to choose an algorithm for your problem, or to publish a comparison. Evaluations are
    counted at the problem, and an algorithm is cut off at the budget. A run that raises an error
    is recorded while the others go on.

    Parameters
    ----------
    problems : mapping
        Names and pymoo problems, which are copied for each run. `as_problem` makes one of a DEAP
        evaluation function, and the study reports its values in the function's own sign.
    algorithms : mapping
        Names and pymoo algorithms, strategies of `deap_adaptive`, or members of
        `deap_adaptive.baselines`. They are copied for each run. A strategy's bounds, and any
        mask that it sets, must be those of the problems.
    budget : int
        The evaluations of each run.
    seeds : int or iterable of int
        The seeds, or how many of them, from 0.
    path : str or Path, optional
        A folder in which each run is stored as it ends. Calling again does only the missing and
        the failed runs. A stored run is reused if the names, classes, data, budget, `version`,
        `termination` and names of `measures` are unchanged. A message and `Study.reused` tell
        which were.
    version : str or int, optional
        Change it after changing code, so that stored runs are not reused.
    n_jobs : int
        The number of local processes, through joblib. -1 uses every core.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the study in place of local processes.
    reference_points : mapping, optional
        The hypervolume's reference point for problems with several objectives, by name and in
        the objectives' own signs. By default it lies beyond all final fronts of the study, by
        a tenth of their range.
    termination : Termination or tuple, optional
        A further reason for a run to stop before the budget.
    measures : mapping, optional
        Names of more columns for `Study.runs`, and functions of the finished algorithm.
    progress : bool
        Show a progress bar.
    recheck : bool, optional
        Whether to evaluate each problem at a few stored points before its runs are reused. By
        default this is done only if evaluations take under 10 ms and there is a reason for doubt,
        such as changed code or a problem that reads files.

    Returns
    -------
    Study

    Examples
    --------
    >>> from pymoo.algorithms.soo.nonconvex.de import DE
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import ParticleSwarm
    >>> problems = {"ackley": get_problem("ackley")}
    >>> study = compare(problems, {"swarm": ParticleSwarm(), "DE": DE()}, 110, 2, progress=False)
    >>> study.runs["n_eval"].tolist()
    [110, 110, 110, 110]
    """
    Number(1, whole=True).check("budget", budget)
    _check_members("problems", problems, Problem)
    _check_members("algorithms", algorithms, Algorithm)
    for name, algorithm in algorithms.items():
        if is_strategy(algorithm):
            check_strategy(name, algorithm, problems)
    _check_workers(n_jobs, executor)
    if recheck is not None and not isinstance(recheck, bool):
        raise TypeError(f"recheck={recheck!r} is not allowed: use True, False or None.")
    measures = dict(measures or {})
    for name in measures.keys() & RUN_COLUMNS:
        raise ValueError(f"measures has the name {name!r}, which is a column of every study.")
    stop = None if termination is None else plain_form(as_termination(termination))
    settings = [version, stop, sorted(measures)]
    plan = Plan(
        _describe_problems(problems, reference_points or {}),
        {name: _describe(algorithm) for name, algorithm in algorithms.items()},
        _read_seeds(seeds),
        int(budget),
        fingerprint(settings),
    )
    tasks = {
        cell: RunSettings(
            problems[cell[0]], algorithms[cell[1]], cell[2], plan.budget, stop, measures
        )
        for cell in plan.cells()
    }
    folder = None if path is None else Folder(Store(Path(path).expanduser()), plan, tasks, settings)
    reused = Reused({}, {}) if folder is None else folder.reuse(recheck)
    missing = {cell: task for cell, task in tasks.items() if cell not in reused.records}
    try:
        records = reused.records | _run_all(missing, folder, n_jobs, executor, progress)
    finally:
        if folder is not None:
            folder.note_side_effects()
    _warn_of_errors(list(records.values()))
    return Study(plan, records, {cell: reused.doubts.get(cell, "") for cell in reused.records})


def _run_all(
    tasks: dict[Cell, RunSettings],
    folder: Folder | None,
    n_jobs: int,
    executor: Any,
    progress: bool,
) -> dict[Cell, RunRecord]:
    records = {}
    with one_thread(), ExitStack() as stack:
        bar = stack.enter_context(closing(Progress(sys.stderr))) if progress and tasks else None
        for cell, record in execute(tasks, n_jobs, executor):
            records[cell] = record
            if folder is not None:
                folder.write(cell, record)
            if bar is not None:
                bar.set(len(records) / len(tasks), f"{len(records)}/{len(tasks)} runs")
    return records


def _warn_of_errors(records: list[RunRecord]) -> None:
    for key, what in [
        ("error", "failed; see the error column of study.runs"),
        ("measure_error", "lack a measure, which raised an error"),
    ]:
        if errors := [record[key] for record in records if key in record]:
            message = f"{len(errors)} of {len(records)} runs {what}. One of them: {errors[0]}"
            warnings.warn(message, stacklevel=3)


def _check_members(argument: str, members: Any, kind: type) -> None:
    if not isinstance(members, Mapping) or not members:
        raise TypeError(f"{argument}={members!r} is not allowed: map names to pymoo objects.")
    for name, member in members.items():
        fits = isinstance(member, kind) or (kind is Algorithm and is_strategy(member))
        if not isinstance(name, str) or not fits:
            raise TypeError(
                f"{argument} maps {name!r} to {member!r}: it must map a string to an instance of "
                f"pymoo's {kind.__name__}. {_FROM_DEAP[argument]}"
            )
        if kind is Algorithm and vars(member).get("problem") is not None:
            raise ValueError(f"The algorithm {name!r} is already set up: pass a new one.")


def _check_workers(n_jobs: int, executor: Any) -> None:
    Number(-np.inf, positive=True, whole=True).check("n_jobs", n_jobs)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor={executor!r} is not allowed: use an Executor or a Dask client.")
    if executor is not None and n_jobs != 1:
        raise ValueError(f"n_jobs={n_jobs} is not allowed with an executor: give one of them.")


def _read_seeds(seeds: Any) -> list[int]:
    if not isinstance(seeds, Iterable):
        Number(1, whole=True).check("seeds", seeds)
        seeds = range(seeds)
    seeds = list(seeds)
    for seed in seeds:
        Number(whole=True).check("seeds", seed)
    if not seeds or len(set(seeds)) < len(seeds):
        raise ValueError(f"seeds={seeds} is not allowed: give one or more, all different.")
    return [int(seed) for seed in seeds]


def _describe(member: Any) -> dict[str, Any]:
    return {"class": type(member).__qualname__, "fingerprint": fingerprint(member)}


def _describe_problems(problems: Mapping[str, Problem], references: Mapping[str, Any]) -> Any:
    described = {name: _describe(p) | {"n_obj": int(p.n_obj)} for name, p in problems.items()}
    for name, problem in problems.items():
        if max(signs := signs_of(problem)) > 0:
            described[name]["weights"] = signs
    for name, point in references.items():
        values = as_numbers("reference_points", point)
        n_obj = problems[name].n_obj if name in problems else 0
        if n_obj < 2 or values.shape != (n_obj,) or not np.isfinite(values).all():
            raise ValueError(
                f"reference_points[{name!r}]={point!r} is not allowed: it must name a problem "
                "with several objectives, and hold a finite number for each."
            )
        # Like the runs, it is stored as pymoo minimises it.
        described[name]["reference_point"] = turned(values, signs_of(problems[name])).tolist()
    return described
