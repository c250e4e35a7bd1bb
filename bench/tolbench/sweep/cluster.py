"""Runs batches on a Dask cluster. Each task drives a child process, as the local pool does."""

import logging
import multiprocessing
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from tolbench.errors import InputError
from tolbench.results.journal import Solved
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.worker import Worker
from tolbench.sweep.batch import Batch
from tolbench.sweep.pool import Sink
from tolbench.sweep.supervisor import supervise

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 300
_idle: SimpleQueue[Worker] = SimpleQueue()


@contextmanager
def connect(address: str, solvers: Sequence[SolverInfo]) -> Iterator[Any]:
    """A client for the scheduler at `address`, whose workers all have these solver versions."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install tolbench with its dask extra") from None
    dask: Any = distributed
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"no worker joined {address} in {_FIRST_WORKER_SECONDS} s") from None
        _check_workers(client, solvers)
        try:
            yield client
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.run(_close_idle, on_error="ignore", callback_timeout=_CONNECT_SECONDS)


def run_on_cluster(client: Any, batches: Iterator[Batch], sink: Sink) -> None:
    """Keeps a few batches in flight per thread. Dask reruns those of a worker that is lost."""
    import distributed

    dask: Any = distributed
    in_flight = dask.as_completed(loop=client.loop)

    def top_up() -> None:
        wanted = 2 * max(1, sum(client.nthreads().values())) - in_flight.count()
        for batch in islice(batches, max(0, wanted)):
            in_flight.add(client.submit(_run_batch, _Opaque(batch), pure=False))

    try:
        top_up()
        for future in in_flight:
            sink(future.result())
            top_up()
    except (dask.KilledWorker, dask.CancelledError, dask.comm.CommClosedError) as error:
        raise InputError(f"the cluster lost a batch ({error}); run again to resume") from None


class _Opaque:
    """Keeps Dask from searching a batch's tuples for tasks."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch


def _check_workers(client: Any, solvers: Sequence[SolverInfo]) -> None:
    answers = client.run(_versions, [info.name for info in solvers], on_error="return")
    for address, answer in answers.items():
        if isinstance(answer, BaseException):
            raise InputError(f"on the Dask worker {address}: {answer}")
        for info in solvers:
            if answer[info.name] != info.version:
                raise InputError(
                    f"the Dask worker {address} has {info.name} {answer[info.name]}, "
                    f"but this run uses {info.version}"
                )


def _allow_children() -> None:
    # A nanny starts its worker as a daemon, which may not have children. Ours die with it.
    multiprocessing.current_process().daemon = False


def _versions(names: list[str]) -> dict[str, str]:
    _allow_children()
    with Worker() as worker:
        return {info.name: info.version for info in find_solvers(worker, names, [])}


def _run_batch(parcel: _Opaque) -> Solved:
    _allow_children()
    try:
        worker = _idle.get_nowait()
    except Empty:
        worker = Worker()
    marker_path = Path(tempfile.gettempdir()) / f"tolbench-{uuid.uuid4().hex}"
    try:
        return supervise(worker, parcel.batch, marker_path)
    finally:
        _idle.put(worker)


def _close_idle() -> None:
    with suppress(Empty):
        while True:
            _idle.get_nowait().close()
