"""A study's folder: `study.json`, `identities.json`, and a file in `runs` for each run."""

import hashlib
import itertools
import json
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...storage.files import replacing
from ...storage.locks import locked
from ..execution.run import Cell, RunRecord

FORMAT = 1
_PATIENCE = 120  # seconds to wait for the lock, which a job holds only for a moment
_DAMAGE = (json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError)


@dataclass
class Plan:
    """What a study consists of. Problems and algorithms map names to their descriptions."""

    problems: dict[str, dict[str, Any]]
    algorithms: dict[str, dict[str, Any]]
    seeds: list[int]
    budget: int
    settings: str

    def cells(self) -> list[Cell]:
        """Seed by seed, so that a study that is cut short is still balanced."""
        product = itertools.product(self.seeds, self.problems, self.algorithms)
        return [(problem, algorithm, seed) for seed, problem, algorithm in product]

    def updated(self, new: "Plan") -> "Plan":
        """Both plans together if their budget and settings agree, and else the new one."""
        if (self.budget, self.settings) != (new.budget, new.settings):
            return new
        problems = self.problems | new.problems
        for name, old in self.problems.items():
            if old["fingerprint"] == problems[name]["fingerprint"]:
                problems[name] = old | problems[name]  # keeps a reference point
        seeds = list(dict.fromkeys([*self.seeds, *new.seeds]))
        return Plan(problems, self.algorithms | new.algorithms, seeds, new.budget, new.settings)

    def key(self, cell: Cell) -> str:
        """Names a run's file, so no text of the user's ends up in a path."""
        objects = self.problems[cell[0]]["fingerprint"], self.algorithms[cell[1]]["fingerprint"]
        identity = json.dumps([*cell, *objects, self.budget, self.settings])
        return hashlib.sha256(identity.encode()).hexdigest()[:32]


@dataclass
class Identities:
    """For each name in a study, the fingerprints that it has had and the runs that each finds."""

    inherits: bool  # whether release 0.1.0 stored runs in the folder
    names: dict[str, dict[str, str]] = field(default_factory=dict)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read_plan(self) -> Plan:
        path = self.folder / "study.json"
        try:
            return Plan(**self._read(path))
        except _DAMAGE as error:
            raise ValueError(
                f"{path} is damaged, or not a study's: {error!r}. If you delete it, compare finds "
                "the stored runs again."
            ) from error

    def write_plan(self, plan: Plan) -> None:
        """Add to what the folder holds, if that has the same budget and settings."""
        with self._lock():
            if (self.folder / "study.json").exists():
                plan = self.read_plan().updated(plan)
            self._write(self.folder / "study.json", asdict(plan))

    @contextmanager
    def identities(self) -> Iterator[Identities]:
        """Read them, and store any change, while no other job can."""
        path = self.folder / "identities.json"
        with self._lock():
            try:
                identities = Identities(**self._read(path))
            except FileNotFoundError:
                identities = Identities(inherits=any(self.folder.glob("runs/*.json")))
            except _DAMAGE as error:
                raise ValueError(
                    f"{path} is damaged: {error!r}. If you delete it, compare may do some of the "
                    "stored runs again."
                ) from error
            before = asdict(identities)
            yield identities
            if asdict(identities) != before:
                self._write(path, asdict(identities))

    def read_runs(self, plan: Plan) -> dict[Cell, RunRecord]:
        """The plan's stored runs. A damaged file counts as a run that is still to do."""
        records = {}
        for cell in plan.cells():
            try:
                record = self._read(self._run_path(plan, cell))
            except (FileNotFoundError, *_DAMAGE):
                continue
            if record.keys() & {"curve", "fronts", "error"}:
                records[cell] = record
        return records

    def write_run(self, plan: Plan, cell: Cell, record: RunRecord) -> None:
        names = dict(zip(("problem", "algorithm", "seed"), cell, strict=True))
        self._write(self._run_path(plan, cell), {**names, "budget": plan.budget, **record})

    def _lock(self) -> AbstractContextManager[None]:
        """Lets the jobs of an array, which share a folder, take turns."""
        # Release 0.1.0 waits for as long as a `study.lock` exists, and this file may stay.
        return locked(self.folder / ".lock", _PATIENCE, f"Another job holds {self.folder}.")

    def _run_path(self, plan: Plan, cell: Cell) -> Path:
        return self.folder / "runs" / f"{plan.key(cell)}.json"

    @staticmethod
    def _read(path: Path) -> dict[str, Any]:
        content = json.loads(path.read_bytes())
        if (version := content.pop("format")) > FORMAT:
            raise ValueError(
                f"{path} has study format {version}, and this release reads up to {FORMAT}. "
                "Upgrade pymoo-adaptive to open it."
            )
        return content

    @staticmethod
    def _write(path: Path, content: dict[str, Any]) -> None:
        with replacing(path, f".{uuid.uuid4().hex}.partial") as file:
            file.write(json.dumps({"format": FORMAT, **content}, allow_nan=False).encode())
