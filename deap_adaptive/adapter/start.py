"""Read the first points of a run from a table."""

import copy
import os
from typing import Any

from pymoo_adaptive.core.search import Search
from pymoo_adaptive.storage.tables.columns import Schema
from pymoo_adaptive.storage.tables.start import read_start


class TableStart:
    """A table that waits for the first individual, since only that knows the objectives."""

    def __init__(self, source: Any) -> None:
        is_path = isinstance(source, str | os.PathLike)
        self.source = os.path.abspath(os.path.expanduser(source)) if is_path else copy.copy(source)

    def give_to(self, search: Search, signs: list[float]) -> None:
        schema = Schema(search.space, search.outputs, None, signs)
        search.warm_start(*read_start(self.source, schema), None)
