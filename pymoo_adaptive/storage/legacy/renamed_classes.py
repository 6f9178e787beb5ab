"""The classes that release 0.2.0 had elsewhere, with the names under which they are listed."""

_IN_ADAPTIVE = {
    "mopso.scouts:Scout": "scout",
    "mopso.scouts:Trip": "trip",
    "mopso.scouts:RelaxedTrip": "relaxed trip",
    "search.lane:Lane": "retired",
    "search.side_by_side:SideBySide": "retired",
    "search.wide:WideSQP": "wide sqp",
    "search.wide:BlockCoordinateSearch": "block coordinate search",
    "search.wide:ElasticCMAES": "retired",
    "surrogate.bayesian:BayesianAdviser": "bayesian adviser",
    "surrogate.screening:RBFScreening": "rbf screening",
    "surrogate.screening:CoordinateProbing": "coordinate probing",
}
RENAMED = {f"pymoo_adaptive.methods.adaptive.{path}": name for path, name in _IN_ADAPTIVE.items()}
