"""Our three algorithms with one part left out."""

from dataclasses import dataclass

from pymoo_adaptive import AdaptiveSearch
from pymoo_adaptive.methods.adaptive.funnel import Funnel
from pymoo_adaptive.methods.adaptive.method import Adaptive
from pymoo_adaptive.methods.adaptive.part import Part


@dataclass(eq=False, kw_only=True)
class _SearchWithout(Adaptive):
    without: str = ""

    def propose(self) -> tuple:
        for stage in {"descent": ["descent", "restarts"]}.get(self.without, [self.without]):
            if stage in self.stages:
                setattr(self, f"_{stage}", lambda: None)
        return super().propose()

    def _funnel(self) -> Part:
        funnel = super()._funnel()
        if self.without == "feedback" and isinstance(funnel, Funnel):
            funnel.feedback = None
        return funnel


@dataclass(eq=False, kw_only=True)
class SearchWithout(AdaptiveSearch):
    method = _SearchWithout
    without: str = ""
