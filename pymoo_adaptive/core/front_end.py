"""What the pymoo algorithms and the DEAP strategies have in common."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from .docstrings import joined_docstring
from .feedback import Feedback, SearchState
from .method import Method
from .parameters import Number, Parameters, count, flag, rules_of
from .points import Outputs
from .search import Search
from .space import Space

# The most numbers in one array: 800 MB. A method holds about a dozen of its largest.
MAX_NUMBERS = 10**8


@dataclass(eq=False, kw_only=True)
class FrontEnd(Parameters):
    """A method's parameters, and the search that runs it.

    Parameters
    ----------
    bounded : bool
        Whether points stay inside the bounds. If not, the box is only where the search starts.
    max_evals : int, optional
        The number of evaluations over which schedules run.
    feedback : Feedback, optional
        Steers one of the numeric parameters, in place of any feedback of the method's own.
    eliminate_duplicates : bool
        Never evaluate a point twice: a repeat moves to a new point nearby. It saves evaluations
        on integers, and keeps every point in memory. The surrogate methods always do so.
    """

    method: ClassVar[type[Method]]

    bounded: bool = flag(True)
    max_evals: int | None = count(None, fixed=True)
    feedback: Feedback | None = None
    eliminate_duplicates: bool = flag(False)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "method" in vars(cls) and cls.__doc__ is None:
            documented = [c for c in cls.__mro__[1:] if issubclass(c, Parameters)]
            example = cls._example_for(cls.method).format(name=cls.__name__)
            cls.__doc__ = joined_docstring([c for c in documented if c is not Method], example)

    @classmethod
    def _example_for(cls, method: type[Method]) -> str:
        raise NotImplementedError

    def _own_feedback(self) -> Feedback | None:
        """The controller that is part of the method, if its parameters declare one."""
        return None

    def _check(self) -> None:
        super()._check()
        if self.feedback is not None:
            if not isinstance(self.feedback, Feedback):
                raise TypeError(f"feedback={self.feedback!r} is not allowed: use a Feedback.")
            self.feedback._check_fits(self)

    def __setattr__(self, name: str, value: Any) -> None:
        """Pass a parameter that changes during a run on to the method."""
        if name in self.method.__dataclass_fields__ and (search := vars(self).get("_search")):
            rule = rules_of(self).get(name)
            if not isinstance(rule, Number) or rule.fixed:
                raise ValueError(f"{name}={value!r} is not allowed: it is fixed once a run starts.")
            rule.check(name, value)
            setattr(search.method, name, value)
        object.__setattr__(self, name, value)

    @property
    def search_state(self) -> SearchState:
        """How wide the search is now and, under feedback, its target and the steered value."""
        return self._running().state()

    def _running(self) -> Search:
        search: Search | None = vars(self).get("_search")
        if search is None:
            raise RuntimeError(f"This {type(self).__name__} has not started a run yet.")
        return search

    def _new_method(self, n_var: int) -> Method:
        method = self.method(**{f.name: getattr(self, f.name) for f in fields(self.method)})
        if (size := method.largest_array(n_var)) > MAX_NUMBERS:
            sizes = [n for n, r in rules_of(method).items() if isinstance(r, Number) and r.whole]
            given = ", ".join(f"{name}={getattr(method, name)}" for name in sizes)
            raise ValueError(
                f"{given} with {n_var} variables is too large for memory: it needs an array of "
                f"{size:,} numbers, and the limit is {MAX_NUMBERS:,}."
            )
        return method

    def _new_search(self, space: Space, outputs: Outputs, rng: np.random.Generator) -> Search:
        name = type(self).__name__
        method = self._new_method(space.n_var).suited_to(space, outputs)
        if method.several_objectives != (outputs.n_obj > 1):
            needs, other = ("one objective", "AdaptiveMOPSO")
            if method.several_objectives:
                needs, other = ("two or more objectives", "AdaptiveSearch")
            raise ValueError(f"{name} needs {needs}, but n_obj={outputs.n_obj}. Use {other}.")
        feedback = self._own_feedback() if self.feedback is None else self.feedback._plain()
        space = space.shuffled(rng)
        return Search(method, space, outputs, rng, feedback, self.eliminate_duplicates)

    def _adopt(self, search: Search) -> None:
        self._search = search
        self._show_steered(search)

    def _show_steered(self, search: Search) -> None:
        if search.feedback is not None:
            name = search.feedback.parameter
            vars(self)[name] = getattr(search.method, name)
