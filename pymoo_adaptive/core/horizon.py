"""How long a run may last, which is the clock of every schedule."""

import math
from typing import NamedTuple


class Horizon(NamedTuple):
    """Limits on a run. The tightest one sets the pace."""

    evaluations: float = math.inf
    generations: float = math.inf
    seconds: float = math.inf

    def progress(self, evaluations: int, generations: int, seconds: float) -> float:
        """The share of the run that has passed, from 0 to 1."""
        shares = (
            evaluations / self.evaluations,
            generations / self.generations,
            seconds / self.seconds,
        )
        return min(1.0, max(shares))


ENDLESS = Horizon()
