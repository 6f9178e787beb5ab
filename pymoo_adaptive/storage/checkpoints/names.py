"""The names by which checkpoints know classes. A class may move, but its name here stays."""

import ast
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_PACKAGE = "pymoo_adaptive"
_SEARCH, _SURROGATE = "methods.adaptive.search", "methods.adaptive.surrogate"

#: The classes that make up a search, and where each is today.
STATE_CLASSES = {
    "search": "core.search:Search",
    "pending": "core.pending:Pending",
    "space": "core.space:Space",
    "points": "core.points:Points",
    "outputs": "core.points:Outputs",
    "record": "core.record:Record",
    "believed best": "core.record:BelievedBest",
    "horizon": "core.horizon:Horizon",
    "visited": "core.visited:Visited",
    "feedback": "core.feedback:Feedback",
    "archive": "methods.parts.pareto:Archive",
    "even archive": "methods.parts.evenness:EvenArchive",
    "bee colony": "methods.papers.bees:BeeColonyMethod",
    "cuckoo search": "methods.papers.cuckoo:CuckooSearchMethod",
    "difference search": "methods.papers.difference:DifferenceSearchMethod",
    "differential evolution": "methods.papers.evolution:DifferentialEvolutionMethod",
    "firefly": "methods.papers.firefly:FireflyMethod",
    "fpo-mopso": "methods.papers.fpo:FPOMOPSOMethod",
    "hybrid surrogate pso": "methods.papers.hybrid:HybridSurrogatePSOMethod",
    "mopso": "methods.papers.mopso:MOPSOMethod",
    "oups": "methods.papers.oups:OUPSMethod",
    "predator pso": "methods.papers.predators:PredatorPSOMethod",
    "particle swarm": "methods.papers.swarm:ParticleSwarmMethod",
    "adaptive search": f"{_SEARCH}.method:AdaptiveSearchMethod",
    "group search": f"{_SEARCH}.method:GroupSearch",
    "slot": f"{_SEARCH}.method:Slot",
    "random sample": f"{_SEARCH}.part:RandomSample",
    "plateau walk": f"{_SEARCH}.plateau:PlateauWalk",
    "edge search": f"{_SEARCH}.edges:EdgeSearch",
    "sqp": f"{_SEARCH}.sqp:SQP",
    "coordinate search": f"{_SEARCH}.coordinate:CoordinateSearch",
    "grouping": f"{_SEARCH}.grouping:DifferentialGrouping",
    "group check": f"{_SEARCH}.grouping:GroupCheck",
    "subspace": f"{_SEARCH}.subspace:SubspaceSearch",
    "cma-es": f"{_SEARCH}.cmaes:CMAES",
    "gaussian": f"{_SEARCH}.gaussian:Gaussian",
    "discrete": f"{_SEARCH}.discrete:DiscreteSearch",
    "coarse differences": f"{_SEARCH}.resolution:CoarseDifferences",
    "noisy search": f"{_SEARCH}.noisy:NoisySearchMethod",
    "noisy cma-es": f"{_SEARCH}.noisy:NoisyCMAES",
    "shade": f"{_SEARCH}.shade:SHADE",
    "wide sqp": f"{_SEARCH}.parallel:ParallelSQP",
    "block coordinate search": f"{_SEARCH}.coordinate:BlockCoordinateSearch",
    "adaptive surrogate search": f"{_SURROGATE}.method:AdaptiveSurrogateSearchMethod",
    "surrogate front": f"{_SURROGATE}.variants:SurrogateFrontMethod",
    "noisy surrogate": f"{_SURROGATE}.variants:NoisySurrogateMethod",
    "bayesian adviser": f"{_SURROGATE}.bayesian_infill:BayesianInfill",
    "hyperparameters": f"{_SURROGATE}.posterior:Hyperparameters",
    "trend": f"{_SURROGATE}.trend:Trend",
    "trust region": f"{_SURROGATE}.trust_region:TrustRegion",
    "walls": f"{_SURROGATE}.walls:Walls",
    "rbf screening": f"{_SURROGATE}.perturbation:RBFScreening",
    "coordinate probing": f"{_SURROGATE}.perturbation:CoordinateMutation",
    "adaptive mopso": "methods.adaptive.mopso.method:AdaptiveMOPSOMethod",
    "scout": "methods.adaptive.mopso.subproblems:SubproblemSolver",
    "trip": "methods.adaptive.mopso.subproblems:Subproblem",
    "relaxed trip": "methods.adaptive.mopso.subproblems:RelaxedSubproblem",
}
#: These occur only inside the pickles of users' objects, such as a callback with a `Trace`.
PICKLED_CLASSES = {
    "retired": "methods.parts.retired:Retired",
    "search state": "core.feedback:SearchState",
    "checkpoint": "storage.checkpoint:Checkpoint",
    "claim": "storage.checkpoint:_Claim",
    "stamp": "storage.checkpoints.format:Stamp",
    "observer": "adapter.observer:Observer",
    "variables": "adapter.description:FormerVariables",
    "mixed variables": "adapter.description:FormerMixedVariables",
    "paced display": "adapter.display:PacedDisplay",
    "search output": "adapter.display:SearchOutput",
    "front output": "adapter.display:FrontOutput",
}
_PLACES = STATE_CLASSES | PICKLED_CLASSES
_NAMES = {f"{_PACKAGE}.{place}": name for name, place in _PLACES.items()}


def class_path(cls: type) -> str:
    return f"{cls.__module__}:{cls.__qualname__}"


def listed_name(cls: type) -> str | None:
    return _NAMES.get(class_path(cls))


def listed_class(name: str) -> Any:
    module, attribute = _PLACES[name].split(":")
    return getattr(import_module(f"{_PACKAGE}.{module}"), attribute)


def users_class(path: str, base: type) -> Any:
    """The subclass of `base` that `class_path` named. Nothing else is returned, or imported."""
    module, _, name = path.partition(":")
    if module not in sys.modules and _defines_a_class_of_ours(module, name.split(".")[0]):
        import_module(module)
    found: Any = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, "__dict__", {}).get(part)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise ValueError(
            f"The checkpoint needs the class {name} from {module}, a subclass of "
            f"{base.__name__}. Import or define it before you resume."
        )
    return found


def _defines_a_class_of_ours(module: str, name: str) -> bool:
    """Judged from the source, since importing a module runs it."""
    first, *rest = module.split(".")
    try:
        spec: Any = find_spec(first)
        for part in rest:
            spec = PathFinder.find_spec(part, list(spec.submodule_search_locations))
        source = Path(spec.origin).read_bytes()
        classes = [node.name for node in ast.walk(ast.parse(source)) if type(node) is ast.ClassDef]
    except (AttributeError, ImportError, OSError, SyntaxError, TypeError, ValueError):
        return False
    return name in classes and (b"pymoo_adaptive" in source or b"deap_adaptive" in source)
