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

    def __post_init__(self) -> None:
        Number(1, whole=True, optional=True).check("workers", self.workers)
        Number(positive=True, optional=True).check("timeout", self.timeout)
        OneOf((True, False)).check("trust_journal", self.trust_journal)
        if self.journal is not None:
            self.journal = journal_path(self.journal)
        if self.executor is not None:
            if isinstance(self.executor, type) or not hasattr(self.executor, "submit"):
                raise TypeError(
                    f"executor={self.executor!r} is not allowed: use an instance of a "
                    "concurrent.futures executor, or a Dask client."
                )
            self.workers = self.workers or _size_of(self.executor)
        elif self.timeout is not None:
            self.workers = self.workers or 1
        self.workers = self.workers and int(self.workers)

    @property
    def need_driver(self) -> bool:
        return self.workers is not None or self.journal is not None


def is_dask(executor: Any) -> bool:
    return hasattr(executor, "nthreads")


def _size_of(executor: Any) -> int:
    client = getattr(executor, "_client", executor)  # of Dask's own executor
    size = (
        sum(client.nthreads().values()) if is_dask(client) else getattr(client, "_max_workers", 0)
    )
    if not size:
        raise ValueError(
            f"executor={executor!r} shows no workers: pass workers=, the number of evaluations to "
            "keep in flight."
        )
    return size
