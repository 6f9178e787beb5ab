"""Send the user's code to other processes, lambdas and a notebook's classes included."""

import io
import marshal
import pickle
import uuid
from functools import lru_cache
from types import CodeType
from typing import TYPE_CHECKING, Any

import cloudpickle

if TYPE_CHECKING:
    from .evaluation import Task
    from .run import Run


class _Pickler(cloudpickle.Pickler):
    """Code keeps the name of its file, which cloudpickle may drop, for tracebacks to show."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is CodeType:
            return marshal.loads, (marshal.dumps(value),)
        # Cloudpickle cannot rebuild a class of DEAP's `creator` whose name a later one has taken.
        if isinstance(value, type) and "reduce_args" in vars(value):
            metaclass: Any = type(value)
            return metaclass.__reduce__(value)
        return super().reducer_override(value)


def packed(value: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def packed_task(run: "Run") -> bytes:
    try:
        with run.detached():
            # The mark keeps a later run from finding this one's task, and its state, in a cache.
            return packed((uuid.uuid4(), run.whole_task()))
    except Exception as error:
        raise TypeError(
            f"The objective cannot be sent to other processes, since pickling it failed: {error}. "
            f"{run.unpicklable_advice()}Open files, locks and connections inside the evaluation, "
            "or use executor=ThreadPoolExecutor(n)."
        ) from error


@lru_cache(maxsize=1)
def unpacked_task(packed: bytes) -> "Task":
    return pickle.loads(packed)[1]


class Parcel:
    """Stays as it is within a process. An executor's own pickling gets it past cloudpickle."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, (packed(self.content),)


def _opened(packed: bytes) -> Parcel:
    return Parcel(pickle.loads(packed))
