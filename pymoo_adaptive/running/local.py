"""Local workers: one process each, so that a crash or a time-out costs only its own evaluation."""

import math
import multiprocessing
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from importlib.machinery import ModuleSpec
from typing import Any

from loky import cpu_count
from loky.backend import get_context

from ..storage.journals.format import CRASHED, RAISED, TIMED_OUT
from . import processes
from .asking import Job
from .evaluation import Outcome
from .ledger import Ledger
from .parcel import Shipment, packed
from .run import Run
from .signals import is_stopping
from .worker import serve

_POLL = 0.1  # seconds between looks at a silent worker
_GRACE = 5.0  # seconds for an idle worker to run its exit handlers
_SIGNALS_APART = 0.5  # seconds by which a kill of the whole job may reach the driver later
_THREAD_LIMITS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"]
_THREAD_LIMITS += ["VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"]


class _Gone(Exception):
    """The worker has died, or the run is closing."""


class _Late(Exception):
    """The time-out has passed."""


class LocalWorkers:
    """A thread for each worker, started when there is work for it."""

    def __init__(self, run: Run, ledger: Ledger, timeout: float | None, size: int) -> None:
        self.ledger, self.timeout = ledger, timeout or math.inf
        self.packed, self.environment = Shipment(run).packed, _thread_limits(size)
        self.marker = f"PYMOO_ADAPTIVE_{uuid.uuid4().hex.upper()}"
        self.closing, self.starting = threading.Event(), threading.Lock()
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self.since = processes.birth_of(os.getpid()) - processes.CLOCK_SLACK
        self._roll = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._cleaner = subprocess.Popen(
            [sys.executable, processes.__file__, str(os.getpid()), self.marker, str(self.since)],
            stdin=self._roll,
            stdout=subprocess.DEVNULL,
            # Out of reach of the terminal's signals, and on Windows of the console's.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def start(self, jobs: list[Job], n_running: int) -> None:
        for job in jobs:
            self._jobs.put(job)
        while len(self._threads) < n_running:
            thread = threading.Thread(target=self._work, args=(len(self._threads),), daemon=True)
            thread.start()
            self._threads.append(thread)

    def close(self) -> None:
        self.closing.set()
        for _ in self._threads:
            self._jobs.put(None)
        try:
            for thread in self._threads:
                thread.join()
        finally:
            with self.starting, self._roll:
                processes.end_all(self._roll, self.marker, self.since)
            self._cleaner.kill()
            self._cleaner.wait()

    def enrol(self, pid: int, born: float) -> None:
        """Tell the cleaner of a worker or, with 0, that its id is free for other programs."""
        with self.starting:
            if not self._roll.closed:
                self._roll.write(f"{pid} {born}\n".encode())

    def _work(self, number: int) -> None:
        worker = _Worker(self, str(number))
        try:
            while (job := self._jobs.get()) is not None and not self.closing.is_set():
                outcome = worker.evaluate(job)
                self.ledger.record(job, outcome)
        except BaseException as error:
            self.ledger.abort(error)
        finally:
            worker.dismiss()


def _thread_limits(n_workers: int) -> dict[str, str]:
    """Each worker's share of the cores, as joblib gives it. A limit that the user has set stays."""
    share = os.environ.get("OMP_NUM_THREADS") or str(max(cpu_count() // n_workers, 1))
    return {name: os.environ.get(name, share) for name in _THREAD_LIMITS if share.isdigit()}


def _origin_of_main() -> dict[str, Any]:
    """What a spawned process imports the script by: its name under `python -m`, or its file."""
    main = vars(sys.modules["__main__"])
    spec = main.get("__spec__") and ModuleSpec(main["__spec__"].name, None)
    return {"__spec__": spec} | ({"__file__": main["__file__"]} if "__file__" in main else {})


class _Worker:
    def __init__(self, pool: LocalWorkers, name: str) -> None:
        self.pool, self.name = pool, name
        self.process: Any = None

    def evaluate(self, job: Job) -> Outcome:
        if self.process is None or not self.process.is_alive():
            self._start()
        message, started = packed((job.id, job.point)), time.time()
        try:
            outcome: Outcome = self._exchange(message, self.pool.timeout)
        except _Late:
            outcome = Outcome.timed_out(self.pool.timeout, started)
        except _Gone:
            outcome = Outcome.lost(CRASHED, f"The worker died with {self._exit_code()}.", started)
            outcome.by_signal = is_stopping(self.process.exitcode)
            self.pool.closing.wait(_SIGNALS_APART)
        if outcome.status in (TIMED_OUT, CRASHED) or (
            outcome.status == RAISED and self._has_company()
        ):
            self._kill()
        return outcome

    def dismiss(self) -> None:
        if self.process is not None:
            with suppress(OSError):
                self.connection.send_bytes(b"")
            self.process.join(_GRACE)
            self._kill()

    def _start(self) -> None:
        self._kill()
        context = get_context("loky")
        with self.pool.starting:
            self.connection, theirs = context.Pipe()
            arguments = theirs, _origin_of_main(), multiprocessing.get_start_method(allow_none=True)
            environment = self.pool.environment | {self.pool.marker: self.name}
            process = context.Process(target=serve, args=arguments, env=environment)
            with theirs:
                process.start()
            self.process = process
        born = processes.birth_of(process.pid)
        self.family = processes.Family(
            {process.pid: born}, self.pool.marker, self.name, self.pool.since
        )
        self.pool.enrol(process.pid, born)
        try:
            refusal = self._exchange(self.pool.packed, math.inf)
        except _Gone:
            code = self._exit_code()
            self._kill()
            raise RuntimeError(
                f"A worker died with {code} while it loaded the objective."
            ) from None
        if refusal is not None:
            raise RuntimeError(f"A worker could not load the objective:\n\n{refusal.trace}")

    def _exchange(self, message: bytes, timeout: float) -> Any:
        deadline = time.monotonic() + timeout
        try:
            self.connection.send_bytes(message)
            while not self.connection.poll(min(_POLL, max(deadline - time.monotonic(), 0))):
                if self.pool.closing.is_set() or not self.process.is_alive():
                    raise _Gone
                if time.monotonic() >= deadline:
                    raise _Late
            answer = self.connection.recv_bytes()
        except (EOFError, OSError) as error:
            raise _Gone from error
        return pickle.loads(answer)

    def _exit_code(self) -> str:
        self.process.join(_POLL)
        code = self.process.exitcode
        if code and code >= 2**31:  # Windows documents its crashes in hexadecimal
            return f"exit code 0x{code:X}"
        return f"signal {-code}" if code and code < 0 else f"exit code {code}"

    def _has_company(self) -> bool:
        return any(process.pid != self.process.pid for process in self.family.members())

    def _kill(self) -> None:
        if self.process is not None:
            self.family.end()
            self.process.terminate()
            self.process.join(_GRACE)
            self.connection.close()
            self.pool.enrol(self.process.pid, 0)
            self.process = None
