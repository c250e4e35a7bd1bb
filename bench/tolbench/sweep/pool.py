"""Runs batches on this machine: one thread and one worker process per core."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path

from tolbench.results.journal import Solved
from tolbench.runtime.worker import Worker
from tolbench.sweep.batch import Batch
from tolbench.sweep.supervisor import supervise

Sink = Callable[[Solved], None]


def run_locally(
    batches: Iterator[Batch], sink: Sink, workers: int, scratch: Path, warm: Worker
) -> None:
    """Pass each solved batch to `sink`, one at a time. `warm` has the solvers loaded already."""
    stop, turn = warm.stop, threading.Lock()

    def serve(slot: int) -> None:
        with Worker(stop) if slot else warm as worker:
            while not stop.is_set():
                with turn:
                    batch = next(batches, None)
                if batch is None:
                    return
                solved = supervise(worker, batch, scratch / f".worker-{slot}")
                with turn:
                    sink(solved)

    # Only these threads write, so Ctrl-C, which lands in the main one, never tears a row.
    with ThreadPoolExecutor(workers) as threads:
        try:
            serving = [threads.submit(serve, slot) for slot in range(workers)]
            for finished in wait(serving, return_when=FIRST_EXCEPTION).done:
                finished.result()
        except BaseException:
            stop.set()
            raise
