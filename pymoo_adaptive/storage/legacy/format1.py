"""Read checkpoint format 1, which stored a search by the module paths of its classes."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..checkpoints.codec import Lost, Reader, StoredObject
from ..checkpoints.layers import COUNTS, StoredSearch

REVISION = [1, 1]  # what the working state amounts to after `upgrade_search`


def read(reader: Reader, content: Any) -> dict[str, Any]:
    """The content of a file, as format 2 would hold it."""
    run = {
        name: reader.working_state(value) if name == "search" else reader.get(value, name)
        for name, value in content["dict"].items()
    }
    if "search" in run:
        search = run["search"]
        lasting = _lasting_layer(search.state)
        upgrade_search(search.state)
        run["search"] = StoredSearch(reader.path, lasting, REVISION, lambda: search)
    if "strategy" in run:
        return run | _deap_additions(run)
    return run | _pymoo_additions(reader, run, content["dict"]["problem"])


def _lasting_layer(search: dict[str, Any]) -> dict[str, Any]:
    method, space = search["method"].state, search["space"].state
    held = [method.get("population"), method.get("archive"), search["returned"]]
    visited = search["visited"] and np.frombuffer(b"".join(search["visited"].state["names"]))
    return {
        # Parameters and state lie side by side here. Only the former are ever looked up.
        "parameters": {n: value for n, value in method.items() if not isinstance(value, Lost)},
        "feedback": search["feedback"] and search["feedback"].state,
        "space": space,
        "outputs": search["outputs"].state,
        **{name: search[name] for name in COUNTS},
        "generator": search["rng"],
        "best": _rows(search["record"].state["points"].state),
        "evaluated": [_rows(p.state) for p in held if getattr(p, "name", "") == "points"],
        "visited": None if visited is None else visited.reshape(-1, space["n_var"]),
    }


def _rows(points: dict[str, Any]) -> dict[str, Any]:
    table, first = points["table"], points["first_input"]
    X = table[:, first : first + points["n_var"]]
    return {"X": X, "values": table[:, 1:first], "extras": points["extras"]}


def upgrade_search(search: dict[str, Any]) -> None:
    waiting, n_asked, first = search.pop("waiting"), search.pop("n_asked"), search["n_eval"]
    pending = {
        "X": search["given"][:0] if waiting is None else waiting,
        "ids": list(range(first, first + n_asked)),
        "together": True,
        "tickets": None,
        "held": [],
    }
    search |= {
        "pending": StoredObject("pending", pending),
        "method_revision": REVISION[1],
        "offspring": [],
        "generation_ended": False,
    }
    if search["proposed"] is not None:
        search["proposed"] = search["proposed"], None


def _pymoo_additions(reader: Reader, run: dict[str, Any], problem: Any) -> dict[str, Any]:
    added: dict[str, Any] = {"stopped": False, "finished": False, "identity": None}
    if "algorithm" in run:
        data = run["algorithm"].tobytes()
        added["algorithm"] = reader.unpickled(data)
        # pymoo's CMA-ES is the one algorithm that leaves its state out of a pickle.
        added["inner_state"] = ["es"] if type(added["algorithm"]).__name__ == "CMAES" else []
    else:
        added["class"] = run["class"].removeprefix("pymoo_adaptive.algorithms:")
        feedback = run["settings"]["feedback"]
        added["settings"] = run["settings"] | {"feedback": feedback and feedback.state}
    if "problem" in reader.replaced and "pickle" in problem:
        # Nothing else in the file says which problem the values belong to.
        with suppress(Exception):  # a pickle that no longer opens is why it was supplied
            added["former_problem"] = reader.unpickled(reader.archive.read(problem["pickle"]))
    return added


def _deap_additions(run: dict[str, Any]) -> dict[str, Any]:
    """The directions of the objectives were not stored, but the hall of fame may show them."""
    best, signs = run["search"].lasting["best"], None
    for x, values in zip(run["famous"], run["famous_values"], strict=True):
        costs = best["values"][(best["X"] == x).all(axis=1)]
        if len(costs) and (values * costs[0]).all():
            signs = (-np.sign(values * costs[0])).tolist()
    return {"signs": signs, "attributes": None, "identity": None}
