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


def serve(connection: Any, script: str | None, start_method: str | None) -> None:
    """Load the task and answer with None, or with the error. Then evaluate until told to stop."""
    # Ctrl-C is the driver's to handle. On Windows it reaches every process of the console.
    signal.signal(signal.SIGINT, lambda *_: None)
    if sys.platform != "win32":
        os.setsid()
        os.set_inheritable(connection.fileno(), False)
    with suppress(EOFError, OSError):
        shipped = connection.recv_bytes()
        try:
            task, of_the_script = unpacked(shipped)
        except Exception as error:
            connection.send_bytes(cloudpickle.dumps(raised(error)))
            return
        _stand_in_for(script, of_the_script, start_method)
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


def _stand_in_for(script: str | None, members: dict[str, Any], start_method: str | None) -> None:
    """A pool of the objective's own looks for its functions in `__main__`, as in the driver."""
    sys.modules["__main__"] = main = ModuleType("__main__")
    vars(main).update(members, **({"__file__": script} if script else {}))
    multiprocessing.set_start_method(start_method, force=True)
