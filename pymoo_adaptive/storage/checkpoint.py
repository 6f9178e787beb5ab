"""Where and how often a run is saved."""

import math
import os
import time
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from ..core.parameters import Checked, count, flag, number
from .codec import write_checkpoint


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

    def __post_init__(self) -> None:
        self._check()
        self._file = Path(self.path).expanduser().absolute()
        if self._file.is_dir():
            raise ValueError(f"path={str(self.path)!r} is a folder: it must name a file.")
        self._saved_evals = self._saved_time = -math.inf

    def _claim(self, run: Any, resumed: bool = False) -> None:
        """Note the file as that of `run`, an algorithm or a strategy, unless it is another's."""
        files = vars(run).setdefault("_checkpoint_files", [])
        if self._file in files:
            return
        if not (resumed or self.overwrite) and self._file.exists():
            raise FileExistsError(
                f"{self.path} exists already. Resume it, or pass overwrite=True to start anew."
            )
        self._file.parent.mkdir(parents=True, exist_ok=True)
        files.append(self._file)
        self._saved_evals = self._saved_time = -math.inf

    def _is_due(self, n_eval: int) -> bool:
        if self.every_evals is not None and n_eval - self._saved_evals >= self.every_evals:
            return True
        default = 10 if self.every_evals is None else math.inf
        interval = default if self.every_seconds is None else self.every_seconds
        return time.time() - self._saved_time >= interval

    def _write(self, front_end: str, n_eval: int, content: dict[str, Any]) -> None:
        write_checkpoint(self._file, front_end, content)
        self._saved_evals, self._saved_time = n_eval, time.time()
