"""Read checkpoint format 1, which stored a search by the module paths of its classes."""

from contextlib import suppress
from typing import Any

import numpy as np

from .codec import Lost, Reader, Stored
from .layers import COUNTS, SPACE, StoredSearch

_IN_METHODS = {
    "search:Search": "search",
    "space:Space": "space",
    "points:Points": "points",
    "points:Outputs": "outputs",
    "record:Record": "record",
    "horizon:Horizon": "horizon",
    "visited:Visited": "visited",
    "feedback:Feedback": "feedback",
    "feedback:SearchState": "search state",
    "checkpoint:Checkpoint": "checkpoint",
    "pareto:Archive": "archive",
    "evenness:EvenArchive": "even archive",
    "bees:Bees": "bee colony",
    "cuckoo:Cuckoo": "cuckoo search",
    "difference:Difference": "difference search",
    "evolution:Evolution": "differential evolution",
    "firefly:Fireflies": "firefly",
    "fpo:FpoSwarm": "fpo-mopso",
    "hybrid:HybridSwarm": "hybrid surrogate pso",
    "mopso:FrontSwarm": "mopso",
    "oups:TrialSwarm": "oups",
    "predators:HuntedSwarm": "predator pso",
    "swarm:Swarm": "particle swarm",
    "adaptive.method:Adaptive": "adaptive search",
    "adaptive.method:GroupSearch": "group search",
    "adaptive.descent:Descent": "sqp",
    "adaptive.sweep:Sweep": "coordinate search",
    "adaptive.linkage:Linkage": "grouping",
    "adaptive.linkage:Crosscheck": "group check",
    "adaptive.group:Group": "subspace",
    "adaptive.funnel:Funnel": "cma-es",
    "adaptive.gaussian:Gaussian": "gaussian",
    "adaptive.herd:Herd": "shade",
    "adaptive_surrogate.method:AdaptiveSurrogate": "adaptive surrogate search",
    "adaptive_surrogate.trend:Trend": "trend",
    "adaptive_surrogate.trust_region:TrustRegion": "trust region",
    "adaptive_surrogate.screening:Screening": "rbf screening",
    "adaptive_surrogate.screening:Probing": "coordinate probing",
    "adaptive_mopso:AdaptiveFrontSwarm": "adaptive mopso",
    "adaptive_mopso:Scout": "scout",
}
FORMER_PATHS = {f"pymoo_adaptive.methods.{path}": name for path, name in _IN_METHODS.items()} | {
    "pymoo_adaptive.observer:Observer": "observer",
    "pymoo_adaptive.variables:Variables": "variables",
    "pymoo_adaptive.variables:MixedVariables": "mixed variables",
    "pymoo_adaptive.display:PacedDisplay": "paced display",
    "pymoo_adaptive.display:SearchOutput": "search output",
    "pymoo_adaptive.display:FrontOutput": "front output",
}
_STAGES = {
    "descent": "sqp",
    "sweep": "coordinate search",
    "linkage": "grouping",
    "crosscheck": "group check",
    "group": "subspace",
    "funnel": "cma-es",
    "restarts": "restarts",
    "restart": "restart sample",
    "restart_descent": "restart sqp",
    "herd": "shade",
}
REVISION = [1, 1]  # what the working state amounts to after `_upgrade`
_PLANNERS = ("adaptive search", "group search", "scout")
UPGRADED = ("search", *_PLANNERS)


def read(reader: Reader, content: Any) -> dict[str, Any]:
    """The content of a file, as format 2 would hold it."""
    run = {
        name: reader.working_state(value) if name == "search" else reader.get(value, name)
        for name, value in content["dict"].items()
    }
    if "search" in run:
        search = run["search"]
        paid = _paid_layer(search.state)
        _upgrade(reader)
        run["search"] = StoredSearch(reader.path, paid, REVISION, lambda: search)
    if "strategy" in run:
        return run | _deap_additions(run)
    return run | _pymoo_additions(reader, run, content["dict"]["problem"])


def _paid_layer(search: dict[str, Any]) -> dict[str, Any]:
    method, space = search["method"].state, search["space"].state
    held = [method.get("population"), method.get("archive"), search["returned"]]
    visited = search["visited"] and np.frombuffer(b"".join(search["visited"].state["names"]))
    return {
        # Parameters and state lie side by side here. Only the former are ever looked up.
        "parameters": {n: value for n, value in method.items() if not isinstance(value, Lost)},
        "feedback": search["feedback"] and search["feedback"].state,
        "space": {name: space[name] for name in SPACE},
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


def _upgrade(reader: Reader) -> None:
    for stored in reader.seen.values():
        if isinstance(stored, Stored):
            upgrade_state(stored.name, stored.state)


def upgrade_state(name: str, state: Any) -> None:
    if name == "search":
        _upgrade_search(state)
    if name in _PLANNERS and "plan" in state:
        state["plan"] = [Stored("stage", _STAGES[stage]) for stage in state["plan"]]
        state["stage"] = Stored("stage", _STAGES[state["stage"]]) if state["stage"] else None


def _upgrade_search(search: dict[str, Any]) -> None:
    waiting, n_asked, first = search.pop("waiting"), search.pop("n_asked"), search["n_eval"]
    pending = {
        "X": search["given"][:0] if waiting is None else waiting,
        "ids": list(range(first, first + n_asked)),
        "together": True,
        "tickets": None,
        "held": [],
    }
    search |= {"pending": Stored("pending", pending), "offspring": [], "generation_ended": False}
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
    best, signs = run["search"].paid["best"], None
    for x, values in zip(run["famous"], run["famous_values"], strict=True):
        costs = best["values"][(best["X"] == x).all(axis=1)]
        if len(costs) and (values * costs[0]).all():
            signs = (-np.sign(values * costs[0])).tolist()
    return {"signs": signs, "attributes": None, "identity": None}
