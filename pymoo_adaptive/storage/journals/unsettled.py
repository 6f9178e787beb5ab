"""Take back the last failures of a journal, where they were not their points' fault."""

from collections.abc import Callable

from .format import JournalContent, Row, as_line

_NOTES = ("settings", "restart", "identity", "trusted")
_LISTS = ("sizes", "changing")


def unsettled(rows: list[Row], is_suspect: Callable[[Row], bool]) -> list[Row]:
    """The suspects after whose end no point was asked that stays. A replay can do without them."""
    found, last_kept = [], -1
    for row in reversed(rows):
        if "settled" in row:
            break
        if is_suspect(row) and row.get("next_id", -1) > last_kept:
            found.append(row)
        else:
            last_kept = max(last_kept, row["id"])
    return found


def without(content: JournalContent, suspects: list[Row], notes: Row) -> JournalContent:
    """What a row noted moves on to the next that stays. The last row gets the `notes`."""
    ids, rows = {row["id"] for row in suspects}, []
    carried: Row = {}
    for row in content.rows:
        lists = {name: carried.get(name, []) + row.get(name, []) for name in _LISTS}
        row = carried | row | {name: items for name, items in lists.items() if items}
        carried = {name: row[name] for name in _NOTES + _LISTS if name in row and row["id"] in ids}
        rows += [] if row["id"] in ids else [row]
    rows[-1:] = [row | notes for row in rows[-1:]]
    assert content.header is not None
    return JournalContent(content.header, rows, b"".join(map(as_line, [content.header, *rows])))
