"""One of our algorithms under the driver."""

from collections.abc import Sequence
from typing import Any

from ..core.horizon import Horizon
from ..running.evaluation import Outcome
from ..running.run import Known, SearchRun
from .driven import ProblemRun
from .limits import termination_at


class OurRun(ProblemRun, SearchRun):
    is_ours = True
    _unsaved = True  # whether checkpoints have missed the last result

    def begin(self, seed: int, known: Known | None = None) -> None:
        self._forget()
        self._set_up(seed)
        if known is not None:
            algorithm = self.front
            self._restart(known)
            algorithm.evaluator.n_eval = algorithm._counted = len(known.X)

    def follow(self, limits: Horizon | None) -> None:
        wanted = self.termination if limits is None else termination_at(limits)
        if wanted is not self.front.termination:
            wanted.perc, self.front.termination = 0.0, wanted

    def finish(self, seconds: float, failed: bool) -> None:
        algorithm, search = self.front, self.search
        self._tell_early()
        self._set_clock(seconds)
        if search.n_eval and search.is_whole and (failed or search.pending.ids or self._unsaved):
            algorithm._after_batch(stopping=True)

    def _ask(self, n: int | None) -> Sequence[Any]:
        return self.front.ask(n) if n is not None or self.front.has_next() else []

    def _tell(self, results: list[tuple[Any, Outcome]]) -> None:
        algorithm, individuals = self.front, [individual for individual, _ in results]
        for result in results:
            self._fill(*result)
        self._show_to_evaluator(individuals)
        # The journal's clock, so that a replay paces itself as the run did.
        algorithm._clock, self._unsaved = results[-1][1].clock, self.replaying
        self._set_clock(algorithm._clock)
        try:
            algorithm._tell_individuals(individuals)
        finally:
            algorithm._clock = None
