"""Tell whether stored values belong to the problem at hand."""

from typing import Any

from .fingerprint import data_of, fingerprint, name_of

Identity = dict[str, Any]

NEARLY_FREE = 0.01  # seconds for an evaluation, below which a doubtful problem is asked


def identity_of(objective: Any, variables: dict[str, Any] | None = None) -> Identity:
    """What sets a problem or function apart, as plain values.

    `variables` maps the name of each variable, if they have names, to its options or None.
    """
    labelled = variables and [
        [str(name), None if options is None else [option_label(option) for option in options]]
        for name, options in variables.items()
    ]
    return {"name": name_of(objective), "variables": labelled, "data": data_of(objective)}


def option_label(option: Any) -> str:
    option = option.item() if getattr(option, "ndim", None) == 0 else option
    plain = option is None or isinstance(option, str | int | float)
    return repr(option) if plain else f"{type(option).__name__} {fingerprint(option)[:8]}"


def without_changing_data(first: Identity, objective: Any) -> Identity:
    """Leave out what the evaluations themselves have changed since, such as a count or a log."""
    now = data_of(objective)
    return first | {"data": {n: data for n, data in first["data"].items() if now.get(n) == data}}


def check_variables(stored: Identity, given: Identity, holder: str) -> None:
    """Refuse other names or options, or another order, since stored numbers stand for them."""
    old, new = stored["variables"] or [], given["variables"] or []
    if [name for name, _ in old] != [name for name, _ in new]:
        raise ValueError(
            f"{holder} is of other variables: it has {[name for name, _ in old]}, not "
            f"{[name for name, _ in new]}. Their order counts too."
        )
    for (name, before), (_, now) in zip(old, new, strict=True):
        if before != now:
            raise ValueError(
                f"{holder} is of other variables: {name} has the options {_listed(before)} "
                f"there, not {_listed(now)}. Their order counts too."
            )


def _listed(labels: list[str] | None) -> str:
    return f"[{', '.join(labels or ())}]"


def difference(stored: Identity, given: Identity) -> str:
    """What shows that `given` is another problem: its name or its numbers. Empty if nothing."""
    if stored["name"] != given["name"]:
        return f"it was made with {stored['name']}, not {given['name']}"
    changed = [
        name
        for name, (_, old) in stored["data"].items()
        if (new := given["data"].get(name, (None, None))[1]) != old and old and new
    ]
    return f"the numbers in {', '.join(changed)} have changed" if changed else ""
