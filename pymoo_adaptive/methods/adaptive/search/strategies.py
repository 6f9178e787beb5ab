"""When each part of `AdaptiveSearch` starts, and on how much of the budget.

A strategy is a function that returns its next part, or None while it expects no gain. To add a
part, write such a function, and give it a place in `STRATEGIES`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Space

from . import settings
from .cmaes import CMAES
from .coordinate import BlockCoordinateSearch, CoordinateSearch
from .discrete import DiscreteSearch
from .edges import EdgeSearch
from .grouping import DifferentialGrouping, GroupCheck
from .parallel import ParallelSQP
from .part import Part, RandomSample
from .plateau import PlateauWalk
from .shade import SHADE
from .sqp import SQP
from .subspace import SubspaceSearch

if TYPE_CHECKING:
    from .method import AdaptiveSearchMethod as Search
    from .method import Slot


def _at_best(search: "Search") -> tuple[Space, np.random.Generator, Points]:
    return search.space, search.rng, search.record.points


def _has_moved(search: "Search", slot: "Slot", distance: float = settings.REFINED_WITHIN) -> bool:
    """Whether there is a new best point since the slot's last part."""
    best, old = search.record.points, slot.record
    return old is None or (best is not old and np.abs(old.x - best.x).max() > distance)


def _share_of_few_values(space: Space) -> float:
    """Of the variables: those for which a search on real numbers is of little use."""
    return float((space.unordered | (space.counts <= settings.DISCRETE_FEW_VALUES)).mean())


def _is_ample(search: "Search") -> bool:
    return search.round_budget >= settings.AMPLE * max(search.space.dims, search.workers)


def _progress(search: "Search") -> float:
    return 1 - search.left / max(search.round_budget, search.left)


def _bits(search: "Search", slot: "Slot") -> Part | None:
    """Where every variable has few values, the iterated local search is the only part."""
    if not (slot.is_due or slot.n_ended) or _share_of_few_values(search.space) < 1:
        return None
    return DiscreteSearch(*_at_best(search), search.left, True, search.workers)


def _plateau(search: "Search", slot: "Slot") -> Part | None:
    if slot.record is not None:
        return None
    limit = settings.PLATEAU_OF_LEFT * search.left
    return PlateauWalk(search.space, search.rng, search.first, limit, search.workers)


def _groups(search: "Search", slot: "Slot") -> Part | None:
    """The next group's search. What a group of few whole values cannot use is passed on."""
    check = search.slots["grouping"].last
    if not (search.groups and isinstance(check, GroupCheck) and check.passed):
        return None
    weights = np.array([search.hardness[group].sum() for group in search.groups])
    reserve = settings.SUBSPACE_RESERVE_SHARE * search.round_budget
    allowance = (search.left - reserve) * weights[0] / weights.sum()
    group = search.groups.pop(0)
    allowance = min(allowance, settings.SUBSPACE_MAX_PER_POINT * search.space.part(group).size)
    return SubspaceSearch(*_at_best(search), allowance, group, search.group_search())


def _edges(search: "Search", slot: "Slot") -> Part | None:
    """Once SQP has stopped, and now and then while it goes on for long.

    A cliff is followed at once. A kink may be a mere ripple, so it waits for the scans.
    """
    sqp, dims = search.slots["SQP"].part, search.space.dims
    last = slot.last if isinstance(slot.last, EdgeSearch) else None
    if sqp is None:
        is_due = slot.is_due and not _sqp_is_due(search)
    else:
        long = settings.EDGE_AFTER_ITERATIONS * (dims + settings.SQP_USUAL_LINE_POINTS)
        is_due = sqp.spent > max(long, 2 * last.sqp_spent if last else 0)
    if not is_due or search.record.points.constraints.size:
        return None
    kinks = not sqp and search.slots["scans"].n_ended > 0 and dims <= settings.KINK_MAX_VARIABLES
    if not (_has_moved(search, slot) or (kinks and last and last.edge and not last.leads)):
        return None
    part = EdgeSearch(*_at_best(search), settings.EDGE_OF_LEFT * search.left, search.workers)
    part.sqp_spent, part.follows_kinks = sqp.spent if sqp else 0, kinks
    part.is_exact = search.is_exact is not False
    if isinstance(explorer := search.slots["CMA-ES"].part or search.slots["CMA-ES"].last, CMAES):
        part.inherit(explorer.gaussian)
    return part


def _sqp_is_due(search: "Search") -> bool:
    """After another part has moved the best point. Many workers cannot wait for that part's end."""
    slot = search.slots["SQP"]
    if not slot.is_due:
        if search.workers == 1 or search.has_leader:
            return False
        is_cheap = slot.spent <= settings.REFINING_OF_SPENT * search.spent
        if not (is_cheap or _progress(search) > settings.REFINING_ALWAYS_FROM):
            return False
    return _has_moved(search, slot)


def _sqp(search: "Search", slot: "Slot") -> Part | None:
    if isinstance(last := slot.last, SQP) and last.spent and search.is_exact is not False:
        search.is_exact = last.coarse is None
    edges = search.slots["edges"]
    if edges.last and edges.last.leads and not _has_moved(search, edges):
        slot.record = search.record.points  # slopes say nothing on an edge
    if not _sqp_is_due(search):
        return None
    budget = search.round_budget
    allowance = settings.SQP_SHARE * budget
    if search.workers > 1:
        limit = settings.REFINING_LIMIT_SHARE * budget
        sqp = ParallelSQP(*_at_best(search), allowance, limit, search.workers)
        return sqp.careful_unless(search.is_exact)
    needed = settings.SQP_LIMIT_PER_VARIABLE * search.space.dims
    limit = np.clip(needed, *np.multiply(settings.SQP_LIMIT_SHARES, budget))
    return SQP(*_at_best(search), allowance, float(limit)).careful_unless(search.is_exact)


def _is_new_basin(search: "Search", slot: "Slot") -> bool:
    """At the start of a round, and when a global search has found the best point elsewhere."""
    if not slot.n_ended:
        return not search.slots["SQP"].part or _progress(search) > settings.SCANS_FROM
    explorers = (search.slots[name] for name in ("CMA-ES", "SHADE", "groups"))
    is_due = slot.is_due and sum(other.n_ended for other in explorers) >= slot.n_ended
    return is_due and _has_moved(search, slot, settings.SCAN_JUMP)


def _discrete(search: "Search", slot: "Slot") -> Part | None:
    space = search.space
    if not (space.has_integers and _is_new_basin(search, slot) and space.counts.min() < np.inf):
        return None
    allowance = settings.DISCRETE_SHARE * search.round_budget
    return DiscreteSearch(*_at_best(search), allowance, False, search.workers)


def _scans(search: "Search", slot: "Slot") -> Part | None:
    if search.slots["discrete"].part or not _is_new_basin(search, slot):
        return None
    dims, budget = search.space.dims, search.round_budget
    needed = min(settings.COORDINATE_PER_VARIABLE * dims, search.max_coordinate_share * budget)
    start = *_at_best(search), max(settings.COORDINATE_SHARE * budget, needed)
    is_alone = search.workers == 1
    part = CoordinateSearch(*start) if is_alone else BlockCoordinateSearch(*start, search.workers)
    part.patience = min(dims, max(search.first_patience, settings.SCAN_LEAST_TRIED * dims))
    return part


def _grouping(search: "Search", slot: "Slot") -> Part | None:
    """Look for groups once in a round, and check any that are found."""
    last, dims = slot.last, search.space.dims
    if slot.n_ended == 1 and isinstance(last, DifferentialGrouping) and len(last.groups) > 1:
        search.groups, search.hardness = last.groups, last.hardness
        return GroupCheck(*_at_best(search), search.groups)
    if slot.n_ended or not search.slots["scans"].n_ended or search.slots["groups"].part:
        return None
    allowance = settings.GROUPING_SHARE * search.round_budget
    affordable = allowance >= settings.GROUPING_MIN_PER_VARIABLE * dims
    # Constraints tie variables together even where their effects add up.
    if not affordable or dims < settings.GROUPING_MIN_VARIABLES or search.first.constraints.size:
        return None
    search.groups = []
    return DifferentialGrouping(*_at_best(search), allowance)


def _restarts(search: "Search", slot: "Slot") -> Part | None:
    """A few random points, and then SQP from the best of them."""
    space, last = search.space, slot.last
    usual = settings.RESTART_PER_VARIABLE * space.dims
    if isinstance(last, RandomSample) and not (best := last.held.best(1)).failed[0]:
        allowance = max(settings.SQP_SHARE * search.round_budget, usual)
        start = space, search.rng, best, allowance, min(3 * allowance, search.left / 2)
        sqp = SQP(*start) if search.workers == 1 else ParallelSQP(*start, 1)
        return sqp.careful_unless(search.is_exact)
    is_due = search.slots["CMA-ES"].n_ended and not search.slots["SHADE"].part
    room = settings.RESTARTS_SHARE * (search.spent + search.left) - slot.spent
    if not is_due or min(room, search.left / 3) < usual / 2 or space.integer[space.free].all():
        return None
    size = min(settings.SAMPLE_PER_VARIABLE * space.dims, settings.SAMPLE_SIZES[1])
    return RandomSample(*_at_best(search), size, size)


def _kicks(search: "Search", slot: "Slot") -> Part | None:
    if slot.n_ended or not search.slots["CMA-ES"].n_ended:
        return None
    allowance = settings.DISCRETE_KICKS_OF_LEFT * _share_of_few_values(search.space) * search.left
    return DiscreteSearch(*_at_best(search), allowance, True, search.workers) if allowance else None


def _shade(search: "Search", slot: "Slot") -> Part | None:
    if slot.n_ended or not (search.slots["CMA-ES"].n_ended and _is_ample(search)):
        return None
    allowance = settings.SHADE_OF_LEFT * search.left
    most = min(settings.SHADE_MAX_SIZE_PER_VARIABLE * search.space.dims, settings.SHADE_MAX_SIZE)
    size = np.clip(allowance / settings.SHADE_ALLOWANCE_PER_POINT, settings.SHADE_MIN_SIZE, most)
    return SHADE(search.space, search.rng, search.first, allowance, search.pop_size or int(size))


def _cmaes(search: "Search", slot: "Slot") -> Part | None:
    """Once in a round, and again whenever workers would otherwise wait for another part."""
    if slot.n_ended and not any(other.part for other in search.slots.values()):
        return None
    left = search.left
    allowance = left * settings.CMAES_OF_LEFT[search.workers > 1]
    if _is_ample(search):
        allowance = min(settings.CMAES_SHARE * search.round_budget, allowance)
    limit, least = settings.CMAES_LIMIT_OF_LEFT * left, settings.CMAES_LEAST_SIZE * search.workers
    return CMAES(*_at_best(search), allowance, limit, search.schedule, int(least))


#: In the order in which they are offered a free worker. The last takes any number of workers.
STRATEGIES: dict[str, Callable[["Search", "Slot"], Part | None]] = {
    "bits": _bits,
    "plateau": _plateau,
    "groups": _groups,
    "edges": _edges,
    "SQP": _sqp,
    "discrete": _discrete,
    "scans": _scans,
    "grouping": _grouping,
    "restarts": _restarts,
    "kicks": _kicks,
    "SHADE": _shade,
    "CMA-ES": _cmaes,
}
