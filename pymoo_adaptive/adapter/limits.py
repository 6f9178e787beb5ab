"""Read the limits of a run from a pymoo termination."""

import math
from functools import lru_cache
from typing import Any

from pymoo.core.termination import TerminateIfAll, TerminateIfAny, Termination
from pymoo.termination import get_termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from ..core.horizon import ENDLESS, Horizon

_LIMITS = {
    MaximumFunctionCallTermination: ("n_eval", "n_max_evals", "evaluations"),
    MaximumGenerationTermination: ("n_gen", "n_max_gen", "generations"),
    TimeBasedTermination: ("time", "max_time", "seconds"),
}


def as_termination(termination: Any) -> Termination:
    """A `Termination` from any form that `minimize` takes."""
    if isinstance(termination, Termination):
        return termination
    if not isinstance(termination, str | tuple | list):
        raise TypeError(
            f"termination={termination!r} is not allowed: use a pymoo Termination or a tuple "
            'such as ("n_eval", 1000).'
        )
    try:
        return get_termination(*([termination] if isinstance(termination, str) else termination))
    except Exception as error:
        if type(error) is not Exception:  # which pymoo raises for a name that it does not know
            raise
        raise ValueError(
            f'termination={termination!r} is not known: use a name such as "n_eval", "n_gen" or '
            '"time".'
        ) from error


def horizon_of(termination: Any, certain: bool = False) -> Horizon:
    """The limits to plan for or, if `certain`, those at which `termination` is sure to stop.

    They differ for a user's subclass, which may hold a limit and yet decide in a way of its own.
    """
    own_class: Any = type(termination)
    if certain and not _decides_as_in_pymoo(own_class):
        return ENDLESS
    for kind, (name, attribute, unit) in _LIMITS.items():
        if isinstance(termination, kind):
            limit = getattr(termination, attribute, None)
            if limit is not None and not limit > 0:
                raise ValueError(f"{name}={limit!r} is not allowed: it must be above 0.")
            return Horizon(**{unit: math.inf if limit is None else limit})
    parts = getattr(termination, "criteria", getattr(termination, "terminations", None))
    if not isinstance(parts, list | tuple) or not parts:
        return ENDLESS
    combine = max if isinstance(termination, TerminateIfAll) else min
    horizons = [horizon_of(part, certain) for part in parts]
    return Horizon(*map(combine, zip(*horizons, strict=True)))


def termination_at(horizon: Horizon) -> Termination:
    """A termination that has these limits and nothing else."""
    return TerminateIfAny(*(kind(getattr(horizon, unit)) for kind, (_, _, unit) in _LIMITS.items()))


@lru_cache(maxsize=64)
def _decides_as_in_pymoo(kind: type) -> bool:
    deciding = (getattr(kind, name, None) for name in ("_update", "update", "has_terminated"))
    return all(getattr(method, "__module__", "").startswith("pymoo.") for method in deciding)


def plain_form(termination: Termination) -> Any:
    """A tuple for a termination that is only a limit, so that it can be stored without pymoo."""
    if type(termination) not in _LIMITS:
        return termination
    name, attribute, _ = _LIMITS[type(termination)]
    return name, getattr(termination, attribute)


def is_open_ended(termination: Any) -> bool:
    """Whether it has a criterion besides plain limits, such as a tolerance or a target."""
    if isinstance(termination, tuple(_LIMITS)):
        return False
    parts = getattr(termination, "criteria", getattr(termination, "terminations", None))
    return not isinstance(parts, list | tuple) or any(map(is_open_ended, parts))
