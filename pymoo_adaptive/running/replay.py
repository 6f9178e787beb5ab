"""Bring an algorithm to where its journal ends, without evaluating.

Results are handled one at a time: tell one, then ask for more. So a run is a function of its
seed, its settings and the order of its rows, and the same steps can be taken again.
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.horizon import Horizon
from ..storage.journals.format import ERRORS, OK, Row, ids_set_aside, values_in
from ..storage.journals.writer import Journal
from .asking import Asker, Job
from .evaluation import Outcome
from .ledger import outcome_in
from .run import Known


class Replay:
    """`rows` are those of the journal that count against the budget."""

    def __init__(self, asker: Asker, journal: Journal) -> None:
        self._asker, self._run, self._journal = asker, asker.run, journal
        self._evaluated: dict[str, Row] = {}  # the rows that the algorithm started again from
        self._set_aside = ids_set_aside(journal.rows)

    @property
    def rows(self) -> list[Row]:
        return [row for row in self._journal.rows if row["id"] not in self._set_aside]

    def go(self, retry_failed: bool) -> None:
        run, journal, rows = self._run, self._journal, self._journal.rows
        seed = journal.seed if run.seed is None else int(run.seed)
        seed = run.new_seed() if seed is None else seed
        workers = self._asker.workers
        errors = [row["id"] for row in self.rows if retry_failed and row["status"] in ERRORS]
        first = max((place for place, row in enumerate(rows) if "restart" in row), default=0)
        if errors:
            self._start_again(seed, errors)
        elif first:
            self._restart(rows[:first], rows[first]["restart"])
        else:
            run.begin(seed)
        if not rows:
            journal.begin(seed)
        limits = [limit if limit < math.inf else None for limit in run.limits()[0]]
        settings = {"workers": workers, "limits": limits}
        if not (errors or self._repeats(rows[first:], settings)):
            self._start_again(seed, [])
            warnings.warn(
                f"The journal {journal.path} holds other points than this run asks for, as after "
                f"a change of algorithm, seed or release. Its {len(self.rows)} evaluations are "
                "kept, and the algorithm starts again from them with the budget that is left.",
                stacklevel=5,
            )
        self._follow(settings, settings)
        journal.notes["settings"] = settings

    def copy_for(self, job: Job) -> Outcome | None:
        """An algorithm that has started again may ask for a point that is in the journal."""
        row = self._evaluated.get(_key(job.named)) if self._evaluated else None
        return row and replace(outcome_in(row, self._run), copy_of=row["id"])  # type: ignore[return-value]

    def _repeats(self, rows: list[Row], present: dict[str, Any]) -> bool:
        """Whether the algorithm asks for the points of these rows as it is told their values."""
        asker = self._asker
        for row in rows:
            if "settings" in row:
                self._follow(row["settings"], present)
            asker.ask()
            for size in row.get("sizes", ()):
                asker.workers = size
                asker.ask()
            job = asker.pending.pop(row["id"], None)
            if job is None or job.named != row.get("asked", row["x"]):
                return False
            self._run.tell(job.individual, outcome_in(row, self._run))
        return True

    def _follow(self, settings: dict[str, Any], present: dict[str, Any]) -> None:
        self._asker.workers = settings["workers"]
        old, new = (Horizon(*(float(n or "inf") for n in s["limits"])) for s in (settings, present))
        self._run.follow(None if old == new else old)

    def _start_again(self, seed: int, set_aside: list[int]) -> None:
        rows = self._journal.rows
        sizes = [
            [row.get("settings", {}).get("workers") or 1, *row.get("sizes", ())] for row in rows
        ]
        mark: dict[str, Any] = {
            "seed": int(np.random.default_rng([seed, len(rows)]).integers(1, 2**31)),
            # Points that were in flight may have left files under their ids.
            "next_id": max(row["id"] for row in rows) + 1 + max(map(max, sizes)),
        }
        self._set_aside.update(set_aside)
        self._restart(rows, mark)
        self._journal.notes["restart"] = mark | ({"set_aside": set_aside} if set_aside else {})

    def _restart(self, rows: list[Row], mark: dict[str, int]) -> None:
        run, variables = self._run, self._run.description.variables
        n_generations, seconds = max(row["generation"] for row in rows) + 1, rows[-1]["clock"]
        rows = [row for row in rows if row["id"] not in self._set_aside]
        X = np.reshape([variables.from_labels(row["x"]) for row in rows], (-1, len(variables)))
        outcomes = [outcome_in(row, run) for row in rows]
        run.begin(mark["seed"], Known(X, outcomes, n_generations, seconds, mark["next_id"]))
        self._asker.pending, self._asker.next_id = {}, mark["next_id"]
        # Under noise a repeat is a new measurement, which no stored value may stand in for.
        found = {(_key(row["x"]), *values_in(row)) for row in rows if row["status"] == OK}
        is_noisy = run.noisy or len(found) > len({key for key, *_ in found})
        self._evaluated = {_key(row.get("asked", row["x"])): row for row in rows if not is_noisy}


def _key(named: Any) -> str:
    return repr(sorted(named.items()))
