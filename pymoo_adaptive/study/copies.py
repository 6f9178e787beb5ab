"""Give each run a working copy of its problem."""

import copy
from typing import Any

from pymoo.core.meta import Meta
from pymoo.core.problem import LoopedElementwiseEvaluation

from ..checkpoint import has_lost_its_pool


def own_copy(problem: Any) -> Any:
    """A pool is shared, and so is whatever must not or cannot be copied."""
    _mend_after_pickling(problem)
    runner = problem.elementwise_runner
    try:
        own = copy.deepcopy(problem, {id(runner): runner})
    except (TypeError, NotImplementedError, RuntimeError):
        own = copy.copy(problem)
    for name in problem.exclude_from_serialization or ():
        setattr(own, name, getattr(problem, name))
    return own


def _mend_after_pickling(problem: Any) -> None:
    if has_lost_its_pool(problem):
        problem.elementwise_runner = LoopedElementwiseEvaluation()
    if isinstance(problem, Meta):
        # A wrapper shares its attributes with an inner object, which a pickle leaves empty.
        if not vars(problem.__super__):
            vars(problem.__super__).update(vars(problem))
        _mend_after_pickling(problem.__object__)
