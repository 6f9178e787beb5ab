"""The checkpoint file: a zip of `state.json`, NumPy arrays, and pickles of the user's objects."""

import io
import json
import uuid
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..core.search import Search
from . import format1
from .codec import Reader, Writer
from .files import replacing
from .layers import StoredSearch, paid_layer, revision_of

FORMAT = 2
_ID_SIZE = 32


class Stamp(NamedTuple):
    """Tells which run wrote a file, and which of its saves that was. It ends the file."""

    run: bytes
    save: bytes = b""


def new_id() -> bytes:
    return uuid.uuid4().hex.encode()


def _stamp_in(data: bytes) -> Stamp:
    run, save = data[-2 * _ID_SIZE : -_ID_SIZE], data[-_ID_SIZE:]
    return Stamp(run if run.isalnum() else b"", save)  # format 1 names no run


def stamp_of(path: Path) -> Stamp | None:
    try:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, io.SEEK_END) - 2 * _ID_SIZE))
            return _stamp_in(file.read())
    except FileNotFoundError:
        return None


def write_checkpoint(
    path: Path, stamp: Stamp, front_end: str, run: dict[str, Any], search: Search | None
) -> list[str]:
    """Save what the front end holds of a `run`, and its search. Returns what is unpicklable."""
    with replacing(path, f".{stamp.save.decode()}.partial") as file:
        with zipfile.ZipFile(file, "w") as archive:
            lasting, working = Writer(archive, "lasting"), Writer(archive, "working")
            state = {"format": FORMAT, "front_end": front_end, "run": lasting.put(run)}
            if search is not None:
                state["paid"] = lasting.put(paid_layer(search))
                state |= {"revision": revision_of(search), "working": working.put(search)}
            archive.writestr("state.json", json.dumps(state), zipfile.ZIP_DEFLATED)
            archive.comment = b"".join(stamp)
        return list(dict.fromkeys(lasting.unpicklable + working.unpicklable))


def read_checkpoint(path: Path, front_end: str, supplied: Mapping[str, Any]) -> dict[str, Any]:
    """The stored run, with its `search`, its `stamp` and the names of the `replaced` objects.

    A pickled object gives way to the `supplied` one of its name.
    """
    data = path.read_bytes()
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if archive.testzip() is not None:
            raise zipfile.BadZipFile("a checksum is wrong")
        if 0 < len(archive.comment) < 2 * _ID_SIZE:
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
    reader = Reader(archive, path, supplied, format1.FORMER_PATHS if version == 1 else {})
    try:
        run = format1.read(reader, state["content"]) if version == 1 else _read(reader, state)
    except (AttributeError, LookupError, TypeError) as error:
        raise ValueError(f"{path} is damaged or no checkpoint: {error!r}") from error
    return run | {"stamp": _stamp_in(data), "replaced": reader.replaced}


def _read(reader: Reader, state: dict[str, Any]) -> dict[str, Any]:
    run = reader.get(state["run"])
    if "paid" in state:
        second = Reader(reader.archive, reader.path, reader.supplied, {})
        run["search"] = StoredSearch(
            reader.path,
            reader.get(state["paid"]),
            state["revision"],
            lambda: second.working_state(state["working"]),
        )
    return run
