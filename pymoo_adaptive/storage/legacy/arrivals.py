"""Bring an object up to date as it comes out of a plain pickle of release 0.1.0."""

import warnings
from typing import Any

from ..checkpoints.codec import revived, set_state
from ..checkpoints.layers import revision_of
from ..checkpoints.names import listed_class
from .format1 import REVISION, UPGRADED, upgrade_state


class _Arriving:
    """Becomes an object of today's class once its state has been brought up to date."""

    listed: str

    def __setstate__(self, state: dict[str, Any]) -> None:
        name, before = self.listed, dict(state)
        upgrade_state(name, state)
        changed = {key: value for key, value in state.items() if value is not before.get(key)}
        arrived: Any = self
        arrived.__class__ = listed_class(name)
        set_state(arrived, state | revived(changed, {}))
        if name == "search" and revision_of(arrived) != REVISION:
            arrived.used_up = True
            warnings.warn(
                "This pickle is of another revision of its method. Its results can be read, but "
                "the run cannot carry on: start a new one with its points as sampling=.",
                stacklevel=2,
            )


def arriving_class(name: str) -> Any:
    """What a pickle gets for the class of this listed name."""
    return type(name, (_Arriving,), {"listed": name}) if name in UPGRADED else listed_class(name)
