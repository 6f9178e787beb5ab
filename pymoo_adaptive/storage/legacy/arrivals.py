"""Bring an object up to date as it comes out of a plain pickle of release 0.1.0."""

from typing import Any

from ..checkpoints.codec import revived
from ..checkpoints.names import listed_class
from .format1 import upgrade_search


class _ArrivingSearch:
    """Becomes a `Search` once its state has been brought up to date."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        before = dict(state)
        upgrade_search(state)
        changed = {key: value for key, value in state.items() if value is not before.get(key)}
        arrived: Any = self
        arrived.__class__ = listed_class("search")
        arrived.__setstate__(state | revived(changed, {}))


def arriving_class(name: str) -> Any:
    """What a pickle gets for the class of this listed name."""
    return _ArrivingSearch if name == "search" else listed_class(name)
