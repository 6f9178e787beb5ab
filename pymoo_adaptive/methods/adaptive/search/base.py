"""The parameters of `AdaptiveSearch`, and what its exact and its noisy form share."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from pymoo_adaptive.core.feedback import Scheduled
from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.parameters import count, flag
from pymoo_adaptive.core.space import Array
from pymoo_adaptive.methods.parts.asynchronous import AsynchronousMethod

from . import settings


@dataclass(eq=False)
class AdaptiveSearchParameters(Scheduled):
    """The default for one objective: several searches share the budget, with nothing to tune.

    Use it from about 100 evaluations for each variable upwards, with or without constraints,
    integers and failures. It runs SQP, coordinate search, CMA-ES under feedback and SHADE, and
    gives each more of the budget while it leads. Differential grouping finds groups of variables
    whose effects add up, and these are solved one by one. Bits, integers and categories also get
    a local search of their own.

    Parameters
    ----------
    pop_size : int, optional
        The size of the first sample, of SHADE's population and of a generation. By default
        the first two follow from the budget, and a generation is 100 evaluations. Batches range
        from a few points to a whole population.
    n_offsprings : int, optional
        The size of every batch, for pymoo's runners and `toolbox.map`. The parts then run side by
        side. Leave it out with `workers=` or `ask(n)`, unless the run must be repeatable: with
        it, the search waits for the whole of each batch.
    noisy : bool
        Say that a point gives another value each time. The result is then the evaluated point
        that is most likely best, with the mean of the values that it gave. Rounded output and
        jitter in the last digits need no option.

    References
    ----------
    The feedback is Kumagai's (2016). The parts draw on Powell (1978), Hansen (2016), Tanabe and
    Fukunaga (2014), and Omidvar et al. (2014); the manual's page on our three has the details.
    """

    pop_size: int | None = count(None, low=4, fixed=True)
    _: KW_ONLY
    n_offsprings: int | None = count(None, fixed=True)
    noisy: bool = flag(False)


class AdaptiveSearchBase(AdaptiveSearchParameters, AsynchronousMethod):  # type: ignore[misc]
    """`propose_more` serves one worker too: asked for no number, it gives a batch of its choice."""

    state_revision, unrecorded_revision = 2, 1
    steered = "pressure"
    parents: Array | None = None  # of the latest points

    def propose_alone(self) -> Proposal:
        candidates, self.tickets = self.propose_more(0, np.empty((0, self.space.dims)))
        return self.parents, candidates

    def generation_size(self) -> int:
        return self.pop_size or settings.GENERATION_SIZE

    def largest_array(self, dims: int) -> int:
        return max(self.pop_size or 0, self.n_offsprings or 0, 1000) * dims

    def first_size(self) -> int:
        wanted = settings.SAMPLE_PER_VARIABLE * self.space.dims
        affordable = self.budget / settings.BUDGET_PER_SAMPLE_POINT
        return self.pop_size or int(np.clip(min(wanted, affordable), *settings.SAMPLE_SIZES))
