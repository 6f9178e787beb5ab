"""The values that a run found, from its journal or from a pymoo result."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.description import Description
from ..core.points import LARGEST, Outputs, Points
from ..core.signs import signs_of, turned
from ..core.space import Array
from .journal import read_journal
from .journals.format import OK


@dataclass
class Evaluations:
    """`points` are to be minimised, and `signs` is 1 for an objective that the user maximises."""

    points: Points
    signs: Array
    complete: bool = True  # every evaluation in its order, rather than the final population
    optimum: Points | None = None  # a result's own, which may have come from `sampling`


def evaluations_of(source: Any) -> Evaluations:
    if isinstance(source, str | os.PathLike):
        return _of_journal(read_journal(source))
    if "problem" in getattr(source, "attrs", ()):
        return _of_journal(source)
    if getattr(source, "problem", None) is not None and hasattr(source, "history"):
        return _of_result(source)
    raise TypeError(
        f"A {type(source).__name__} is not a run: use the path of a journal, the DataFrame that "
        "read_journal gives, or the result of minimize."
    )


def _of_journal(frame: Any) -> Evaluations:
    description = Description.from_json(frame.attrs["problem"])
    signs = np.array(description.signs)
    values = turned(frame[description.outputs.names].to_numpy(float), signs)
    if "status" in frame:
        values = values.clip(-LARGEST, LARGEST)  # a constraint of -inf may be met
        values[(frame["status"] != OK).to_numpy()] = np.nan
    return Evaluations(Points.placeless(values, description.outputs), signs)


def _of_result(result: Any) -> Evaluations:
    problem = result.problem
    outputs = Outputs(problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
    signs, optimum = np.array(signs_of(problem)), _points_of([result.opt], outputs)
    if path := getattr(result, "journal", None):
        return Evaluations(_of_journal(read_journal(path)).points, signs, optimum=optimum)
    if offspring := _points_of([entry.off for entry in result.history or ()], outputs):
        return Evaluations(offspring, signs, optimum=optimum)
    return Evaluations(_points_of([result.pop], outputs) or optimum, signs, False, optimum)


def _points_of(populations: list[Any], outputs: Outputs) -> Points:
    individuals = [one for group in populations for one in np.ravel(group) if one is not None]
    rows = [
        np.hstack([one.F, one.G[: outputs.n_ieq], one.H[: outputs.n_eq]]) for one in individuals
    ]
    values = np.array([row for row in rows if len(row) == outputs.width], dtype=float)
    return Points.placeless(values.reshape(-1, outputs.width), outputs)
