"""Hold a table of first points until a run starts."""

import copy
import os
from typing import Any


class TableStart:
    """A table that waits for the first individual, since only that knows the objectives."""

    def __init__(self, source: Any) -> None:
        is_path = isinstance(source, str | os.PathLike)
        self.source = os.path.abspath(os.path.expanduser(source)) if is_path else copy.copy(source)
