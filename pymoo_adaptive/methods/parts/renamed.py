"""Read stored runs that hold attributes under their former names."""

from typing import Any

# One table serves all the classes, so none of them may use a former name again.
_TODAY = {"adviser": "bayesian", "probing": "mutation"}


class RenamedAttributes:
    """Takes its state, from a pickle or from a checkpoint, under the former names or today's."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({_TODAY.get(name, name): value for name, value in state.items()})
