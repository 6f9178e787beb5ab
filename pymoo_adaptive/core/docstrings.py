"""Join NumPy-style docstrings, so that each parameter is documented where it is declared."""

import inspect
import re
from collections.abc import Iterable

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^(?=\S)", re.MULTILINE)


def joined_docstring(classes: Iterable[type], example: str) -> str:
    """The first class's summary, the parameters of all, and the first of every other section."""
    summary = ""
    entries: dict[str, str] = {}
    sections: dict[str, str] = {}
    for cls in classes:
        head, *parts = _HEADING.split(inspect.cleandoc(cls.__doc__ or ""))
        summary = summary or head.strip()
        for title, text in zip(parts[::2], parts[1::2], strict=True):
            if title == "Parameters":
                for entry in filter(None, _ENTRY.split(text.strip())):
                    entries.setdefault(entry.split(" : ")[0], entry.rstrip())
            else:
                sections.setdefault(title, text.strip())
    sections = {"Parameters": "\n".join(entries.values()), **sections}
    sections["Examples"] = inspect.cleandoc(example)
    body = (f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())
    return "\n\n".join([summary, *body]) + "\n"
