"""What a local worker process does."""

import multiprocessing
import os
import pickle
import signal
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any

import cloudpickle

from .evaluation import evaluate, raised
from .parcel import unpacked


def serve(connection: Any, origin: dict[str, Any], start_method: str | None) -> None:
    """Load the task and answer with None, or with the error. Then evaluate until told to stop."""
    # These keys are the driver's to handle. On Windows they reach every process of the console.
    for number in (signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGINT)):
        signal.signal(number, lambda *_: None)
    if hasattr(os, "setsid"):
        os.setsid()
        os.set_inheritable(connection.fileno(), False)
    with suppress(EOFError, OSError):
        shipped = connection.recv_bytes()
        try:
            task, of_the_script = unpacked(shipped)
        except Exception as error:
            connection.send_bytes(cloudpickle.dumps(raised(error)))
            return
        _stand_in_for(of_the_script | origin, start_method)
        connection.send_bytes(pickle.dumps(None))
        while message := connection.recv_bytes():
            outcome = evaluate(task, *pickle.loads(message))
            try:
                answer = cloudpickle.dumps(outcome)
            except Exception as error:
                error = TypeError(f"The outputs {list(outcome.outputs)} cannot be pickled: {error}")
                answer = cloudpickle.dumps(raised(error))
            connection.send_bytes(answer)
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()


def _stand_in_for(members: dict[str, Any], start_method: str | None) -> None:
    """A pool of the objective's own looks for its functions in `__main__`, as in the driver."""
    sys.modules["__main__"] = main = ModuleType("__main__")
    vars(main).update(members)
    multiprocessing.set_start_method(start_method, force=True)
