"""Send the user's code to other processes, lambdas and a notebook's classes included."""

import io
import marshal
import pickle
import sys
import threading
import uuid
from functools import cached_property
from types import CodeType, FunctionType
from typing import TYPE_CHECKING, Any

import cloudpickle

from .draws import WatchingDraws
from .evaluation import Task

if TYPE_CHECKING:
    from .run import Run

_KEPT = 2  # problems in a worker, since runs may share an executor
_arrived: dict[str, Task] = {}
_arriving = threading.Lock()


class _Pickler(cloudpickle.Pickler):
    """Code keeps the name of its file, which cloudpickle may drop, for tracebacks to show."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.of_the_script: dict[str, Any] = {}

    def reducer_override(self, value: Any) -> Any:
        if type(value) is CodeType:
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, type | FunctionType):
            if getattr(sys.modules["__main__"], name := value.__name__, None) is value:
                self.of_the_script[name] = value
            # Cloudpickle cannot rebuild a class of DEAP's `creator` whose name another has taken.
            if isinstance(value, type) and "reduce_args" in vars(value):
                metaclass: Any = type(value)
                return metaclass.__reduce__(value)
        return super().reducer_override(value)


def packed(value: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


class Shipment:
    """A run's task. It is pickled once, and only if it has to leave this process."""

    def __init__(self, run: "Run") -> None:
        # The name keeps a later run from finding this one's task, and its state, in a worker.
        self._run, self.task, self.name = run, run.task, f"pymoo-adaptive-{uuid.uuid4().hex}"

    @cached_property
    def packed(self) -> bytes:
        pickler = _Pickler(file := io.BytesIO())
        try:
            with self._run.detached():
                pickler.dump((self._run.whole_task(), _Later(pickler.of_the_script)))
        except Exception as error:
            raise TypeError(
                "The objective cannot be sent to other processes, since pickling it failed: "
                f"{error}. {self._run.unpicklable_advice()}Open files, locks and connections "
                "inside the evaluation, or use executor=ThreadPoolExecutor(n)."
            ) from error
        return file.getvalue()


class _Later:
    """Pickles as what a dictionary holds by then."""

    def __init__(self, found: dict[str, Any]) -> None:
        self.found = found

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.found.items()),)


def unpacked(shipped: bytes) -> tuple[Task, dict[str, Any]]:
    """The task, and the functions and classes of the user's script that came with it."""
    task, of_the_script = pickle.loads(shipped)
    return WatchingDraws(task), of_the_script


def arrived(name: str, shipped: bytes | None) -> Task | None:
    """The task of a shipment, which each process loads once. None if it has never come."""
    with _arriving:
        if name not in _arrived and shipped is not None:
            _arrived[name] = unpacked(shipped)[0]
            for older in list(_arrived)[:-_KEPT]:
                del _arrived[older]
        return _arrived.get(name)


class Parcel:
    """Stays as it is within a process. An executor's own pickling gets it past cloudpickle."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, (packed(self.content),)


def _opened(content: bytes) -> Parcel:
    return Parcel(pickle.loads(content))
