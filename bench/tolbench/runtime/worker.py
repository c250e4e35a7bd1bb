"""One disposable child process, so that a native crash, hang or printout stays out of ours."""

import ctypes
import multiprocessing.resource_tracker
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar, cast

import loky
import psutil

T = TypeVar("T")

_POLL_SECONDS = 0.1
_FEEDER_SECONDS = 1.0
_PR_SET_PDEATHSIG = 1
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class WorkerLost(Exception):
    """The call did not return. The next call gets a new process."""


class WorkerDied(WorkerLost):
    """The process crashed or was killed."""


class WorkerHung(WorkerLost):
    """The process made no progress in the time allowed, and was killed."""


class Worker:
    """Runs module-level functions in a child process, one at a time. Use it from one thread."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.stop = stop or threading.Event()
        self._executor: Any = None

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        timeout: float | Callable[[], float],
        progress: Callable[[], object] = lambda: None,
    ) -> T:
        """Return `function(*arguments)`, giving up once `progress()` stalls for `timeout` s."""
        try:
            future = self._submit(function, arguments)
            # Polls are counted, not timed, so that a suspended laptop does not look like a hang.
            seen, stalled_polls = progress(), 0
            while not wait([future], _POLL_SECONDS).done:
                if self.stop.is_set():
                    raise KeyboardInterrupt
                if self._is_dead():
                    self._sever()
                current = progress()
                stalled_polls = stalled_polls + 1 if current == seen else 0
                seen = current
                limit = timeout() if callable(timeout) else timeout
                if stalled_polls * _POLL_SECONDS > limit:
                    raise WorkerHung(f"no answer within {limit:g} s, so the worker was killed")
            return future.result()
        except BrokenProcessPool as error:
            self.close()
            raise WorkerDied("the worker process died") from error
        except (WorkerHung, KeyboardInterrupt):
            self._sever()
            self.close()
            raise

    def _submit(self, function: Callable[..., T], arguments: tuple[object, ...]) -> Future[T]:
        if self._executor is None:
            self._executor = loky.ProcessPoolExecutor(
                1, initializer=_isolate, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        with _interrupts_held():
            return cast(Future[T], self._executor.submit(function, *arguments))

    def _processes(self) -> Iterator[psutil.Process]:
        for pid in list(self._executor._processes or ()) if self._executor else ():
            with suppress(psutil.Error):
                yield psutil.Process(pid)

    def _is_dead(self) -> bool:
        with suppress(psutil.Error):
            return any(child.status() == psutil.STATUS_ZOMBIE for child in self._processes())
        return False

    def _sever(self) -> None:
        """End the child and its pipe. loky would wait for ever on the rest of a half-sent reply."""
        for child in self._processes():
            with suppress(psutil.Error):
                child.kill()
        with suppress(AttributeError, OSError):
            self._executor._result_queue._writer.close()

    def close(self) -> None:
        if self._executor is not None:
            executor, self._executor = self._executor, None
            feeder = getattr(getattr(executor, "_call_queue", None), "_thread", None)
            executor.shutdown(kill_workers=True)
            if feeder:
                # If our exit cuts this thread off, loky prints a warning about a leaked semaphore.
                feeder.join(_FEEDER_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits this mask, so Ctrl-C never reaches a solver and turns into an answer."""
    if sys.platform == "win32":
        yield
        return
    # Starting the tracker clears the mask, so it must be running first.
    multiprocessing.resource_tracker.ensure_running()
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _isolate(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Solvers write to the descriptors directly, past sys.stdout.
    sink = os.open(os.devnull, os.O_WRONLY)
    os.dup2(sink, 1)
    os.dup2(sink, 2)
    if sys.platform == "linux":
        # Unlike the thread below, this works while a solver holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
