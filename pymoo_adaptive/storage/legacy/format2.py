"""Read checkpoint format 2, which held parts of a problem's description in three places."""

from typing import Any


def upgraded(run: dict[str, Any]) -> dict[str, Any]:
    """The content of a file, as format 3 would hold it."""
    described = described_variables(run["identity"]) | {"weights": run.pop("signs", None)}
    if "search" in run:
        lasting = run["search"].lasting
        space, lasting["asynchronous"] = lasting.pop("space"), lasting.pop("overlapping", False)
        described |= {name: space[name].tolist() for name in ("low", "high", "integer")}
        described |= lasting.pop("outputs")
        lasting["bounded"] = space["bounded"]
    if "famous" in run:
        run["hall_of_fame"], run["hall_of_fame_values"] = (
            run.pop("famous"),
            run.pop("famous_values"),
        )
    return run | {"description": described}


def described_variables(identity: dict[str, Any] | None) -> dict[str, Any]:
    """Release 0.2.0 kept names and options beside the code's identity, in journals too."""
    named = dict((identity or {}).get("variables") or ())
    contents = {name: options for name, options in named.items() if options}
    return {"variables": list(named), "contents": contents} if named else {}
