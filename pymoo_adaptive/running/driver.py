"""Keep evaluations in flight until a run ends."""

import logging
import math
import os
from contextlib import ExitStack, closing, suppress
from copy import deepcopy
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..core.interrupts import guard
from ..core.points import LARGEST, Points
from ..identity.verdict import Evidence
from ..storage.journals.format import ERRORS, OK, Row
from ..storage.journals.writer import Journal
from .asking import Asker, Job
from .evaluation import CHECK_IDS, Outcome
from .failures import Failures
from .in_process import InProcess
from .ledger import Ledger, Resized, outcome_in
from .options import Options
from .progress import progress_of
from .replay import Replay
from .run import Run
from .signals import AROUND, Signals

_CHECKS = 2  # of a witness, since some objectives fail now and then at any point


def drive(run: Run, options: Options) -> None:
    """Take a run to its end."""
    signals = Signals()
    with ExitStack() as stack:
        stack.callback(signals.deliver)
        stack.enter_context(guard.watching())
        if options.journal is None:
            run.carry_on()
            driver = _Driver(run, options, None, signals)
        else:
            _check_sampling(run.front, options.journal)
            journal = Journal(options.journal, run.description, run.identity, options.retry_failed)
            driver = _Driver(run, options, stack.enter_context(journal), signals)
            driver.resume(journal)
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
    def __init__(
        self, run: Run, options: Options, journal: Journal | None, signals: Signals
    ) -> None:
        self.run, self.options, self.journal, self.signals = run, options, journal, signals
        self.asker = Asker(run, options.workers, for_journal=journal is not None)
        self.replay = Replay(self.asker, journal) if journal else None
        self.failures = Failures(run)
        self.seconds = 0.0 if journal else run.standing()[2]
        self.pool: Any = None
        self.n_running = 0

    def resume(self, journal: Journal) -> None:
        run = self.run
        assert self.replay is not None
        if run.is_started() and vars(run.front).get("_journal") != str(journal.path):
            raise ValueError(
                f"journal= needs a new {type(run.front).__name__}, since it replays the run "
                "from its start, but this one has evaluated points already. Build it again."
            )
        vars(run.front)["_journal"] = str(journal.path)
        journal.confirm(None if self.options.trust_journal else self._evidence)
        try:
            run.set_replaying(journal.had_rows)
            self.replay.go(self.options.retry_failed)
        finally:
            run.set_replaying(False)
        for row in self.replay.rows:
            outcome, point = (
                outcome_in(row | {"outputs": {}}, run),
                partial(run.point_asked_in, row),
            )
            self.failures.add(row["id"], outcome, point, is_new=False)
        self.seconds = journal.rows[-1]["clock"] if journal.rows else 0.0

    def work(self) -> None:
        ledger, failed = Ledger(self.asker, self.journal, self.seconds, self.signals), True
        try:
            with ExitStack() as stack:
                # In this process an evaluation may keep a handler waiting for hours.
                stop = None if self.options.workers is None else ledger.abort
                stack.enter_context(self.signals.watched(stop))
                self._evaluate_the_rest(ledger, stack)
            self.failures.raise_if_a_bug((), at_the_end=True)
            failed = False
        finally:
            with suppress(Exception):  # the first error is the one to raise
                for job, outcome in ledger.untaken():
                    if outcome.status == OK:
                        self.run.tell(job.individual, outcome)
            if self.journal is not None and self.signals.latest > -math.inf and failed:
                since = ledger.clock_at(self.signals.latest) - AROUND
                self.journal.take_back(lambda row: row["status"] != OK and row["clock"] > since)
            self.run.finish(ledger.clock, failed)
        self.failures.warn_if_many(self.journal is not None)

    def _evaluate_the_rest(self, ledger: Ledger, stack: ExitStack) -> None:
        run, asker, limits = self.run, self.asker, self.run.limits()[1]
        if limits.progress(run.standing()[0], 0, self.seconds) >= 1:
            return
        show = self.options.progress and stack.enter_context(progress_of(run, self.seconds))
        waiting = dict(asker.pending)
        while True:
            if show:
                show(self.failures.n_failed, ledger.clock)
            waiting |= {job.id: job for job in asker.ask()}
            if waiting and self.pool is None:
                self.pool = stack.enter_context(closing(self._new_pool(ledger)))
                stack.callback(ledger.close)
            if waiting:
                room = min(
                    asker.workers or self.pool.capacity, limits.evaluations - run.standing()[0]
                )
                n_new = math.ceil(min(room - self.n_running, len(waiting)))
                self._start(list(map(waiting.pop, list(islice(waiting, max(n_new, 0))))), ledger)
            if not self.n_running:
                return self._look_for_outage(ledger, at_the_end=True)
            event = ledger.take()
            if isinstance(event, Resized):
                asker.workers = event.workers
                continue
            job, outcome = event
            self.n_running -= 1
            if outcome.is_void:
                waiting = {job.id: job} | waiting
                continue
            del asker.pending[job.id]
            self.failures.add(
                job.id, outcome, partial(deepcopy, job.point), outcome.copy_of is None
            )
            self.failures.raise_if_a_bug(asker.pending, at_the_end=False)
            self._look_for_outage(ledger, at_the_end=False)
            run.tell(job.individual, outcome)

    def _start(self, jobs: list[Job], ledger: Ledger) -> None:
        self.n_running += len(jobs)
        new = []
        for job in jobs:
            if copy := self.replay and self.replay.copy_for(job):
                ledger.record(job, copy)
            else:
                new.append(job)
        if new:
            self.pool.start(new, self.n_running)

    def _new_pool(self, ledger: Ledger) -> Any:
        run, options = self.run, self.options
        if options.workers is None:
            return InProcess(run, ledger)
        if options.executor is None:
            from .local import LocalWorkers

            return LocalWorkers(run, ledger, options.timeout, options.workers)
        if options.dask_client is None:
            from .executors import OnExecutor

            return OnExecutor(run, ledger, options)
        from .dask import OnDask

        return OnDask(run, ledger, options)

    def _look_for_outage(self, ledger: Ledger, at_the_end: bool) -> None:
        """After a streak of errors, see whether a point that succeeded before still does."""
        failures, journal = self.failures, self.journal
        if not failures.is_suspicious(at_the_end) or failures.witness is None:
            return
        for _ in range(_CHECKS):
            self.pool.start([failures.witness], self.n_running + 1)
            if (check := ledger.take_check()).status not in ERRORS:
                ledger.note("settled", True)
                return failures.blame_the_points()
        if journal is not None:
            journal.take_back(lambda row: row["status"] in ERRORS)
        if self.n_running:
            logging.getLogger("pymoo_adaptive").warning(
                "The objective has stopped working (%s). The run stops once the evaluations in "
                "flight have ended.",
                check.error,
            )
        while self.n_running:
            if not isinstance(event := ledger.take(), Resized):
                self.n_running -= 1
                if event[1].status not in ERRORS and not event[1].is_void:
                    self.run.tell(event[0].individual, event[1])
        raise failures.outage(check, journal is not None)

    def _evidence(self, rows: list[Row]) -> Evidence:
        """The rows, and a way to evaluate one of them where the run's evaluations take place."""
        run = self.run

        def as_points(outcomes: list[Outcome]) -> Points:
            costs = np.array([run.costs_of(outcome) for outcome in outcomes])
            sound = np.array([outcome.status == OK for outcome in outcomes])
            costs[sound] = costs[sound].clip(-LARGEST, LARGEST)  # such as a constraint of -inf
            return Points.placeless(costs, run.outputs, [outcome.outputs for outcome in outcomes])

        def evaluate(place: int) -> Points:
            row, ledger = rows[place], Ledger(self.asker, None, 0.0, self.signals)
            job = Job(CHECK_IDS + row["id"], None, run.point_asked_in(row))
            with closing(self._new_pool(ledger)) as pool:
                pool.start([job], 1)
                outcome = ledger.take_check()
            if outcome.error:
                raise RuntimeError(outcome.error)
            return as_points([outcome])

        points = as_points([outcome_in(row, run) for row in rows])
        return Evidence(points, run.signs, evaluate, run.noisy)
