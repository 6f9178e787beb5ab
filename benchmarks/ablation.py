"""Our three algorithms with one part left out."""

from dataclasses import dataclass

import numpy as np

from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, AdaptiveSurrogateSearch
from pymoo_adaptive.methods import Points
from pymoo_adaptive.methods.adaptive.mopso import AdaptiveMOPSOMethod
from pymoo_adaptive.methods.adaptive.search.method import AdaptiveSearchMethod, GroupSearch
from pymoo_adaptive.methods.adaptive.search.part import Part
from pymoo_adaptive.methods.adaptive.surrogate.method import AdaptiveSurrogateSearchMethod
from pymoo_adaptive.methods.parts.pareto import Archive


@dataclass(eq=False, kw_only=True)
class _SearchWithout(AdaptiveSearchMethod):
    without: str = ""

    def propose(self) -> tuple:
        for stage in {"descent": ["descent", "restarts"]}.get(self.without, [self.without]):
            if stage in (*self.opening, *self.middle, *self.ending):
                setattr(self, f"_{stage}", lambda: None)
        return super().propose()

    def _funnel(self) -> Part:
        funnel = super()._funnel()
        if self.without == "feedback":
            vars(funnel)["steer"] = lambda: None
        return funnel

    def group_search(self) -> AdaptiveSearchMethod:
        return _GroupSearchWithout(without=self.without)


class _GroupSearchWithout(_SearchWithout):
    opening = GroupSearch.opening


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
        return super().shares() * [name != self.without for name in ("quadratic", "RBF", "probes")]


@dataclass(eq=False, kw_only=True)
class SurrogateWithout(AdaptiveSurrogateSearch):
    method = _SurrogateWithout
    without: str = ""


@dataclass(eq=False, kw_only=True)
class _FrontWithout(AdaptiveMOPSOMethod):
    without: str = ""

    def new_record(self, empty: Points) -> Archive:
        crowding = self.without == "hypervolume"
        return Archive(empty, self.archive_size) if crowding else super().new_record(empty)

    def start(self, points: Points) -> None:
        self.moves = tuple(move for move in self.moves if move != self.without)
        self.scouting *= self.without != "scout"
        super().start(points)

    def propose(self) -> tuple:
        if self.without == "feedback":
            self.successes[:] = 1
        return super().propose()


@dataclass(eq=False, kw_only=True)
class FrontWithout(AdaptiveMOPSO):
    method = _FrontWithout
    without: str = ""
