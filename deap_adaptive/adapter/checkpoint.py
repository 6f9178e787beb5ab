"""What `eaAdaptive` puts in a checkpoint, and takes back from one."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_adaptive.identity.identity import difference, identity_of
from pymoo_adaptive.storage.checkpoint import Checkpoint
from pymoo_adaptive.storage.checkpoints.layers import plain_fields
from pymoo_adaptive.storage.restoring import read_checkpoint

from .individuals import Individual, to_individuals

if TYPE_CHECKING:
    from ..strategy import MethodStrategy


def save_run(
    checkpoint: Checkpoint, strategy: "MethodStrategy", evaluate: Any, famous: list[Individual]
) -> None:
    attributes = [{n: v for n, v in vars(one).items() if n != "fitness"} for one in famous]
    content = {
        "strategy": type(strategy).__name__,
        "signs": strategy._signs,
        "logbook": strategy._log,
        "n_logged": strategy._n_logged,
        "famous": np.array(famous, dtype=float).reshape(len(famous), strategy._space.n_var),
        "famous_values": np.array([strategy._constraints.row_of(one) for one in famous]),
        "attributes": np.array(attributes, dtype=object),
    }
    checkpoint._write(strategy, "deap", evaluate, content, strategy.n_eval)


def load_run(checkpoint: Checkpoint, strategy: "MethodStrategy", evaluate: Any) -> list[Individual]:
    """Put the stored search and log into a started strategy. Returns the hall of fame."""
    new, path = strategy._running(), checkpoint.path
    supplied = (plain_fields(new.method) or {}) | (plain_fields(new.feedback) or {})
    stored = read_checkpoint(checkpoint._file, "deap", supplied)
    if stored["strategy"] != type(strategy).__name__:
        raise ValueError(
            f"{path} holds a run of {stored['strategy']}, not {type(strategy).__name__}."
        )
    stored["search"].check_settings(new)
    if stored["signs"] is not None:
        strategy._check_signs(f"The checkpoint {path}", stored["signs"])
    strategy._adopt(stored["search"].continued(strategy._blank_search()))
    identity = identity_of(evaluate)
    checkpoint._claim(strategy, identity, stored["stamp"])
    if stored["identity"] and (cause := difference(stored["identity"], identity)):
        warnings.warn(
            f"The checkpoint {path} may be of another problem: {cause}. Its values are kept, and "
            "are wrong if evaluate now gives others.",
            stacklevel=4,
        )
    strategy._log, strategy._n_logged = stored["logbook"], stored["n_logged"]
    assert strategy._factory is not None
    famous = to_individuals(stored["famous"], strategy._space, strategy._factory)
    for row, individual in enumerate(famous):
        strategy._constraints.fill(individual, tuple(stored["famous_values"][row].tolist()))
        if stored["attributes"] is not None:
            vars(individual).update(stored["attributes"][row])
    return famous
