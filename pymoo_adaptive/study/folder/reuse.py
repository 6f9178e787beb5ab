"""Decide which of a folder's runs still hold, and say so."""

from typing import Any, NamedTuple

from ...identity.fingerprint import code_of, fingerprint, unseen_in
from ...identity.reads import is_library
from ..execution.messages import say
from ..execution.run import RunRecord, RunSettings
from .first_fingerprint import first_fingerprint
from .probe import is_nearly_free, still_holds
from .store import Cell, Identities, Plan, Store

Name = tuple[str, str]  # "problems" or "algorithms", and the user's name
_INHERITED = "they were stored by release 0.1.0, whose fingerprints miss some data"
_CORRECTED_SINCE = {"BeeColony", "HybridSurrogatePSO", "OUPS", "ParticleSwarm", "PredatorPSO"}


class Reused(NamedTuple):
    records: dict[Cell, RunRecord]
    doubts: dict[Cell, str]  # why a run might no longer hold


class Folder:
    """A store, as one call of `compare` uses it."""

    def __init__(
        self, store: Store, plan: Plan, tasks: dict[Cell, RunSettings], settings: Any
    ) -> None:
        self._store, self._tasks = store, tasks
        self._members: dict[Name, Any] = {}
        for (problem, algorithm, _), task in tasks.items():
            self._members["problems", problem] = task.problem
            self._members["algorithms", algorithm] = task.algorithm
        self._code = {name: code_of(member) for name, member in self._members.items()}
        self._unseen = {name: unseen_in(member) for name, member in self._members.items()}
        self._plan = plan
        self._fingerprints = {name: self._entry(name)["fingerprint"] for name in self._members}
        with store.identities() as identities:
            for name, member in self._members.items():
                found = _identify(identities, name, self._fingerprints[name], member)
                self._entry(name)["fingerprint"] = found
            plan.settings = _identify(identities, ("settings", ""), plan.settings, settings)

    def reuse(self, recheck: bool | None) -> Reused:
        """The stored runs that hold. The others stay in the folder, but leave its plan."""
        records = {c: r for c, r in self._store.read_runs(self._plan).items() if "error" not in r}
        doubts = {}
        for problem in self._plan.problems:
            cells = [cell for cell in records if cell[0] == problem]
            found = {cell: self._doubt(cell, 0, records[cell]) for cell in cells}
            doubted = [(self._tasks[c], records[c]) for c in cells if found[c] or recheck]
            affordable = doubted and (is_nearly_free(doubted) if recheck is None else recheck)
            holds = still_holds(doubted, max(found.values()) or "recheck") if affordable else None
            if holds is False:
                self._start_afresh(("problems", problem))
                records = {cell: r for cell, r in records.items() if cell[0] != problem}
                continue
            for cell in cells:
                own = "" if holds else found[cell]
                if doubt := own or self._doubt(cell, 1, records[cell]):
                    doubts[cell] = doubt
        self._announce_changes()
        self._store.write_plan(self._plan)
        self._announce(reused := Reused(records, doubts))
        return reused

    def write(self, cell: Cell, record: RunRecord) -> None:
        code = [self._code["problems", cell[0]], self._code["algorithms", cell[1]]]
        self._store.write_run(self._plan, cell, record | {"code": code})

    def note_side_effects(self) -> None:
        """A log or a memo that grew through these runs does not make its owner another object."""
        now = {name: fingerprint(member) for name, member in self._members.items()}
        with self._store.identities() as identities:
            for name, found in now.items():
                _known(identities, name).setdefault(found, self._entry(name)["fingerprint"])

    def _entry(self, name: Name) -> dict[str, Any]:
        return getattr(self._plan, name[0])[name[1]]

    def _doubt(self, cell: Cell, index: int, record: RunRecord) -> str:
        """About the run's problem (0) or its algorithm (1)."""
        name = ("problems", "algorithms")[index], str(cell[index])
        if "code" not in record:
            if not index:
                return _INHERITED
            ours = [c for c in type(self._members[name]).mro() if is_library(c.__module__)]
            corrected = any(kind.__name__ in _CORRECTED_SINCE for kind in ours)
            return f"{name[1]!r} has been corrected since release 0.1.0" if corrected else ""
        if record["code"][index] != self._code[name]:
            return f"the code of {name[1]!r} has changed"
        if unseen := self._unseen[name]:
            return f"{name[1]!r} may depend on {'; '.join(unseen[:3])}"
        return ""

    def _start_afresh(self, name: Name) -> None:
        entry = self._entry(name)
        entry["fingerprint"] = fingerprint([self._fingerprints[name], entry["fingerprint"]])
        with self._store.identities() as identities:
            _known(identities, name)[self._fingerprints[name]] = entry["fingerprint"]

    def _announce_changes(self) -> None:
        try:
            old = self._store.read_plan()
        except FileNotFoundError:
            return
        changed = [
            repr(name[1])
            for name in self._members
            if (entry := getattr(old, name[0]).get(name[1]))
            and entry["fingerprint"] != self._entry(name)["fingerprint"]
        ]
        if (old.budget, old.settings) != (self._plan.budget, self._plan.settings):
            changed.append("the budget or settings")
        if changed:
            what = ", ".join(changed)
            say(f"The last runs in {self._store.folder} are not reused for what changed: {what}.")

    def _announce(self, reused: Reused) -> None:
        if not reused.records:
            return
        message = (
            f"Reusing {len(reused.records)} of {len(self._tasks)} runs from {self._store.folder}."
        )
        if reused.doubts:
            reasons = "; ".join(dict.fromkeys(reused.doubts.values()))
            message += (
                f" {len(reused.doubts)} of them are unchecked: {reasons}. Pass recheck=True to test"
                " the problems at a few points, or another version to run all again."
            )
        say(message)


def _known(identities: Identities, name: Name) -> dict[str, str]:
    return identities.names.setdefault("/".join(name), {})


def _identify(identities: Identities, name: Name, found: str, member: Any) -> str:
    """The fingerprint under which the folder keeps this object's runs."""
    known = _known(identities, name)
    if found not in known:
        inherited = first_fingerprint(member) if identities.inherits else None
        # Only the first claim holds, since the old fingerprint is the same for different data.
        known[found] = inherited if inherited and inherited not in known.values() else found
    return known[found]
