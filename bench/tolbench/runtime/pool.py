"""A worker per core, for a handful of independent calls."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self, TypeVar

import loky

from tolbench.runtime.worker import Worker

T = TypeVar("T")
_MOST_WORKERS = 6


class Crew:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(min(_MOST_WORKERS, loky.cpu_count()))
        self._stop = threading.Event()
        self._workers: dict[int, Worker] = {}

    def run(self, task: Callable[..., T], *arguments: object) -> Future[T]:
        """`task(worker, *arguments)`, in a thread that has that worker to itself."""

        def with_worker() -> T:
            worker = self._workers.setdefault(threading.get_ident(), Worker(self._stop))
            return task(worker, *arguments)

        return self._threads.submit(with_worker)

    def call(self, function: Callable[..., T], *arguments: object, timeout: float) -> Future[T]:
        """`function(*arguments)`, in a worker process."""
        return self.run(lambda worker: worker.call(function, *arguments, timeout=timeout))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()
