"""The name, code and data of an objective. A change in them can only raise a doubt."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from .contents import is_generator, reachable
from .fingerprint import code_of, data_of, name_of, users_code_in

# Plain values: `name`, `code`, `data`, `draws` (it may draw random numbers) and `changing` (the
# data that evaluations change). Releases up to 0.2.0 stored only `name` and `data`.
Identity = dict[str, Any]

_FILE = "the file "
_MOST_TEXTS = 1000  # that are tried as paths
_LARGEST_FILE = 20_000_000  # bytes. A larger one is known by its size and date


def identity_of(objective: Any, **helpers: Any) -> Identity:
    """`helpers` are further functions that give values, by the words that a message uses."""
    helpers = {role: function for role, function in helpers.items() if function is not None}
    everything = [objective, *helpers.values()]
    data = data_of(objective)
    for role, function in helpers.items():
        data |= {f"{name} of the {role}": digest for name, digest in data_of(function).items()}
    parts, codes = list(reachable(everything)), users_code_in(everything)
    texts = [part for _, contents in parts for part in contents.parts() if type(part) is str]
    texts += sorted(text for code in codes for text in code.co_consts if type(text) is str)
    draws = any(is_generator(part) for part, _ in parts)
    return {
        "name": name_of(objective),
        "code": code_of(everything),
        "data": data | _files_among(texts),
        "draws": draws or any("random" in code.co_names for code in codes),
        "changing": [],
    }


def with_changes(first: Identity, identify: Callable[[], Identity]) -> Identity:
    """Note the data that evaluations have changed since, such as a counter or a log."""
    try:
        now = identify()["data"]
    except RuntimeError:  # another thread's evaluation is changing it
        return first
    changed = {name for name, digest in first["data"].items() if now.get(name) != _digest(digest)}
    return first | {"changing": sorted(changed.union(first.get("changing", ())))}


def following(stored: Identity | None, present: Identity) -> Identity:
    """The identity with which a resumed run goes on. It knows what evaluations have changed."""
    return present | {"changing": (stored or {}).get("changing", [])}


def doubt_about(stored: Identity | None, present: Identity) -> str:
    """Why the stored values may be of another objective. Empty if nothing speaks for that."""
    if stored is None:
        return ""
    if stored["name"] != present["name"]:
        return f"it was made with {stored['name']}, not {present['name']}"
    if stored.get("code", present["code"]) != present["code"]:
        return f"the code of {present['name']} has changed"
    old, new = stored["data"], present["data"]
    # An entry that comes or goes shows in its container, and a file that does is no input.
    changed = {name for name in old.keys() & new.keys() if _digest(old[name]) != new[name]}
    lone = old.keys() ^ new.keys() if "code" in stored else old.keys() - new.keys()
    changed |= {name for name in lone if not (name.startswith(_FILE) or {*name} & {*"[."})}
    changed -= set(stored.get("changing", ()))
    named = [n for n in changed if not any(m.startswith((f"{n}[", f"{n}.")) for m in changed)]
    return f"{', '.join(sorted(named)[:5])} changed" if named else ""


def _digest(stored: Any) -> str:
    return stored if isinstance(stored, str) else stored[0]  # a pair, up to release 0.2.0


def _files_among(texts: list[str]) -> dict[str, str]:
    """A digest of each file that an objective names in full, such as its measurements."""
    files = {}
    for text in islice(dict.fromkeys(t for t in texts if "." in t or os.sep in t), _MOST_TEXTS):
        with suppress(OSError, ValueError):
            if (path := Path(text)).is_file():
                status = path.stat()
                files[_FILE + text] = f"{status.st_size} {status.st_mtime}"
                if 0 < status.st_size <= _LARGEST_FILE:
                    files[_FILE + text] = hashlib.sha256(path.read_bytes()).hexdigest()[:32]
    return files
