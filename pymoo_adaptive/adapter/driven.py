"""What the driver's runs on a pymoo problem share, whoever wrote the algorithm."""

import copy
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import LoopedElementwiseEvaluation

from ..core.description import Description
from ..core.horizon import Horizon
from ..core.search import ID
from ..core.space import Array
from ..identity.identity import Identity, identity_of
from ..running.evaluation import Outcome
from ..running.run import Run
from ..storage.checkpoint import Checkpoint
from .copies import WholeProblem
from .description import description_of, outputs_of
from .limits import horizon_of
from .populations import STANDARD
from .stored import confirm_problem, origin_of, with_inner_problems
from .task import ProblemTask, standing_alone


class ProblemRun(Run):
    """`settings` are the keywords for the algorithm's `setup`."""

    is_ours = False

    def __init__(
        self,
        problem: Any,
        algorithm: Any,
        settings: dict[str, Any],
        signs: Array,
        callbacks: list[Any],
    ) -> None:
        super().__init__()
        self.problem, self.front, self.settings, self.signs = problem, algorithm, settings, signs
        self.seed = settings.get("seed", algorithm.seed)
        self.outputs = outputs_of(problem)
        self.checkpoints = [callback for callback in callbacks if isinstance(callback, Checkpoint)]
        evaluator = settings.get("evaluator") or algorithm.evaluator
        if any(getattr(type(evaluator), n) is not getattr(Evaluator, n) for n in ("eval", "_eval")):
            raise TypeError(
                f"evaluator={evaluator!r} is not allowed with workers, executor, timeout or "
                "journal, which evaluate in its place. Move its work into the problem."
            )
        wanted = list(dict.fromkeys([*STANDARD, *evaluator.evaluate_values_of]))
        self.task: ProblemTask = ProblemTask(problem, signs, wanted, algorithm, not self.is_ours)
        self._verbose: bool | None = None

    @cached_property
    def description(self) -> Description:  # type: ignore[override]
        return description_of(self.problem)

    @property
    def noisy(self) -> bool:
        return self.settings.get("noisy", super().noisy)

    def identity(self) -> Identity:
        return identity_of(self.problem)

    def point_of(self, individual: Any) -> Any:
        return individual.X

    def carry_on(self) -> None:
        if self.front.problem is None:
            self.front.setup(self.problem, **self.settings)
        elif (front := self.front).problem is not self.problem:
            holder, origin = f"This {type(front).__name__}'s run", origin_of(front.problem)
            ways_on = ("Build a new algorithm.",) * 2
            confirm_problem(holder, origin, self.problem, lambda: front.opt, self.noisy, ways_on)
            front.problem = self.problem
        self.termination = self.front.termination

    def limits(self) -> tuple[Horizon, Horizon]:
        return horizon_of(self.termination), horizon_of(self.termination, certain=True)

    def set_replaying(self, replaying: bool) -> None:
        super().set_replaying(replaying)
        for checkpoint in self.checkpoints:
            checkpoint._replaying = replaying
        if not replaying and self._verbose is not None:
            self.front.display.verbose, self._verbose = self._verbose, None

    def own_map(self) -> Any:
        runner = self.problem.elementwise_runner
        looped = type(runner) is LoopedElementwiseEvaluation or not self.problem.elementwise
        return None if looped else runner

    def own_callback(self) -> Callable[[Any, Outcome], Outcome] | None:
        return None if self.problem.callback is None else self.task.called_back

    def detached(self) -> AbstractContextManager[Any]:
        return standing_alone(list(with_inner_problems(self.problem)))

    def whole_task(self) -> Any:
        return WholeProblem(self.task, self.problem, with_dropped=False)

    def unpicklable_advice(self) -> str:
        excluded = self.problem.exclude_from_serialization
        return f"Workers need {', '.join(excluded)} too, which it excludes. " if excluded else ""

    def _set_up(self, seed: int) -> None:
        """From the start, with a termination that has seen nothing."""
        algorithm, settings = self.front, self.settings
        if hasattr(self, "_unused_termination"):
            settings = settings | {"termination": copy.deepcopy(self._unused_termination)}
        algorithm.setup(self.problem, **settings | {"seed": seed})
        self.termination, self.task.algorithm = algorithm.termination, algorithm
        self._unused_termination: Any = copy.deepcopy(self.termination)
        if self.replaying:
            if self._verbose is None:
                self._verbose = getattr(algorithm.display, "verbose", None)
            algorithm.display.verbose = False
            for checkpoint in self.checkpoints:
                checkpoint.before_run(algorithm)  # type: ignore[attr-defined]

    def _fill(self, individual: Any, outcome: Outcome) -> None:
        """Put the outcome on the individual, as pymoo's evaluator would."""
        out = self.outputs.split(self.costs_of(outcome))
        out |= outcome.outputs | ({} if outcome.moved is None else {"X": outcome.moved})
        individual.set_by_dict(**out)
        individual.evaluated.update(out)
        individual.data[ID] = individual.data.get(ID) if self.is_ours else outcome.id

    def _show_to_evaluator(self, individuals: Any) -> None:
        if callback := self.front.evaluator.callback:
            callback(Population.create(*individuals))

    def _set_clock(self, seconds: float) -> None:
        self.front.start_time = time.time() - seconds
