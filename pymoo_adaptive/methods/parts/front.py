"""What the methods for several objectives share."""

from dataclasses import KW_ONLY, dataclass

from pymoo_adaptive.core.method import Method
from pymoo_adaptive.core.parameters import Number, Parameters, count, ruled
from pymoo_adaptive.core.points import Points

from .pareto import Archive, best_by_rank_and_crowding


@dataclass(eq=False)
class FrontParameters(Parameters):
    """The sizes of a search for a Pareto front.

    Parameters
    ----------
    pop_size : int
        The number of particles.
    archive_size : int or None
        The most points in the result. With None the archive is unbounded, and its memory grows.
    """

    pop_size: int = count(100, low=4, fixed=True)
    _: KW_ONLY
    archive_size: int | None = ruled(100, Number(1, whole=True, optional=True, fixed=True))


class FrontMethod(FrontParameters, Method):
    """A method whose result is an archive, and whose population holds the personal bests."""

    several_objectives = True

    def default_budget(self, n_var: int) -> int:
        return 200 * self.pop_size

    def new_record(self, empty: Points) -> Archive:
        return Archive(empty, self.archive_size)

    def start(self, points: Points) -> None:
        self.population = points[best_by_rank_and_crowding(points, self.pop_size)]
