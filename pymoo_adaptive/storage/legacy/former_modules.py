"""Let imports and plain `pickle.load` find what has moved since an earlier release.

Every import of the package loads this module, so it imports little.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .renamed_classes import RENAMED

# The classes of earlier releases, with the names under which they are listed today.
_IN_METHODS = {
    "search:Search": "search",
    "space:Space": "space",
    "points:Points": "points",
    "points:Outputs": "outputs",
    "record:Record": "record",
    "horizon:Horizon": "horizon",
    "visited:Visited": "visited",
    "feedback:Feedback": "feedback",
    "feedback:SearchState": "search state",
    "checkpoint:Checkpoint": "checkpoint",
    "pareto:Archive": "archive",
    "evenness:EvenArchive": "even archive",
    "bees:Bees": "bee colony",
    "cuckoo:Cuckoo": "cuckoo search",
    "difference:Difference": "difference search",
    "evolution:Evolution": "differential evolution",
    "firefly:Fireflies": "firefly",
    "fpo:FpoSwarm": "fpo-mopso",
    "hybrid:HybridSwarm": "hybrid surrogate pso",
    "mopso:FrontSwarm": "mopso",
    "oups:TrialSwarm": "oups",
    "predators:HuntedSwarm": "predator pso",
    "swarm:Swarm": "particle swarm",
    "adaptive.method:Adaptive": "adaptive search",
    "adaptive.method:GroupSearch": "group search",
    "adaptive.descent:Descent": "sqp",
    "adaptive.sweep:Sweep": "coordinate search",
    "adaptive.linkage:Linkage": "grouping",
    "adaptive.linkage:Crosscheck": "group check",
    "adaptive.group:Group": "subspace",
    "adaptive.funnel:Funnel": "cma-es",
    "adaptive.gaussian:Gaussian": "gaussian",
    "adaptive.herd:Herd": "shade",
    "adaptive_surrogate.method:AdaptiveSurrogate": "adaptive surrogate search",
    "adaptive_surrogate.trend:Trend": "trend",
    "adaptive_surrogate.trust_region:TrustRegion": "trust region",
    "adaptive_surrogate.screening:Screening": "rbf screening",
    "adaptive_surrogate.screening:Probing": "coordinate probing",
    "adaptive_mopso:AdaptiveFrontSwarm": "adaptive mopso",
    "adaptive_mopso:Scout": "scout",
}
FORMER_PATHS = {f"pymoo_adaptive.methods.{path}": name for path, name in _IN_METHODS.items()} | {
    "pymoo_adaptive.observer:Observer": "observer",
    "pymoo_adaptive.variables:Variables": "variables",
    "pymoo_adaptive.variables:MixedVariables": "mixed variables",
    "pymoo_adaptive.adapter.variables:Variables": "variables",
    "pymoo_adaptive.adapter.variables:MixedVariables": "mixed variables",
    "pymoo_adaptive.display:PacedDisplay": "paced display",
    "pymoo_adaptive.display:SearchOutput": "search output",
    "pymoo_adaptive.display:FrontOutput": "front output",
}
# The modules of release 0.2.0 that hold public names or pickled classes, and where each is today.
_MOVED = {
    "pymoo_adaptive.storage.format": "pymoo_adaptive.storage.checkpoints.format",
    "pymoo_adaptive.study.statistics": "pymoo_adaptive.study.reports.statistics",
    "pymoo_adaptive.study.store": "pymoo_adaptive.study.folder.store",
    "deap_adaptive.constraints": "deap_adaptive.adapter.constraints",
    "deap_adaptive.fitness": "deap_adaptive.adapter.fitness",
    "deap_adaptive.start": "deap_adaptive.adapter.start",
}
_PACKAGES = {"pymoo_adaptive.methods.adaptive_surrogate"}
_MODULES = {*(path.partition(":")[0] for path in FORMER_PATHS | RENAMED), *_MOVED, *_PACKAGES}


def former_attribute(module: str, attribute: str) -> Any:
    if name := FORMER_PATHS.get(f"{module}:{attribute}"):
        from .arrivals import arriving_class

        return arriving_class(name)
    if name := RENAMED.get(f"{module}:{attribute}"):
        from ..checkpoints.names import listed_class

        return listed_class(name)
    if module in _MOVED and not attribute.startswith("__"):
        return getattr(import_module(_MOVED[module]), attribute)
    raise AttributeError(f"module {module!r} has no attribute {attribute!r}")


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _MODULES:
            return None
        return ModuleSpec(name, self, is_package=name in _PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(former_attribute, module.__name__)


def serve_former_modules() -> None:
    """The finder comes last, so it is asked only for modules that do not exist."""
    sys.meta_path.append(_Finder())
