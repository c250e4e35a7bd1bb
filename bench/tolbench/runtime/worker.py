"""One disposable child process, so that a native crash, hang or printout stays out of ours."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from tolbench.runtime import child
from tolbench_solvers import cbc_program

POLL_SECONDS = 0.1
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_KILL_GROUP_AT_EOF = 'read line; kill -s KILL -- "-$0"'


class WorkerLost(Exception):
    """The call did not return."""


class WorkerDied(WorkerLost):
    """The process crashed or was killed."""


class WorkerHung(WorkerLost):
    """The process made no progress in the time allowed, and was killed."""


class Worker:
    """Runs module-level functions, one at a time."""

    def __init__(self, release: Path | None = None, cbc: str = "") -> None:
        """The packages in the folder `release` go before the installed ones, and so does `cbc`."""
        self._path = list(sys.path)
        environment = {cbc_program.VARIABLE: cbc} if cbc else {}
        if release:
            self._path.insert(0, str(release))
            environment[cbc_program.VARIABLE] = "cbcbox"
        # In a session of its own, Ctrl-C never reaches a solver and turns into an answer.
        self._process = subprocess.Popen(
            [sys.executable, "-P", child.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | environment,
            start_new_session=True,
        )
        self._helpers = [_start_watchdog(self._process.pid)] if os.name == "posix" else []
        self._exchange: threading.Thread | None = None
        self.ready = False
        """Whether the interpreter has started."""
        self.busy = False
        """Whether a call is unanswered. Such a worker can only be closed."""

    def call(
        self, function: Callable[..., Any], arguments: tuple[object, ...], poll: Callable[[], None]
    ) -> Any:
        """`poll` is called every `POLL_SECONDS`, and raises to give up."""
        reply: Future[bytes] = Future()
        request = pickle.dumps((function, arguments))
        # A stopped worker blocks both pipes, so another thread waits on them.
        self._exchange = threading.Thread(target=self._ask, args=(request, reply), daemon=True)
        self.busy = True
        self._exchange.start()
        while not wait([reply], POLL_SECONDS).done and self._process.poll() is None:
            poll()
        if not reply.done() or reply.exception():
            raise WorkerDied("the worker process died")
        self.busy = False
        value, error, trace = pickle.loads(reply.result())
        if error:
            raise error from RuntimeError(f"in the worker:\n{trace}")
        return value

    def _ask(self, request: bytes, reply: Future[bytes]) -> None:
        requests = self._process.stdin
        replies = self._process.stdout
        assert requests
        assert replies
        try:
            if not self.ready:
                # A site hook may print before the worker takes over its output.
                self.ready = any(line.endswith(child.READY) for line in replies)
                child.send(requests, pickle.dumps(self._path))
            child.send(requests, request)
            reply.set_result(child.receive(replies))
        except (OSError, EOFError) as error:
            reply.set_exception(error)

    def close(self) -> None:
        """End the process, and every process that it started."""
        descendants = []
        if self._process.returncode is None:
            with suppress(psutil.Error):
                descendants = psutil.Process(self._process.pid).children(recursive=True)
        if os.name == "posix":
            # The group also holds the orphans of a worker that has died.
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for descendant in descendants:
            with suppress(psutil.Error):
                descendant.kill()
        for process in (*self._helpers, self._process):
            process.kill()
            process.wait()
        if self._exchange:
            self._exchange.join(1.0)
            if self._exchange.is_alive():
                return  # Something else holds the pipes, and closing them would block.
        for pipe in (self._process.stdin, self._process.stdout, *(h.stdin for h in self._helpers)):
            with suppress(OSError):
                assert pipe
                pipe.close()


def _start_watchdog(group: int) -> subprocess.Popen[bytes]:
    """Kills the worker's process group when we exit, even by `kill -9`.

    A thread in the worker could not, since a solver may hold the GIL.
    """
    return subprocess.Popen(
        ["/bin/sh", "-c", _KILL_GROUP_AT_EOF, str(group)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
