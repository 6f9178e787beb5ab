"""The parameters of `AdaptiveSurrogateSearch`, and what all its forms share."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from pymoo_adaptive.core.parameters import count, flag
from pymoo_adaptive.core.points import Outputs, Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.expensive import ExpensiveMethod, ExpensiveParameters
from pymoo_adaptive.methods.parts.renamed import RenamedAttributes

from . import settings


@dataclass(eq=False)
class AdaptiveSurrogateSearchParameters(ExpensiveParameters):
    """The default for expensive problems: models of the evaluations so far choose each point.

    Use it for about 40 to 2,000 evaluations of one objective, or up to 1,000 of two to five. It
    models constraints, keeps away from failures and pending points, and is not misled by outliers.
    Constraints that are written as large penalties are recognised as such.
    For one objective of real variables, a local quadratic model, an RBF and mutations of single
    variables get evaluations by what they have lately gained. Gaussian processes join them for
    integers, categories and decades, and do all the work for several objectives and under noise.
    It is sequential, one evaluation in a generation, unless it has several workers or
    `n_offsprings` is raised. Beyond the sizes that it is made for, it warns before it starts.

    Parameters
    ----------
    pop_size : int, optional
        The size of the first sample. By default a few more than the number of variables.
    n_offsprings : int
        How many different points are proposed at once, for pymoo's runners and `toolbox.map`.
        Leave it at 1 with `workers=` or `ask(n)`, unless the run must be repeatable: above 1,
        the search waits for the whole of each batch.
    noisy : bool
        Say that a point gives another value each time. The result is then the evaluated point
        that is most likely best, with the mean of the values that it gave, and a point may be
        evaluated again. For one objective.

    References
    ----------
    It takes from Miyahara et al. the idea not to trust one model, and draws on Powell's trust
    regions, Regis and Shoemaker (2013), Jones et al. (1998) and Emmerich et al. (2006); the
    manual's page on our three has the details.
    """

    pop_size: int | None = count(None, low=2, fixed=True)
    _: KW_ONLY
    n_offsprings: int = count(1)
    noisy: bool = flag(False)


class SurrogateSearch(AdaptiveSurrogateSearchParameters, ExpensiveMethod, RenamedAttributes):  # type: ignore[misc]
    cliffs: Any = math.inf  # for each objective, the slope above which a value holds a penalty

    def caveat(self, outputs: Outputs) -> str:
        beyond = beyond_limits(self.space, outputs, self.budget, self.noisy)
        other = "AdaptiveSearch" if outputs.n_obj == 1 else "AdaptiveMOPSO"
        return " and ".join(beyond) and (
            f"On such a problem AdaptiveSurrogateSearch is made for up to {' and '.join(beyond)}. "
            f"It will be slow and may do worse than {other}."
        )

    def overlaps(self) -> bool:
        return self.n_offsprings == 1

    def default_budget(self, n_var: int) -> int:
        return max(settings.MIN_DEFAULT_BUDGET, settings.DEFAULT_BUDGET_PER_VARIABLE * n_var)

    def generation_size(self) -> int:
        return self.n_offsprings

    def first_size(self) -> int:
        wanted = int(settings.SAMPLE_PER_VARIABLE * self.space.dims) + settings.SAMPLE_EXTRA
        if self.noisy:
            wanted = settings.NOISY_SAMPLE_PER_VARIABLE * self.space.dims + settings.SAMPLE_EXTRA
        if is_mixed(self.space):  # every option gets a few tries
            options = self.space.counts[self.space.unordered].max(initial=0)
            wanted = int(max(wanted, settings.MIXED_SAMPLE, settings.SAMPLE_PER_OPTION * options))
        affordable = max(settings.MIN_SAMPLE, int(self.budget / settings.BUDGET_PER_SAMPLE_POINT))
        return self.pop_size or max(min(wanted, affordable), self.n_offsprings)

    def first_points(self, n: int) -> Array:
        return self.latin_hypercube(n)

    def remember(self, points: Points) -> None:
        super().remember(points)
        self.population = self.archive[: self.pop_size or settings.POPULATION_SIZE]


def is_mixed(space: Space) -> bool:
    """Whether the variables are of the kinds that Gaussian processes model best."""
    few = space.dims <= settings.BAYESIAN_MAX_VARIABLES
    return bool(space.unordered.any() or (few and (space.has_integers or space.has_log)))


def beyond_limits(space: Space, outputs: Outputs, budget: float, noisy: bool) -> list[str]:
    """A phrase for each size that is larger than the search is made for."""
    form = int(noisy or outputs.n_obj > 1 or is_mixed(space))
    sizes = {
        "variables": (space.dims, settings.MAX_VARIABLES[form]),
        "constraints": (outputs.n_ieq + outputs.n_eq, settings.MAX_CONSTRAINTS[form]),
        "evaluations": (int(budget), settings.MAX_EVALUATIONS[form]),
    }
    return [f"{most:,} {name}, not {n:,}" for name, (n, most) in sizes.items() if n > most]
