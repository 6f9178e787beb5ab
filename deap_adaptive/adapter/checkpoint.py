"""What `eaAdaptive` puts in a checkpoint, and takes back from one."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.signs import turned
from pymoo_adaptive.identity.identity import Identity, following, identity_of
from pymoo_adaptive.identity.verdict import Evidence, confirm
from pymoo_adaptive.storage.checkpoint import WAYS_ON, Checkpoint
from pymoo_adaptive.storage.checkpoints.layers import plain_fields
from pymoo_adaptive.storage.restoring import read_checkpoint

from .fitness import as_floats

if TYPE_CHECKING:
    from ..strategy import MethodStrategy


def identity_in(toolbox: Any) -> Identity:
    helpers = {"inequalities": "constraints", "equalities": "equalities"}
    functions = {role: getattr(toolbox, name, None) for role, name in helpers.items()}
    return identity_of(toolbox.evaluate, **functions)


def save_run(checkpoint: Checkpoint, strategy: "MethodStrategy", toolbox: Any) -> None:
    members = strategy._hall_of_fame
    attributes = [{n: v for n, v in vars(one).items() if n != "fitness"} for one in members]
    content = {
        "strategy": type(strategy).__name__,
        "description": strategy._description().as_json(),
        "logbook": strategy._log,
        "n_logged": strategy._n_logged,
        "hall_of_fame": np.array(members, dtype=float).reshape(
            len(members), len(strategy._variables)
        ),
        "hall_of_fame_values": np.array([strategy._constraints.row_of(one) for one in members]),
        "attributes": np.array(attributes, dtype=object),
    }
    checkpoint._write(strategy, "deap", partial(identity_in, toolbox), content, strategy.n_eval)


def load_run(
    checkpoint: Checkpoint, strategy: "MethodStrategy", toolbox: Any, evaluate: Any, trusted: bool
) -> None:
    """Put the stored search, log and hall of fame into a started strategy."""
    new, path = strategy._running(), checkpoint.path
    supplied = (plain_fields(new.method) or {}) | (plain_fields(new.feedback) or {})
    stored = read_checkpoint(checkpoint._file, "deap", supplied)
    if stored["strategy"] != type(strategy).__name__:
        raise ValueError(
            f"{path} holds a run of {stored['strategy']}, not {type(strategy).__name__}."
        )
    description, identity = strategy._description(), identity_in(toolbox)

    def evidence() -> Evidence:
        stored["search"].check_settings(new)  # a refusal should cost no evaluation
        best, signs = stored["search"].best(new.outputs), description.signs

        def evaluate_row(row: int) -> Points:
            values = as_floats("A fitness", evaluate(strategy._individuals(best.X[[row]])[0]))
            return Points.placeless(turned([values], signs), new.outputs)

        return Evidence(best, signs, evaluate_row, new.method.noisy)

    origin = {"problem": stored["description"], "identity": stored["identity"]}
    holder = f"The checkpoint {path}"
    confirm(holder, origin, description, identity, None if trusted else evidence, WAYS_ON)
    stored["search"].check_settings(new)
    strategy._adopt(stored["search"].continued(strategy._blank_search()))
    checkpoint._claim(strategy, following(stored["identity"], identity), stored["stamp"])
    strategy._log, strategy._n_logged = stored["logbook"], stored["n_logged"]
    X = strategy._variables.from_points("The hall of fame", stored["hall_of_fame"])
    strategy._hall_of_fame = strategy._individuals(X)
    for row, individual in enumerate(strategy._hall_of_fame):
        strategy._constraints.fill(individual, tuple(stored["hall_of_fame_values"][row].tolist()))
        if stored["attributes"] is not None:
            vars(individual).update(stored["attributes"][row])
