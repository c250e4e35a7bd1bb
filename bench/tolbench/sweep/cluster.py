"""Runs batches on a Dask cluster. Each task calls a pool, as a local sweep does."""

import logging
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from tolbench.errors import InputError
from tolbench.results.journal import Sink, Solved
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.sweep.batch import Batch
from tolbench.sweep.supervisor import supervise

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 300
_BATCHES_PER_THREAD = 2
_POOL = Pool(1)
"""On a Dask worker, the processes that its threads share."""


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
        threads = max(1, sum(client.nthreads().values()))
        wanted = _BATCHES_PER_THREAD * threads - in_flight.count()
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


def _versions(names: list[str]) -> dict[str, str]:
    with Pool(1) as pool:
        return {info.name: info.version for info in find_solvers(pool, names, [])}


def _run_batch(wrapped: _Opaque) -> Solved:
    progress_path = Path(tempfile.gettempdir()) / f"tolbench-{uuid.uuid4().hex}"
    return supervise(_POOL, progress_path, wrapped.batch)


def _close_idle() -> None:
    _POOL.close_idle_workers()
