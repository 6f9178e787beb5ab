"""One of pymoo's own algorithms under the driver. It hands out a generation and waits for it."""

import copy
import math
import random
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.direct import DIRECT
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.optimum import filter_optimum

from ..core.horizon import Horizon
from ..core.signs import turned
from ..core.space import Array
from ..running.evaluation import Outcome
from ..running.run import Known
from .draws import seeding_new_generators
from .driven import ProblemRun
from .limits import as_termination

# What a failed point gets. pymoo's operators turn infinity into NaN, but can square this.
FAILED = 1e150
_TAKE_PART_OF_A_GENERATION = (GeneticAlgorithm._advance, DE._advance)


class TheirRun(ProblemRun):
    _callback: Any
    _n_out: int
    _seeds: random.Random | None = None  # of a run that must repeat
    _budget: Any = None  # the user's termination, where the algorithm puts another in its place
    _evaluates_by_itself = _has_own_cv = False

    def is_started(self) -> bool:
        vars(self.front).pop("_journal", None)  # it cannot be set back to its start
        return self.front.evaluator.n_eval > 0

    def carry_on(self) -> None:
        self._prepare(super().carry_on)
        if self.front.start_time is not None:
            self._seconds = time.time() - self.front.start_time

    def begin(self, seed: int, known: Known | None = None) -> None:
        if hasattr(self, "_unused"):
            self.front = copy.deepcopy(self._unused, {id(self._callback): self._callback})
        else:
            self._callback = self.front.callback
            self._unused: Any = copy.deepcopy(self.front, {id(self._callback): self._callback})
        self._seeds = random.Random(seed)
        self._prepare(partial(self._set_up, seed))
        if known is not None and known.outcomes:
            self._start_from(known)

    def follow(self, limits: Horizon | None) -> None:
        """A replay ignores the limits. Only the points of RVEA depend on them."""
        if isinstance(algorithm := self.front, RVEA):
            n_eval, n_gen, _ = limits or self._limits
            enough = np.ceil((n_eval - algorithm.pop_size) / algorithm.n_offsprings)
            algorithm.termination.n_max_gen = max(min(n_gen, enough), 1)

    def ask(self, n: int | None) -> Sequence[Any]:
        room = math.inf if self.replaying else self._room()
        while room > 0 and self._infills is None and not self._waiting and self._goes_on():
            self._open(self._call(self.front.infill))
        n = int(min(n or math.inf, room, len(self._waiting)))
        self._n_out += n
        return [self._waiting.popleft() for _ in range(n)]

    def tell(self, individual: Any, outcome: Outcome) -> None:
        self._fill(individual, outcome)
        self._keep([individual])
        self._n_out, self._seconds = self._n_out - 1, outcome.clock
        self.front.evaluator.n_eval += 1
        if not self._n_out and not self._waiting:
            self._advance(self._infills)

    def standing(self) -> tuple[int, int, float]:
        return self.front.evaluator.n_eval, (self.front.n_iter or 1) - 1, self._seconds

    def best(self) -> Array:
        best = self._optimum()
        F = [] if best is None else [individual.F for individual in best if individual.feas]
        return turned(np.reshape(F, (-1, len(self.signs))), self.signs)

    def finish(self, seconds: float, failed: bool) -> None:
        algorithm = self.front
        self._set_clock(seconds)
        if failed:
            algorithm.opt = self._optimum()
            return
        self._seconds = seconds
        if part := [one for one in _listed(self._infills) if self._is_evaluated(one)]:
            if not algorithm.is_initialized:
                algorithm.pop = Population.create(*part)
            elif type(algorithm)._advance in _TAKE_PART_OF_A_GENERATION:
                self._advance(Population.create(*part))
        algorithm.opt = self._optimum()
        if algorithm.opt is None:
            warnings.warn(
                f"All {algorithm.evaluator.n_eval} evaluations failed, so there is no optimum.",
                RuntimeWarning,
                stacklevel=2,
            )

    def _call(self, step: Callable[[], Any]) -> Any:
        """Every step of the algorithm goes through here."""
        evaluator = self.settings.get("evaluator") or self.front.evaluator
        n_eval = evaluator.n_eval
        with seeding_new_generators(self._seeds) if self._seeds else nullcontext():
            result = step()
        if evaluator.n_eval > n_eval and not self._evaluates_by_itself:
            self._evaluates_by_itself = True
            warnings.warn(
                f"{type(self.front).__name__} evaluates some points by itself. Those run in this "
                "process, with no time-out, and are not in the journal, so a resumed run "
                "pays for them again.",
                stacklevel=2,
            )
        return result

    def _prepare(self, set_up: Callable[[], None]) -> None:
        algorithm = self.front
        if isinstance(algorithm, RVEA) and algorithm.problem is None:
            # It turns a budget into generations, which spend less.
            budget = self.settings.get("termination", algorithm.termination)
            self._budget = budget and as_termination(budget)
        evaluator = self.settings.get("evaluator") or algorithm.evaluator
        if type(algorithm)._setup is MOPSO_CD._setup:
            evaluator.eval = lambda *_: None  # it evaluates a swarm there, and throws it away
        try:
            self._call(set_up)
        finally:
            vars(evaluator).pop("eval", None)
        self.termination = self._budget or self.termination
        self._infills: Any = None
        self._waiting: deque[Any] = deque()
        self._n_out, self._seconds = 0, 0.0
        self._limits = self.limits()[1]
        self._record: list[Any] = []  # good points that the algorithm's own optimum may lack
        self._front_of_rows: list[Any] = []  # those from which it started again
        self._lost: list[Any] = []
        self._restarted_at: int | None = None

    def _goes_on(self) -> bool:
        # One that evaluates by itself may never ask for the row that a replay waits for.
        regardless = (self.replaying or self._budget) and not self._evaluates_by_itself
        return (
            regardless or self.front.has_next()
        ) and not self.front.termination.force_termination

    def _room(self) -> float:
        n_eval, generation, seconds = self.standing()
        if self._limits.progress(n_eval, generation, seconds) >= 1:
            return 0
        # A replay may have handed out more than the budget allows.
        return max(float(np.ceil(self._limits.evaluations - n_eval - self._n_out)), 0)

    def _is_evaluated(self, individual: Any) -> bool:
        return individual.evaluated.issuperset(self.front.evaluator.evaluate_values_of)

    def _open(self, infills: Any) -> None:
        skips = self.front.evaluator.skip_already_evaluated
        self._infills = infills
        self._waiting.extend(i for i in _listed(infills) if not (skips and self._is_evaluated(i)))
        if not self._waiting:
            self._advance(infills)

    def _advance(self, infills: Any) -> None:
        algorithm, self._infills = self.front, None
        self._set_clock(self._seconds)
        if infills is not None:
            self._show_to_evaluator(_listed(infills))
        n_iter = algorithm.n_iter
        self._call(partial(algorithm.advance, infills=infills))
        if self._restarted_at is not None:
            algorithm.n_iter, self._restarted_at = self._restarted_at + 1, None
        elif algorithm.n_iter != n_iter and self.problem.n_obj > 1:
            self._record = self._front_of_rows[:]

    def _fill(self, individual: Any, outcome: Outcome) -> None:
        super()._fill(individual, outcome)
        names = ["F", "G", "H", *({"CV"} & outcome.outputs.keys())]
        values = {name: np.asarray(getattr(individual, name), float) for name in names}
        is_lost = any(np.isnan(value).any() for value in values.values())
        for name, value in values.items():
            if is_lost or not np.isfinite(value).all():
                limit = np.where(is_lost | (value == np.inf), FAILED, value)
                setattr(individual, name, limit.clip(-FAILED if name == "H" else None, FAILED))
        if "CV" not in values:
            individual.CV = None
            self._lost += [individual] * is_lost
        self._has_own_cv |= "CV" in values
        while self._has_own_cv and self._lost:  # which would count as feasible without G or H
            self._lost.pop().CV = np.array([FAILED])

    def _keep(self, individuals: list[Any]) -> None:
        found = [one for one in individuals if not _has_failed(one)]
        if self.problem.n_obj == 1 and found:
            best = min([*self._record, *found], key=_rank)
            # A copy, since CMAES overwrites values.
            self._record = self._record if best in self._record else [best.copy()]
        else:
            self._record += found

    def _optimum(self) -> Any:
        """The algorithm's own, without failed points, unless it lacks better ones."""
        own = [one for one in _listed(self.front.opt) if not _has_failed(one)]
        if own and self.problem.n_obj == 1:
            better = [one for one in self._record if _rank(one) < min(map(_rank, own))]
            return Population.create(*(better or own))
        if own and not self._record:
            return Population.create(*own)
        both = list({id(one): one for one in [*own, *self._record]}.values())
        return filter_optimum(Population.create(*both), least_infeasible=True) if both else None

    def _start_from(self, known: Known) -> None:
        """The best known points take the place of the first population."""
        algorithm, X = self.front, self.description.variables.to_points(known.X)
        # pymoo does not hold an algorithm to the problem's `vtype`.
        rows = Population.new(X=X if X.dtype == object or np.array_equal(X, known.X) else known.X)
        for individual, outcome in zip(rows, known.outcomes, strict=True):
            self._fill(individual, outcome)
        infills = self._call(algorithm.infill)
        first = _listed(infills)
        rows = Population.create(*rows, *filter(self._is_evaluated, first))
        F = rows.get("F")
        ranks = NonDominatedSorting().do(F, return_rank=True)[1] if F.shape[1] > 1 else F[:, 0]
        rows = rows[np.lexsort([ranks, rows.get("CV")[:, 0]])]
        if first and not isinstance(algorithm, DIRECT):  # whose points stand for boxes
            for place, row in zip(range(len(first)), _of_the_kind(first, rows), strict=False):
                row.data = first[place].data | row.data  # such as a velocity
                infills[place] = row
        self._keep(list(filter_optimum(rows, least_infeasible=True)))
        self._front_of_rows = self._record[:]
        algorithm.evaluator.n_eval = len(known.X)
        self._seconds, self._restarted_at = known.seconds, known.n_generations
        self._open(infills)


def _of_the_kind(own: list[Any], rows: Any) -> Iterator[Any]:
    """The rows that are bits, integers or permutations if `own` are, with their type."""
    X = np.array([one.X for one in own])
    permuted = X.dtype.kind in "iu" and len(X) > 1 and not np.ptp(np.sort(X), axis=0).any()
    for row in rows:
        x = row.X if X.dtype == object else row.X.astype(X.dtype)
        if np.array_equal(x, row.X) and (not permuted or sorted(x) == sorted(X[0])):
            row.X = x
            yield row


def _listed(infills: Any) -> list[Any]:
    return (
        [] if infills is None else [infills] if isinstance(infills, Individual) else list(infills)
    )


def _has_failed(individual: Any) -> bool:
    return not individual.F[0] < FAILED


def _rank(individual: Any) -> tuple[float, float]:
    return 0.0 if individual.feas else individual.cv, individual.F[0]
