"""Where and how often a run is saved."""

import glob
import math
import os
import re
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from ..core.parameters import Checked, count, flag, number
from ..identity.identity import Identity, with_changes
from .checkpoints.format import Stamp, new_id, stamp_of, write_checkpoint
from .files import make_folder

WAYS_ON = (
    "Start a new run.",
    "Start a new run or, if its values still hold, pass trust_checkpoint=True.",
)


@dataclass
class _Claim:
    """A run's hold on a file: what it expects to find there, and the problem that it is of."""

    run: bytes
    expected: Stamp | None
    identity: Identity
    n_saves: int = 0


@dataclass(eq=False)
class Checkpoint(Checked):
    """Save a run to one file, atomically, so that it can be resumed exactly.

    Use it for any run that you would be sorry to repeat. It saves after the first batch, then
    whenever either interval has passed, and when the run ends or raises an error. A checkpoint
    may hold pickles, so open only those from a source that you trust.

    Parameters
    ----------
    path : str or Path
        The file.
    every_evals : int, optional
        Save once this many more points have been evaluated.
    every_seconds : float, optional
        Save once this much time has passed. If neither interval is given, 10 seconds.
    overwrite : bool
        Let a new run replace a file that is already there.

    Examples
    --------
    >>> Checkpoint("runs/wing.checkpoint", every_evals=1000).every_evals
    1000
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    every_evals: int | None = count(None)
    every_seconds: float | None = number(None)
    overwrite: bool = flag(False)
    _replaying = False  # a journal's run, which the file is then taken to be of

    def __post_init__(self) -> None:
        self._check()
        self._file = Path(self.path).expanduser().resolve()
        if self._file.is_dir():
            raise ValueError(f"path={str(self.path)!r} is a folder: it must name a file.")
        self._saved_evals = self._saved_time = -math.inf

    def _is_claimed_by(self, run: Any) -> bool:
        return self._file in vars(run).get("_claims", ())

    def _claim(self, run: Any, identity: Identity, resumed: Stamp | None = None) -> None:
        """Note the file as that of `run`, an algorithm or a strategy, unless it is another's.

        `resumed` is the stamp that the file had when `run` was read from it.
        """
        found = resumed or stamp_of(self._file)
        if found and not (resumed or self.overwrite or self._replaying):
            raise FileExistsError(
                f"{self.path} exists already. Resume it, or pass overwrite=True to start anew."
            )
        make_folder(self._file.parent)
        claims = vars(run).setdefault("_claims", {})
        known = [resumed and resumed.run, *(claim.run for claim in claims.values())]
        claims[self._file] = _Claim(next(filter(None, known), new_id()), found, identity)
        self._saved_evals = self._saved_time = -math.inf

    def _is_due(self, n_eval: int) -> bool:
        if self._replaying:
            return False
        if self.every_evals is not None and n_eval - self._saved_evals >= self.every_evals:
            return True
        default = 10 if self.every_evals is None else math.inf
        interval = default if self.every_seconds is None else self.every_seconds
        return time.time() - self._saved_time >= interval

    def _write(
        self,
        run: Any,
        front_end: str,
        identify: Callable[[], Identity],
        content: dict[str, Any],
        n_eval: int,
    ) -> None:
        if self._replaying:
            return
        claim: _Claim = run._claims[self._file]
        taken = FileExistsError(
            f"Another run has written to {self.path} since this one did, and the file is left to "
            "it. Give each run a checkpoint of its own."
        )
        if stamp_of(self._file) not in (claim.expected, None) and not self.overwrite:
            raise taken
        if claim.n_saves in (0, 1, 10):  # looking at the data may cost as much as saving
            claim.identity = with_changes(claim.identity, identify)
        stamp, search = Stamp(claim.run, new_id()), vars(run).get("_search")
        content = content | {"identity": claim.identity}
        try:
            unpicklable = write_checkpoint(self._file, stamp, front_end, content, search)
        except FileNotFoundError as error:
            if stamp_of(self._file) == claim.expected:  # as for a path too long for Windows
                raise
            raise taken from error  # the other run has tidied this one's file away
        claim.expected, claim.n_saves = stamp, claim.n_saves + 1
        self._saved_evals, self._saved_time = n_eval, time.time()
        if claim.n_saves == 1:
            self._remove_partial_files()
            self._report(unpicklable)

    def _remove_partial_files(self) -> None:
        """Those of runs that were killed while they saved."""
        for partial in self._file.parent.glob(f"{glob.escape(self._file.name)}.*partial"):
            with suppress(OSError):
                if re.fullmatch(
                    r"(\.[0-9a-f]{32})?\.partial", partial.name[len(self._file.name) :]
                ):
                    partial.unlink()

    def _report(self, unpicklable: list[str]) -> None:
        """Say now what a resumed run will lack. A strategy is built again, with its parameters."""
        if lost := {"attributes", "extras", "logbook"}.intersection(unpicklable):
            self._warn(f"cannot hold the run's {' and '.join(sorted(lost))}: pickling failed.")

    def _warn(self, text: str) -> None:
        warnings.warn(f"The checkpoint {self.path} {text}", stacklevel=3)
