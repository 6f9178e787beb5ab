"""The checkpoint file: a zip of `state.json`, NumPy arrays, and pickles of the user's objects."""

import io
import json
import uuid
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from ...core.search import Search
from ..files import replacing
from .codec import Writer
from .layers import lasting_layer, revision_of

FORMAT = 3
ID_SIZE = 32


class Stamp(NamedTuple):
    """Tells which run wrote a file, and which of its saves that was. It ends the file."""

    run: bytes
    save: bytes = b""


def new_id() -> bytes:
    return uuid.uuid4().hex.encode()


def stamp_in(data: bytes) -> Stamp:
    run, save = data[-2 * ID_SIZE : -ID_SIZE], data[-ID_SIZE:]
    return Stamp(run if run.isalnum() else b"", save)  # format 1 names no run


def stamp_of(path: Path) -> Stamp | None:
    try:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, io.SEEK_END) - 2 * ID_SIZE))
            return stamp_in(file.read())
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
                state["lasting"] = lasting.put(lasting_layer(search))
                state |= {"revision": revision_of(search), "working": working.put(search)}
            archive.writestr("state.json", json.dumps(state), zipfile.ZIP_DEFLATED)
            archive.comment = b"".join(stamp)
        return list(dict.fromkeys(lasting.unpicklable + working.unpicklable))
