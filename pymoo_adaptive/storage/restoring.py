"""Read a checkpoint of any format."""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .checkpoints.codec import Reader
from .checkpoints.format import FORMAT, ID_SIZE, stamp_in
from .checkpoints.layers import StoredSearch
from .legacy import format1, format2
from .legacy.former_modules import FORMER_PATHS


def read_checkpoint(path: Path, front_end: str, supplied: Mapping[str, Any]) -> dict[str, Any]:
    """The stored run, with its `search`, its `stamp` and the names of the `replaced` objects.

    A pickled object gives way to the `supplied` one of its name.
    """
    data = path.read_bytes()
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if archive.testzip() is not None:
            raise zipfile.BadZipFile("a checksum is wrong")
        if 0 < len(archive.comment) < 2 * ID_SIZE:
            raise zipfile.BadZipFile("its end is missing")
        state = json.loads(archive.read("state.json"))
        version, writer = int(state["format"]), state["front_end"]
    except Exception as error:  # damage shows up as almost any error of zip, zlib or JSON
        raise ValueError(f"{path} is truncated, damaged or no checkpoint: {error}") from error
    if version > FORMAT:
        raise ValueError(
            f"{path} has checkpoint format {version}, and this release reads up to "
            f"{FORMAT}. Upgrade pymoo-adaptive to open it."
        )
    if writer != front_end:
        raise ValueError(f"{path} was written by {writer}: resume it there.")
    reader = Reader(archive, path, supplied, FORMER_PATHS)
    try:
        run = format1.read(reader, state["content"]) if version == 1 else _read(reader, state)
        run = format2.upgraded(run) if version < 3 else run
    except (AttributeError, LookupError, TypeError) as error:
        raise ValueError(f"{path} is damaged or no checkpoint: {error!r}") from error
    return run | {"stamp": stamp_in(data), "replaced": reader.replaced}


def _read(reader: Reader, state: dict[str, Any]) -> dict[str, Any]:
    run = reader.get(state["run"])
    if lasting := state.get("lasting", state.get("paid")):  # its name in format 2
        second = Reader(reader.archive, reader.path, reader.supplied, {})
        run["search"] = StoredSearch(
            reader.path,
            reader.get(lasting),
            state["revision"],
            lambda: second.working_state(state["working"]),
        )
    return run
