"""The pool of workers, and the one policy for a worker that is lost.

A call whose worker dies is made once more on a new one, since the kill may have come from outside.
A second death, or a hang, raises `WorkerLost`, and the pool goes on with a new worker.
"""

import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

from tolbench.runtime.progress_file import ProgressFile
from tolbench.runtime.releases import installed
from tolbench.runtime.worker import POLL_SECONDS, Worker, WorkerDied, WorkerHung

T = TypeVar("T")
R = TypeVar("R")

START_SECONDS = 120.0
"""How long a worker may take to start and load a solver."""
GRACE_SECONDS = 5.0
"""How long past its time limit a call may run before it counts as hung."""
_USUAL_SIZE_LIMIT = 6
_STARTING = -1
"""The position of a worker whose interpreter has not started. It is below any case's."""


def cores() -> int:
    """The cores that this process may use, within a container's quota."""
    import loky

    return int(loky.cpu_count())


class Caller(Protocol):
    def call(
        self, function: Callable[..., T], *arguments: object, timeout: float, solver: str = ""
    ) -> T: ...

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]: ...

    def share(self, value: object) -> object: ...


class InProcess:
    """A `Caller` for code that is already in a worker."""

    def call(
        self, function: Callable[..., T], *arguments: Any, timeout: float, solver: str = ""
    ) -> T:
        return function(*arguments)

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        return list(map(task, items))

    def share(self, value: object) -> object:
        return value


class Pool:
    """Workers start when first needed, one for each call that is in progress."""

    def __init__(self, size: int | None = None) -> None:
        """`size` is how many tasks `submit` and `for_each` run at once."""
        self._cbc = ""
        self.size = size or min(_USUAL_SIZE_LIMIT, cores())
        self._threads = ThreadPoolExecutor(self.size)
        self._idle: dict[Path | None, list[Worker]] = {}
        """By the release of a solver that they have loaded."""
        self._stop = threading.Event()

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        timeout: float,
        solver: str = "",
        progress: ProgressFile | None = None,
    ) -> T:
        """`function(*arguments)` in a worker that has the release which `solver` names, if any.

        `timeout` restarts whenever `progress` moves.
        """
        release = installed(solver) if "@" in solver else None
        attempt = partial(
            self._call_once,
            function,
            arguments,
            timeout=timeout,
            release=release,
            progress=progress,
        )
        try:
            return attempt()
        except WorkerDied:
            return attempt()

    def submit(self, task: Callable[..., T], *arguments: object, **keywords: object) -> Future[T]:
        """Run `task` in a thread of this process, from where it makes its calls."""
        return self._threads.submit(task, *arguments, **keywords)

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """`task(item)` for each item, side by side. A task must not call `map` itself."""
        futures = [self.submit(task, item) for item in items]
        return [future.result() for future in futures]

    def share(self, value: object) -> object:
        """An argument that arrives as `value`, but is pickled once and unpickled once a worker."""
        return _Shared(value)

    def for_each(
        self, items: Iterator[T], task: Callable[[T], R], sink: Callable[[R], None]
    ) -> None:
        """Pass `task(item)` to `sink` for each item, as each finishes and one at a time."""
        turn = threading.Lock()

        def serve() -> None:
            storing: Future[None] | None = None
            while not self._stop.is_set():
                with turn:
                    item = next(items, None)
                if item is None:
                    break
                result = task(item)
                if storing:
                    storing.result()
                storing = writer.submit(sink, result)
            if storing:
                storing.result()

        # `sink` has its own thread: no worker waits for it, and Ctrl-C cannot tear a write.
        with ThreadPoolExecutor(1) as writer:
            try:
                serving = [self.submit(serve) for _ in range(self.size)]
                for finished in wait(serving, return_when=FIRST_EXCEPTION).done:
                    finished.result()
            except BaseException:
                self.close()
                raise

    def _call_once(
        self,
        function: Callable[..., T],
        arguments: tuple[object, ...],
        *,
        timeout: float,
        release: Path | None,
        progress: ProgressFile | None,
    ) -> T:
        idle = self._idle.setdefault(release, [])
        try:
            worker = idle.pop()
        except IndexError:
            worker = Worker(release, self._cbc)
        if progress:
            progress.begin_attempt()
        last_position = _STARTING
        stalled_polls = 0

        def poll() -> None:
            nonlocal last_position, stalled_polls
            if self._stop.is_set():
                raise KeyboardInterrupt
            position = _position(worker, progress)
            # Polls are counted, not timed, so that a suspended laptop does not look like a hang.
            if position == last_position:
                stalled_polls += 1
            else:
                stalled_polls = 0
            last_position = position
            limit = START_SECONDS if position < 0 else timeout
            if stalled_polls * POLL_SECONDS > limit:
                raise WorkerHung(f"no answer within {limit:g} s, so the worker was killed")

        try:
            result: T = worker.call(function, arguments, poll)
            return result
        finally:
            if worker.busy:
                worker.close()
            else:
                idle.append(worker)

    def use_cbc(self, path: str) -> None:
        """From now on, workers run this CBC program in place of the one that they would find."""
        self._cbc = path
        self.close_idle_workers()

    def close_idle_workers(self) -> None:
        for idle in list(self._idle.values()):
            while idle:
                idle.pop().close()

    def close(self) -> None:
        """Abandon the calls in progress, and end every worker."""
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        self.close_idle_workers()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _position(worker: Worker, progress: ProgressFile | None) -> int:
    """How far a call has got. It is negative while the worker is starting or between cases."""
    if progress:
        return progress.position
    return 0 if worker.ready else _STARTING


class _Shared:
    def __init__(self, value: object) -> None:
        self._pickled = pickle.dumps(value)

    def __reduce__(self) -> tuple[Callable[[bytes], object], tuple[bytes]]:
        return _unpickle, (self._pickled,)


@lru_cache(maxsize=2)
def _unpickle(pickled: bytes) -> object:
    return pickle.loads(pickled)
