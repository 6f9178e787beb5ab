"""Evaluate one point of a pymoo problem, in this process or another."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pymoo.core.problem import LoopedElementwiseEvaluation

from ..core.points import Outputs
from ..core.signs import turned
from ..core.space import Array
from ..running.evaluation import Outcome, status_of


@dataclass
class ProblemTask:
    """`signs` has 1 for each objective that the user maximises, and the problem negates."""

    problem: Any
    signs: Array
    wanted: list[str]
    algorithm: Any = None
    takes_minus_infinity: bool = False  # for a constraint that is met, as pymoo's algorithms do

    def __call__(self, x: Any) -> Outcome:
        problem = self.problem
        out = problem.evaluate(
            as_batch(copy.copy(x)),
            return_values_of=self.wanted,
            return_as_dictionary=True,
            algorithm=self.algorithm,
        )
        outcome = self.outcome_of(out)
        outcome.owes_callback = problem.callback is None
        return outcome

    def called_back(self, x: Any, outcome: Outcome) -> Outcome:
        """The outcome as the problem's callback leaves it, if the evaluation ran without."""
        if not outcome.owes_callback:
            return outcome
        problem = self.problem
        sizes = Outputs(problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
        out = sizes.split(turned(outcome.values, self.signs)) | outcome.outputs
        out |= {} if outcome.moved is None else {"X": outcome.moved}
        problem.callback(as_batch(x), batch := {name: as_batch(v) for name, v in out.items()})
        new = self.outcome_of(batch)
        return replace(
            outcome, values=new.values, outputs=new.outputs, moved=new.moved, status=new.status
        )

    def outcome_of(self, out: dict[str, Any]) -> Outcome:
        problem = self.problem
        outputs = {name: _only_row(value) for name, value in out.items()}
        F, G, H = (np.ravel(outputs.pop(name, ())) for name in "FGH")
        if (len(F), len(G), len(H)) != (problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr):
            raise ValueError(
                f"The problem gave {len(F)} values in F, {len(G)} in G and {len(H)} in H, but has "
                f"n_obj={problem.n_obj}, n_ieq_constr={problem.n_ieq_constr} and "
                f"n_eq_constr={problem.n_eq_constr}."
            )
        values = turned(np.concatenate([F, G, H]), self.signs).tolist()
        moved = outputs.pop("X", None)
        status = status_of([*F, *(np.maximum(G, 0) if self.takes_minus_infinity else G), *H])
        return Outcome(values, outputs, moved, status)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"algorithm": None}


def as_batch(x: Any) -> Array:
    return np.array([x])


def _only_row(value: Any) -> Any:
    value = np.asarray(value)
    return value[0] if value.ndim and len(value) == 1 else value[()]


@contextmanager
def standing_alone(problems: list[Any]) -> Iterator[None]:
    """Meanwhile the problems have no runner, and the first no callback."""
    changes: list[tuple[Any, str, Any]] = [(problems[0], "callback", None)]
    changes += [(one, "elementwise_runner", LoopedElementwiseEvaluation()) for one in problems]
    before = [(problem, name, getattr(problem, name)) for problem, name, _ in changes]
    try:
        for change in changes:
            setattr(*change)
        yield
    finally:
        for change in before:
            setattr(*change)
