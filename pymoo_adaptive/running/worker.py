"""What a local worker process does."""

import os
import pickle
import sys
from contextlib import suppress
from typing import Any

import cloudpickle

from .evaluation import evaluate, raised
from .parcel import unpacked_task


def serve(connection: Any) -> None:
    """Load the task and answer with None, or with the error. Then evaluate until told to stop."""
    if sys.platform != "win32":
        os.setsid()  # so that Ctrl-C reaches only the driver, and fails no simulator
        os.set_inheritable(connection.fileno(), False)
    with suppress(EOFError, OSError, KeyboardInterrupt):
        packed = connection.recv_bytes()
        try:
            task = unpacked_task(packed)
        except Exception as error:
            connection.send_bytes(cloudpickle.dumps(raised(error)))
            return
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
