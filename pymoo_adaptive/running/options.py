"""The keywords for slow evaluations, which both packages take."""

from dataclasses import dataclass
from typing import Any

from ..core.parameters import Number, OneOf
from ..storage.journals.writer import journal_path


@dataclass
class Options:
    workers: int | None = None
    executor: Any = None
    timeout: float | None = None
    journal: Any = None
    trust_journal: bool = False
    progress: bool = False
    retry_failed: bool = False
    follows_cluster = False  # whether `workers` changes with the size of a Dask cluster

    def __post_init__(self) -> None:
        Number(1, whole=True, optional=True).check("workers", self.workers)
        Number(positive=True, optional=True).check("timeout", self.timeout)
        OneOf((True, False)).check("trust_journal", self.trust_journal)
        OneOf((True, False)).check("retry_failed", self.retry_failed)
        if self.retry_failed and self.journal is None:
            raise ValueError("retry_failed=True needs journal=, the file that holds the failures.")
        if self.journal is not None:
            self.journal = journal_path(self.journal)
        if self.executor is not None:
            if isinstance(self.executor, type) or not hasattr(self.executor, "submit"):
                raise TypeError(
                    f"executor={self.executor!r} is not allowed: use an instance of a "
                    "concurrent.futures executor, or a Dask client."
                )
            if self.workers is None and self.dask_client is not None:
                self.workers, self.follows_cluster = demand_of(self.dask_client), True
            self.workers = self.workers or size_of(self.executor)
            if not self.workers:
                raise ValueError(
                    f"executor={self.executor!r} shows no workers: pass workers=, the number of "
                    "evaluations to keep in flight."
                )
        elif self.timeout is not None:
            self.workers = self.workers or 1
        self.workers = self.workers and int(self.workers)

    @property
    def need_driver(self) -> bool:
        return self.workers is not None or self.journal is not None

    @property
    def dask_client(self) -> Any:
        client = getattr(self.executor, "_client", self.executor)  # of Dask's own executor
        return client if hasattr(client, "nthreads") else None


def size_of(executor: Any) -> int:
    return getattr(executor, "_max_workers", 0)


def demand_of(client: Any) -> int:
    """How many evaluations to keep in flight on a Dask cluster as it is now.

    An adaptive cluster grows only while tasks wait, so it gets up to twice its threads.
    """
    threads = list(client.nthreads().values()) or [1]
    most = getattr(getattr(client.cluster, "_adaptive", None), "maximum", 0)
    room = max(min(most - len(threads), len(threads)), 0)
    return int(sum(threads) + room * max(threads))
