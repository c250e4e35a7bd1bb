"""Sees a batch through crashes and hangs of its worker."""

from pathlib import Path

from tolbench.errors import InputError
from tolbench.results.journal import Solved
from tolbench.runtime.progress_file import BEFORE_FIRST_CASE, ProgressFile
from tolbench.runtime.solve import GRACE_SECONDS
from tolbench.runtime.worker import Worker, WorkerHung, WorkerLost
from tolbench.sweep.batch import Batch, Fault, solve_batch
from tolbench.sweep.model_cases import EXACT_SECONDS, ModelCase
from tolbench.verdicts import Verdict

_START_SECONDS = 60.0
_BLAMELESS_LOSSES = 3


def supervise(worker: Worker, batch: Batch, marker_path: Path) -> Solved:
    """Run `batch`, again and again if need be, leaving out each case that proves guilty."""
    timeout = batch.setting.time_limit + GRACE_SECONDS
    if isinstance(batch.cases[0], ModelCase):
        timeout += 3 * batch.setting.time_limit + 5 * EXACT_SECONDS
    faults: dict[int, Fault] = {}
    restarts = blameless = 0
    try:
        with ProgressFile.create(marker_path) as marker:

            def allowance() -> float:
                return _START_SECONDS if marker.position < 0 else timeout

            while True:
                marker.position = BEFORE_FIRST_CASE
                try:
                    solved = worker.call(
                        solve_batch,
                        *(batch, faults, marker_path),
                        timeout=allowance,
                        progress=lambda: marker.position,
                    )
                    return solved._replace(restarts=restarts)
                except WorkerLost as loss:
                    restarts += 1
                    if marker.position < 0 or marker.position in faults:
                        if (blameless := blameless + 1) == _BLAMELESS_LOSSES:
                            problem = f"{batch.solver} keeps failing between cases: {loss}"
                            raise InputError(problem) from None
                    elif isinstance(loss, WorkerHung):
                        faults[marker.position] = Fault(Verdict.TIMEOUT, str(loss))
                    elif restarts > 1:
                        # A first death may be a kill from outside, which no case is guilty of.
                        faults[marker.position] = Fault(Verdict.CRASH, str(loss))
    finally:
        marker_path.unlink(missing_ok=True)
