"""Ask an algorithm for points, so that each worker has one."""

from dataclasses import dataclass
from typing import Any

from .run import Run


@dataclass
class Job:
    """A point that has been asked. `named` is its form in the journal."""

    id: int
    individual: Any
    point: Any
    generation: int = 0
    named: dict[str, Any] | None = None


class Asker:
    """With `workers=None` it asks for the algorithm's own batches."""

    def __init__(self, run: Run, workers: int | None, for_journal: bool) -> None:
        self.run, self.workers, self._for_journal = run, workers, for_journal
        self.pending: dict[int, Job] = {}  # asked and not told
        self.next_id = 0 if for_journal else run.standing()[0]

    def ask(self) -> list[Job]:
        run, jobs = self.run, []
        while len(self.pending) < (self.workers or 1):
            individuals = run.ask(self.workers and self.workers - len(self.pending))
            if not len(individuals):
                break
            generation = run.standing()[1]
            for individual in individuals:
                point = run.point_of(individual)
                named = run.labels_of(point) if self._for_journal else None
                jobs.append(Job(self.next_id, individual, point, generation, named))
                self.pending[self.next_id] = jobs[-1]
                self.next_id += 1
        return jobs
