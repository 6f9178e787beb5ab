"""Our three algorithms with one part left out."""

from dataclasses import dataclass

import numpy as np

from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, AdaptiveSurrogateSearch
from pymoo_adaptive.methods import Points
from pymoo_adaptive.methods.adaptive.mopso.method import AdaptiveMOPSOMethod
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod, GroupSearch, Stage
from pymoo_adaptive.methods.adaptive.search.part import Part
from pymoo_adaptive.methods.adaptive.surrogate.method import AdaptiveSurrogateSearchMethod
from pymoo_adaptive.methods.parts.pareto import Archive

# The stages that are skipped under each label.
_STAGES = {
    "SQP": (Stage.SQP, Stage.RESTARTS),
    "coordinate search": (Stage.COORDINATE_SEARCH,),
    "differential grouping": (Stage.GROUPING,),
    "CMA-ES": (Stage.CMAES,),
    "restarts": (Stage.RESTARTS,),
    "SHADE": (Stage.SHADE,),
}


@dataclass(eq=False, kw_only=True)
class _SearchWithout(AdaptiveSearchMethod):
    without: str = ""

    def new_part(self, stage: Stage) -> Part | None:
        if stage in _STAGES.get(self.without, ()):
            return None
        part = super().new_part(stage)
        if stage is Stage.CMAES and self.without == "feedback":
            vars(part)["steer"] = lambda: None
        return part

    def _planned(self, *stages: Stage) -> list[Stage]:
        return list(stages) if self.without == "discrete search" else super()._planned(*stages)

    def start(self, points: Points) -> None:
        super().start(points)
        self.is_exact = self.without == "probe" or None

    def group_search(self) -> AdaptiveSearchMethod:
        return _GroupSearchWithout(without=self.without)


class _GroupSearchWithout(_SearchWithout):
    opening, has_initial_runs = GroupSearch.opening, GroupSearch.has_initial_runs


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
        moves = ("difference", "exchange", "mutation")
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


@dataclass(eq=False, kw_only=True)
class FrontWithout(AdaptiveMOPSO):
    method = _FrontWithout
    without: str = ""
