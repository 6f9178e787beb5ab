"""What `eaAdaptive` puts in a checkpoint, and takes back from one."""

from dataclasses import fields
from typing import Any

import numpy as np

from pymoo_adaptive.storage.checkpoint import Checkpoint
from pymoo_adaptive.storage.codec import read_checkpoint

from .individuals import Individual, to_individuals
from .strategy import MethodStrategy


def save_run(checkpoint: Checkpoint, strategy: MethodStrategy, halloffame: Any) -> None:
    famous = list(halloffame or ())
    content = {
        "strategy": type(strategy).__name__,
        "search": strategy._running(),
        "logbook": strategy._log,
        "n_logged": strategy._n_logged,
        "famous": np.array(famous, dtype=float).reshape(len(famous), strategy._space.n_var),
        "famous_values": np.array([individual.fitness.values for individual in famous]),
    }
    checkpoint._write("deap", strategy.n_eval, content)


def load_run(checkpoint: Checkpoint, strategy: MethodStrategy) -> list[Individual]:
    """Put the stored search and log into a started strategy. Returns the hall of fame."""
    feedback = strategy._running().feedback
    supplied = {} if feedback is None else {"schedule": feedback.schedule}
    stored = read_checkpoint(checkpoint._file, "deap", supplied)
    old, new = stored["search"].method, strategy._running().method
    if stored["strategy"] != type(strategy).__name__:
        raise ValueError(
            f"{checkpoint.path} holds a run of {stored['strategy']}, not {type(strategy).__name__}."
        )
    for name in (f.name for f in fields(new) if feedback is None or f.name != feedback.parameter):
        if not np.array_equal(getattr(old, name), getattr(new, name)):
            raise ValueError(
                f"{checkpoint.path} holds a run with {name}={getattr(old, name)!r}, but the "
                f"strategy has {name}={getattr(new, name)!r}."
            )
    strategy._adopt(stored["search"])
    assert strategy._factory is not None
    famous = to_individuals(stored["famous"], strategy._space, strategy._factory)
    for individual, values in zip(famous, stored["famous_values"].tolist(), strict=True):
        individual.fitness.values = tuple(values)
    strategy._log, strategy._n_logged = stored["logbook"], stored["n_logged"]
    return famous[::-1]
