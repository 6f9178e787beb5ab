"""Feedback as a callback on any pymoo algorithm."""

import copy
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from pymoo.core.callback import Callback
from pymoo.core.infill import InfillCriterion
from pymoo.core.operator import Operator
from pymoo.core.variable import Variable, get
from pymoo.operators.control import ParameterControl

from .adapter.observer import Observer
from .core import feedback
from .core.feedback import SearchState
from .core.front_end import FrontEnd

_AS_CALLBACK = """
    Pass it as `feedback=` to this package's algorithms, or as `callback=` to any algorithm. There
    the name may be that of an operator's parameter, such as "F" or "mating.mutation.eta".

    Parameters
"""


@dataclass(eq=False)
class Feedback(feedback.Feedback, Callback):
    __doc__ = (feedback.Feedback.__doc__ or "").replace("\n    Parameters\n", _AS_CALLBACK)

    def __post_init__(self) -> None:
        super().__post_init__()
        Callback.__init__(self)
        self._moment = (np.inf, np.inf)
        self._observer: Observer
        self._value: float

    def _update(self, algorithm: Any) -> SearchState:
        """Take this generation's step, once however often it is asked for."""
        moment = algorithm.n_gen, algorithm.evaluator.n_eval
        if moment == self._moment:
            return self._state
        first = moment < self._moment
        if first:
            self._attach(algorithm)
        elif not np.array_equal(_read(algorithm, self._path), self._value):
            raise ValueError(
                f"{type(algorithm).__name__} overwrites {self._path} itself, so feedback would do "
                "nothing. Switch its own control off, as in PSO(adaptive=False)."
            )
        self._moment = moment
        state = self._observer.measure(algorithm)
        target = self.target(Observer.progress(algorithm), self._observer.extent)
        if not first:
            self._value = self.adjust(self._value, state.width, target)
        if algorithm.n_gen == 3 and not isinstance(algorithm, FrontEnd):
            self._warn_if_unused(algorithm)
        _write(algorithm, self._path, self._value)
        self._state: SearchState = state._replace(target=target, parameter=self._value)
        return self._state

    def _attach(self, algorithm: Any) -> None:
        if isinstance(algorithm, FrontEnd):
            self._check_fits(algorithm)
            own = algorithm._running().feedback
            if own is not None and own.parameter == self.parameter:
                raise ValueError(
                    f"{type(algorithm).__name__} overwrites {self.parameter} itself. Pass this "
                    "Feedback as feedback= to replace its own."
                )
            self._path = self.parameter
        else:
            self._path = _find(algorithm, self.parameter)
            _unshare(algorithm, self._path)
        self._value = self._first_value(_read(algorithm, self._path))
        self._observer = Observer(algorithm)

    def _warn_if_unused(self, algorithm: Any) -> None:
        """Catch a parameter that is read only at set-up, by asking two copies for offspring."""
        proposals = []
        for value in (self.low, self.high):
            shared = (algorithm.problem, algorithm.callback, algorithm.display, algorithm.history)
            try:
                twin = copy.deepcopy(algorithm, {id(part): part for part in shared})
            except TypeError:  # an algorithm that runs as a generator cannot be copied
                return
            _write(twin, self._path, value)
            proposals.append(twin.infill())
        if all(p is not None for p in proposals) and np.array_equal(
            *(p.get("X") for p in proposals)
        ):
            warnings.warn(
                f"{self._path} does not change the next offspring of {type(algorithm).__name__}, "
                "so feedback on it may do nothing.",
                stacklevel=2,
            )


def _numbers(owner: Any, prefix: str = "", depth: int = 3) -> Iterator[str]:
    """The paths of the numeric attributes of an algorithm and its operators."""
    for name, value in vars(owner).items():
        if isinstance(value, Operator | InfillCriterion) and depth:
            yield from _numbers(value, f"{prefix}{name}.", depth - 1)
            continue
        is_number = isinstance(get(value), Real) and not isinstance(get(value), bool)
        if is_number or name == "prob_var":  # there None stands for pymoo's default
            yield prefix + name


def _find(algorithm: Any, name: str) -> str:
    bookkeeping = ("n_iter", "start_time", "seed")
    paths = [path for path in _numbers(algorithm) if path not in bookkeeping]
    matches = [name] if name in paths else [path for path in paths if path.endswith(f".{name}")]
    if len(matches) != 1:
        fault = "is ambiguous in" if matches else "is no numeric parameter of"
        raise ValueError(
            f"parameter={name!r} {fault} {type(algorithm).__name__}. "
            f"Use one of {', '.join(matches or paths)}."
        )
    return matches[0]


def _owner(algorithm: Any, path: str) -> tuple[Any, str]:
    *parents, name = path.split(".")
    for parent in parents:
        algorithm = getattr(algorithm, parent)
    return algorithm, name


def _unshare(algorithm: Any, path: str) -> None:
    """Give the algorithm its own copies along `path`, since pymoo's defaults serve the process."""
    owners = [algorithm]
    for name in path.split("."):
        shared = getattr(owners[-1], name)
        if not isinstance(shared, Operator | InfillCriterion | Variable):
            return
        own = copy.copy(shared)
        for owner in owners:
            vars(owner).update({n: own for n, value in vars(owner).items() if value is shared})
            if isinstance(control := getattr(owner, "control", None), ParameterControl):
                owner.control = copy.copy(control)
                owner.control.params = {
                    n: own if value is shared else value for n, value in control.params.items()
                }
        owners.append(own)


def _read(algorithm: Any, path: str) -> Any:
    return get(getattr(*_owner(algorithm, path)))


def _write(algorithm: Any, path: str, value: float) -> None:
    owner, name = _owner(algorithm, path)
    if isinstance(variable := getattr(owner, name), Variable):
        variable.set(value)
    else:
        setattr(owner, name, value)
