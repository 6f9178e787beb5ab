"""Keep evaluations in flight, and resume by replaying the journal.

Results are handled one at a time: tell one, then ask for more. So a run is a function of its
seed, its settings and the order of its rows, and the same loop can go through it again.
"""

import math
import os
import warnings
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..core.horizon import Horizon
from ..core.interrupts import guard
from ..core.points import Points
from ..identity.verdict import Evidence
from ..storage.journals.format import CRASHED, OK, RAISED, Row, values_in
from ..storage.journals.writer import Journal
from .evaluation import CHECK_IDS, Outcome
from .in_process import InProcess, as_exception
from .ledger import Job, Ledger, outcome_in
from .options import Options
from .progress import progress_bar
from .run import Known, Run

_ENOUGH_TO_BE_A_BUG = 10  # first points of a call that all raise or crash


def drive(run: Run, options: Options) -> None:
    """Take a run to its end."""
    with guard.watching():
        if options.journal is None:
            run.carry_on()
            _Driver(run, options, None).work()
            return
        _check_sampling(run.front, options.journal)
        with Journal(options.journal, run.description, run.identity) as journal:
            if run.is_started() and vars(run.front).get("_journal") != str(journal.path):
                raise ValueError(
                    f"journal= needs a new {type(run.front).__name__}, since it replays the run "
                    "from its start, but this one has evaluated points already. Build it again."
                )
            vars(run.front)["_journal"] = str(journal.path)
            driver = _Driver(run, options, journal)
            journal.confirm(None if options.trust_journal else driver.evidence)
            try:
                run.set_replaying(journal.had_rows)
                driver.replay(journal)
            finally:
                run.set_replaying(False)
            driver.work()


def _check_sampling(front: Any, journal: Path) -> None:
    """A start that grows with the run would give other points at every call."""
    start = getattr(front, "sampling", None)
    if isinstance(start, str | os.PathLike) and Path(start).expanduser().resolve() == journal:
        raise ValueError(
            f"sampling={str(start)!r} is the run's own journal. To carry on, leave sampling out. "
            "To start a new run from its rows, name another journal."
        )


class _Driver:
    def __init__(self, run: Run, options: Options, journal: Journal | None) -> None:
        self.run, self.options, self.journal = run, options, journal
        self.workers = options.workers
        self.flying: dict[int, Job] = {}  # asked and not told
        self.next_id, _, self.seconds = (0, 0, 0.0) if journal else run.standing()
        self.evaluated: dict[str, Row] = {}  # the rows that the algorithm started again from
        self.n_failed = self.n_last_errors = 0
        self.last_error: str | None = None
        self.resumed = self.next_id > 0
        # This call's errors by id, for as long as nothing else has come back.
        self.errors: dict[int, Outcome] | None = {}
        self.first_ids: list[int] = []  # of the evaluations that this call started first

    def evidence(self, rows: list[Row]) -> Evidence:
        """The rows, and a way to evaluate one of them where the run's evaluations take place."""
        run = self.run

        def as_points(outcomes: list[Outcome]) -> Points:
            costs = np.array([run.costs_of(outcome) for outcome in outcomes])
            return Points.placeless(costs, run.outputs, [outcome.outputs for outcome in outcomes])

        def evaluate(place: int) -> Points:
            row, ledger = rows[place], Ledger(run, None, 0.0)
            point = run.point_at(row.get("asked") or row["x"])
            with closing(self._new_pool(ledger)) as pool:
                pool.start([Job(CHECK_IDS + row["id"], None, point, 0, None)], 1)
                outcome = ledger.take()[1]
            if outcome.error:
                raise RuntimeError(outcome.error)
            return as_points([outcome])

        points = as_points([outcome_in(row, run) for row in rows])
        return Evidence(points, run.signs, evaluate, run.noisy)

    def replay(self, journal: Journal) -> None:
        """Bring the algorithm to where the journal ends."""
        run, rows = self.run, journal.rows
        seed = journal.seed if run.seed is None else int(run.seed)
        seed = run.new_seed() if seed is None else seed
        first = max((place for place, row in enumerate(rows) if "restart" in row), default=0)
        if first:
            self._restart(rows[:first], rows[first]["restart"])
        else:
            run.begin(seed)
        if not rows:
            journal.begin(seed)
        settings = {
            "workers": self.workers,
            "limits": [n if n < math.inf else None for n in run.limits()[0]],
        }
        if not self._repeats(rows[first:], settings):
            self._start_again(journal, seed)
        self._follow(settings, settings)
        journal.notes["settings"] = settings
        if rows:
            self.resumed, self.seconds = True, rows[-1]["clock"]
            self.n_failed = sum(row["status"] != OK for row in rows)

    def work(self) -> None:
        ledger, failed = Ledger(self.run, self.journal, self.seconds), True
        try:
            with ExitStack() as stack:
                self._evaluate_the_rest(ledger, stack)
            if self.errors and not self.resumed:
                self._raise_as_a_bug(self.errors)
            self._warn_of_errors()
            failed = False
        finally:
            if self.resumed and self.journal is not None and self._is_a_bug():
                self.journal.take_back_errors()
            for job, outcome in ledger.untaken() if failed else ():
                if outcome.error is None:
                    self.run.tell(job.individual, outcome)
            self.run.finish(ledger.clock, failed)

    def _repeats(self, rows: list[Row], present: dict[str, Any]) -> bool:
        """Whether the algorithm asks for the points of these rows as it is told their values."""
        for row in rows:
            if "settings" in row:
                self._follow(row["settings"], present)
            self._ask()
            job = self.flying.pop(row["id"], None)
            if job is None or job.named != row.get("asked", row["x"]):
                return False
            self.run.tell(job.individual, outcome_in(row, self.run))
        return True

    def _follow(self, settings: dict[str, Any], present: dict[str, Any]) -> None:
        self.workers = settings["workers"]
        old, new = (Horizon(*(float(n or "inf") for n in s["limits"])) for s in (settings, present))
        self.run.follow(None if old == new else old)

    def _start_again(self, journal: Journal, seed: int) -> None:
        rows = journal.rows
        # Points that were in flight may have left files under their ids.
        in_flight = max(row.get("settings", {}).get("workers") or 1 for row in rows)
        new_seed = int(np.random.default_rng([seed, len(rows)]).integers(1, 2**31))
        mark = {"seed": new_seed, "next_id": max(row["id"] for row in rows) + 1 + in_flight}
        self._restart(rows, mark)
        journal.notes["restart"] = mark
        warnings.warn(
            f"The journal {journal.path} holds other points than this run asks for, as after a "
            f"change of algorithm, seed or release. Its {len(rows)} evaluations are kept, and the "
            "algorithm starts again from them with the budget that is left.",
            stacklevel=5,
        )

    def _restart(self, rows: list[Row], mark: dict[str, int]) -> None:
        X = np.array([self.run.description.variables.from_labels(row["x"]) for row in rows])
        outcomes = [outcome_in(row, self.run) for row in rows]
        n_generations = max(row["generation"] for row in rows) + 1
        known = Known(X, outcomes, n_generations, rows[-1]["clock"], mark["next_id"])
        self.run.begin(mark["seed"], known)
        self.flying, self.next_id = {}, mark["next_id"]
        self.evaluated = {_key(row.get("asked", row["x"])): row for row in rows}
        # Under noise a repeat is a new measurement, which no stored value may stand in for.
        found = {(_key(row["x"]), *values_in(row)) for row in rows if row["status"] == OK}
        if self.run.noisy or len(found) > len({key for key, *_ in found}):
            self.evaluated = {}

    def _ask(self) -> list[Job]:
        run, journal, jobs = self.run, self.journal, []
        while len(self.flying) < (self.workers or 1):
            individuals = run.ask(self.workers and self.workers - len(self.flying))
            if not len(individuals):
                break
            generation = run.standing()[1]
            for individual in individuals:
                point = run.point_of(individual)
                named = run.labels_of(point) if journal else None
                jobs.append(Job(self.next_id, individual, point, generation, named))
                self.flying[self.next_id] = jobs[-1]
                self.next_id += 1
        return jobs

    def _evaluate_the_rest(self, ledger: Ledger, stack: ExitStack) -> None:
        run, limits = self.run, self.run.limits()[1]
        if limits.progress(run.standing()[0], 0, self.seconds) >= 1:
            return
        show = (
            stack.enter_context(progress_bar(run, self.seconds)) if self.options.progress else None
        )
        pool, n_running, waiting = None, 0, dict(self.flying)
        while True:
            if show is not None:
                show(self.n_failed, ledger.clock)
            waiting |= {job.id: job for job in self._ask()}
            if waiting and pool is None:
                pool = self._new_pool(ledger)
                stack.callback(pool.close)
                stack.callback(ledger.close)
            if pool is not None:
                room = min(pool.capacity, limits.evaluations - run.standing()[0], len(self.flying))
                ids = list(islice(waiting, max(math.ceil(room) - n_running, 0)))
                n_running += len(ids)
                if jobs := [job for job in map(waiting.pop, ids) if not self._reuse(job, ledger)]:
                    self.first_ids += [job.id for job in jobs[: self._n_first_to_come()]]
                    pool.start(jobs, n_running)
            if not n_running:
                return
            self._tell(*ledger.take())
            n_running -= 1

    def _new_pool(self, ledger: Ledger) -> Any:
        run, options = self.run, self.options
        if options.workers is None:
            return InProcess(run, ledger)
        if options.executor is not None:
            from .executors import OnExecutor

            return OnExecutor(run, ledger, options.workers, options.timeout, options.executor)
        from .local import LocalWorkers

        return LocalWorkers(run, ledger, options.workers, options.timeout)

    def _reuse(self, job: Job, ledger: Ledger) -> bool:
        """An algorithm that has started again may ask for a point that is in the journal."""
        row = self.evaluated.get(_key(job.named)) if self.evaluated else None
        if row is not None:
            ledger.record(job, replace(outcome_in(row, self.run), copy_of=row["id"]))
        return row is not None

    def _tell(self, job: Job, outcome: Outcome) -> None:
        del self.flying[job.id]
        self.n_failed += outcome.status != OK
        self.n_last_errors = self.n_last_errors + 1 if outcome.error else 0
        self.last_error = outcome.error
        if self.errors is not None and not (self.evaluated and _key(job.named) in self.evaluated):
            # A crash cannot be turned into NaN, so crashes would bar a resumed run for good.
            if outcome.status == RAISED or (outcome.status == CRASHED and not self.resumed):
                self.errors[job.id] = outcome
                if self._is_a_bug():
                    self._raise_as_a_bug(self.errors)
            else:
                self.errors = None
        self.run.tell(job.individual, outcome)

    def _n_first_to_come(self) -> int:
        return _ENOUGH_TO_BE_A_BUG - len(self.first_ids)

    def _is_a_bug(self) -> bool:
        return not self._n_first_to_come() and set(self.first_ids) <= set(self.errors or ())

    def _warn_of_errors(self) -> None:
        """An outage in mid-run, or with few points left, cannot be told from bad points."""
        if self.errors or self.n_last_errors >= _ENOUGH_TO_BE_A_BUG:
            n = self.n_last_errors
            advice = f" To try them again, delete the last {n} lines of the journal."
            warnings.warn(
                f"The last {n} evaluations all failed, and count against the budget."
                f"{advice if self.journal else ''} The last error was: {self.last_error}",
                stacklevel=5,
            )

    def _raise_as_a_bug(self, errors: dict[int, Outcome]) -> None:
        first = errors[min(errors)]
        if isinstance(first.exception, SystemExit):
            first.exception = None
        since = " since the run was resumed" if self.resumed else ""
        raise as_exception(
            first,
            f"The first {len(errors)} evaluations{since} all failed, which points to a bug in the "
            "objective or to something that it needs. "
            "If such failures are expected, return NaN for them. The first one:",
        )


def _key(named: Any) -> str:
    return repr(sorted(named.items()))
