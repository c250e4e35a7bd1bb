"""The main loop of a worker process: read a call, make it, and write the reply.

It runs as a script, so that the caller's `__main__` is never imported.
"""

import gc
import os
import pickle
import sys
import traceback
from typing import IO

READY = b"tolbench worker ready\n"
_LENGTH_BYTES = 8


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """Raises `EOFError` if the other end closes before the whole message is in."""
    header = pipe.read(_LENGTH_BYTES)
    length = int.from_bytes(header)
    message = pipe.read(length)
    if len(header) < _LENGTH_BYTES or len(message) < length:
        raise EOFError
    return message


def _reply(request: bytes) -> bytes:
    try:
        # Loading a large model makes millions of tuples, among which there is no garbage to find.
        gc.disable()
        try:
            function, arguments = pickle.loads(request)
        finally:
            gc.enable()
        return pickle.dumps((function(*arguments), None, ""))
    except Exception as error:
        trace = traceback.format_exc()
        try:
            reply = pickle.dumps((None, error, trace))
            pickle.loads(reply)
        except Exception:
            # A vendor's exception may not survive pickling.
            reply = pickle.dumps((None, RuntimeError(str(error)), trace))
        return reply


def _serve() -> None:
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # Solvers write to the descriptors directly, past sys.stdout.
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    replies.write(READY)
    replies.flush()
    sys.path[:] = pickle.loads(receive(requests))
    while True:
        reply = _reply(receive(requests))
        send(replies, reply)


if __name__ == "__main__":
    _serve()
