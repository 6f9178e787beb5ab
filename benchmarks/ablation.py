"""Our three algorithms with one part left out."""

from dataclasses import dataclass

import numpy as np

from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, AdaptiveSurrogateSearch
from pymoo_adaptive.methods import Points
from pymoo_adaptive.methods.adaptive.mopso.method import AdaptiveMOPSOMethod
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod, GroupSearch, Slot
from pymoo_adaptive.methods.adaptive.search.part import Part
from pymoo_adaptive.methods.adaptive.surrogate.method import AdaptiveSurrogateSearchMethod
from pymoo_adaptive.methods.parts.pareto import Archive

# The strategies that are left out under each label.
_STRATEGIES = {
    "SQP": ("SQP", "restarts"),
    "coordinate search": ("scans",),
    "differential grouping": ("grouping",),
    "CMA-ES": ("CMA-ES",),
    "restarts": ("restarts",),
    "SHADE": ("SHADE",),
    "edge search": ("edges",),
    "plateau walk": ("plateau",),
    "discrete search": ("bits", "discrete", "kicks"),
}


@dataclass(eq=False, kw_only=True)
class _SearchWithout(AdaptiveSearchMethod):
    without: str = ""

    def start(self, points: Points) -> None:
        super().start(points)
        self.left_out += _STRATEGIES.get(self.without, ())
        self.is_exact = self.without == "probe" or None

    def _started(self, name: str, slot: Slot) -> Part | None:
        part = super()._started(name, slot)
        if part and name == "CMA-ES" and self.without == "feedback":
            vars(part)["steer"] = lambda: None
        return part

    def group_search(self) -> AdaptiveSearchMethod:
        return _GroupSearchWithout(without=self.without, n_offsprings=self.workers)


class _GroupSearchWithout(_SearchWithout, GroupSearch):
    pass


@dataclass(eq=False, kw_only=True)
class SearchWithout(AdaptiveSearch):
    method = _SearchWithout
    without: str = ""


@dataclass(eq=False, kw_only=True)
class _SurrogateWithout(AdaptiveSurrogateSearchMethod):
    without: str = ""

    def trend_share(self) -> float:
        return super().trend_share() * (self.without != "trend")

    def shares(self) -> np.ndarray:
        if self.without == "feedback":
            return np.array([not self.region.has_converged, 1.0, 1.0])
        strategies = ("quadratic", "RBF", "mutation")
        return super().shares() * [name != self.without for name in strategies]


@dataclass(eq=False, kw_only=True)
class SurrogateWithout(AdaptiveSurrogateSearch):
    method = _SurrogateWithout
    without: str = ""


@dataclass(eq=False, kw_only=True)
class _FrontWithout(AdaptiveMOPSOMethod):
    without: str = ""

    def move_shares(self) -> np.ndarray:
        moves = ("difference", "exchange", "mutation", "continuation")
        return super().move_shares() * [move != self.without for move in moves]

    def new_record(self, empty: Points) -> Archive:  # type: ignore[override]
        crowding = self.without == "hypervolume"
        return Archive(empty, self.archive_size) if crowding else super().new_record(empty)

    def plan_subproblems(self) -> None:
        if self.without != "subproblems":
            super().plan_subproblems()

    def relaxed_share(self) -> float:
        return super().relaxed_share() * (self.without != "relaxed swarm")

    def relaxed_subproblem_share(self) -> float:
        return super().relaxed_subproblem_share() * (self.without != "relaxed subproblem")

    def plan_restart(self) -> None:
        if self.without != "restarts":
            super().plan_restart()

    def wants_head_start(self) -> bool:
        return super().wants_head_start() and self.without != "head start"


@dataclass(eq=False, kw_only=True)
class FrontWithout(AdaptiveMOPSO):
    method = _FrontWithout
    without: str = ""
