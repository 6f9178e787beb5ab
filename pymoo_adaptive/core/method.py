"""The skeleton that every method fills in."""

import math
from dataclasses import fields
from typing import ClassVar

import numpy as np

from .parameters import Parameters
from .points import Outputs, Points
from .record import Record
from .space import Array, Space

# The points that moved, if there are any, and where to.
Proposal = tuple[Array | None, Array]
DEFAULT_BUDGET_PER_VARIABLE = 2000


class Method(Parameters):
    """A search in the unit cube. Subclass it to add a method: write `propose` and `learn`.

    A method sees no bounds, integers, constraints, failures or budgets. It compares points by
    `key`, and is always told the whole batch that it proposed. Its state must be arrays, numbers
    and `Points`, so that it can be stored between any two calls.

    Attributes
    ----------
    population : Points
        The evaluated points that the method holds.
    record : Record
        The best point so far.
    rng : numpy.random.Generator
        The only source of randomness.
    progress : float
        The share of the run that has passed, from 0 to 1.
    budget : float
        About how many evaluations the whole run has.
    state_revision : int
        A class attribute. Raise it when you change what the method keeps between calls: a
        checkpoint of another revision then starts the method again from its evaluated points.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import MethodAlgorithm
    >>> from pymoo_adaptive.methods import count
    >>> @dataclass(eq=False)
    ... class Size(Parameters):
    ...     pop_size: int = count(10)
    >>> class Blind(Size, Method):
    ...     def propose(self):
    ...         return None, self.rng.random((self.pop_size, self.space.dims))
    ...     def learn(self, points):
    ...         self.population = points
    ...         return True
    >>> @dataclass(eq=False)
    ... class BlindSearch(Size, MethodAlgorithm):
    ...     method = Blind
    >>> minimize(get_problem("sphere"), BlindSearch(), ("n_gen", 3)).algorithm.evaluator.n_eval
    30
    """

    state_revision: ClassVar[int] = 1
    # That of pickles which name none, as those of release 0.2.0, where it is not today's.
    unrecorded_revision: ClassVar[int | None] = None
    several_objectives: ClassVar[bool] = False
    never_repeats: ClassVar[bool] = False
    steers_every_batch: ClassVar[bool] = False
    steered: ClassVar[str] = ""  # the name of what a feedback inside the method steers

    pop_size: int
    space: Space
    rng: np.random.Generator
    population: Points
    record: Record
    progress: float
    budget: float
    noisy = False  # whether a point gives another value each time
    workers = 1  # how many evaluations run at once, as far as `propose_more` is concerned

    def attach(self, space: Space, rng: np.random.Generator, known: Points) -> None:
        """Give the method its variables, its randomness and a record of the `known` points."""
        self.space, self.rng, self.progress = space, rng, 0.0
        self.record = self.new_record(known[:0])
        if len(known):
            self.record.add(known)
        self.in_generation = 0

    def suited_to(self, space: Space, outputs: Outputs) -> "Method":
        """Itself, or the form of it that such a problem needs."""
        return self

    def as_form(self, kind: type["Method"]) -> "Method":
        """Another method with the same parameters."""
        return kind(**{f.name: getattr(self, f.name) for f in fields(kind)})

    def caveat(self, outputs: Outputs) -> str:
        """What to warn of before the first evaluation, once the space and the budget are known."""
        return ""

    def default_budget(self, n_var: int) -> int:
        """The evaluations to spend where the user gives no limit."""
        return DEFAULT_BUDGET_PER_VARIABLE * n_var

    def first_budget(self, n_var: int) -> float:
        """What to plan for at first if the run may end at any time. It doubles as that is spent."""
        return math.inf

    def generation_size(self) -> int:
        """About how many evaluations make a generation."""
        return self.pop_size

    def count_generations(self, n_points: int) -> int:
        """How many generations `n_points` more complete, where batches do not line up with them."""
        ended, self.in_generation = divmod(self.in_generation + n_points, self.generation_size())
        return ended

    def largest_array(self, dims: int) -> int:
        """How many numbers the largest array holds."""
        return max(self.pop_size or 1, getattr(self, "n_offsprings", None) or 1) * dims

    def new_record(self, empty: Points) -> Record:
        """The store of the best points, which are the result."""
        return Record(empty)

    def first_size(self) -> int:
        """How many points the search starts from."""
        return self.pop_size

    def first_points(self, n: int) -> Array:
        """Where `n` of those points lie."""
        return self.rng.random((n, self.space.dims))

    def start(self, points: Points) -> None:
        """Take the first points, of which there are `first_size()` or more."""
        self.population = points.best(self.pop_size)

    def propose(self) -> Proposal:
        """The next batch, as `(parents, candidates)`."""
        raise NotImplementedError

    def learn(self, points: Points) -> int:
        """Take the evaluated batch, and say how many generations it completes: True for one."""
        raise NotImplementedError

    def batch_size(self) -> int | None:
        """The size that every batch must have, the first sample's included, if there is one."""
        return None

    def overlaps(self) -> bool:
        """Whether it can propose while points are out, by `propose_more` and `learn_some`."""
        return False

    def propose_more(self, n: int, pending: Array) -> tuple[Array, list[int]]:
        """Exactly `n` candidates beside the `pending` ones, and a ticket to know each by."""
        raise NotImplementedError

    def learn_some(self, points: Points, tickets: list[int]) -> int:
        """Take any of those, or points without a ticket, and count the generations completed."""
        raise NotImplementedError

    def shown(self) -> Points:
        """The population that users see."""
        return self.population

    def evaluated(self) -> list[Points]:
        """The evaluated points that the method could start again from."""
        return [self.population]

    def positions(self) -> Array:
        """Where the search is now. Its spread is measured on these."""
        return self.population.x

    def steering(self) -> tuple[float, float]:
        """The target and the steered value of a feedback inside the method."""
        return math.nan, math.nan
