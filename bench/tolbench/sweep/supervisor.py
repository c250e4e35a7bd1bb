"""Sees a batch through crashes and hangs of its worker."""

from pathlib import Path

from tolbench.errors import InputError
from tolbench.results.journal import Solved
from tolbench.runtime.pool import GRACE_SECONDS, Pool
from tolbench.runtime.progress_file import BETWEEN_CASES, ProgressFile
from tolbench.runtime.worker import WorkerHung, WorkerLost
from tolbench.sweep.batch import Batch, Fault, solve_batch
from tolbench.sweep.model_cases import EXACT_SECONDS, ModelCase
from tolbench.verdicts import Verdict

_EXTRA_SOLVES = 5
_EXACT_COMPUTATIONS = 20
"""A model file may be solved again and is then checked, so it counts as hung only after this many
exact computations and `_EXTRA_SOLVES` more solves could have reached their time limits."""


def supervise(pool: Pool, progress_path: Path, batch: Batch) -> Solved:
    """Run `batch`. When the pool gives up on it, run it again without the case in hand."""
    timeout = batch.setting.time_limit + GRACE_SECONDS
    if isinstance(batch.cases[0], ModelCase):
        timeout += _EXTRA_SOLVES * batch.setting.time_limit + _EXACT_COMPUTATIONS * EXACT_SECONDS
    faults: dict[int, Fault] = {}
    with ProgressFile.temporary(progress_path) as progress:
        while True:
            try:
                solved = pool.call(
                    solve_batch,
                    batch,
                    faults,
                    progress_path,
                    timeout=timeout,
                    solver=batch.solver,
                    progress=progress,
                )
                return solved._replace(restarts=progress.attempts - 1)
            except WorkerLost as loss:
                if progress.position == BETWEEN_CASES:
                    problem = f"{batch.solver} keeps failing between cases: {loss}"
                    raise InputError(problem) from None
                verdict = Verdict.TIMEOUT if isinstance(loss, WorkerHung) else Verdict.CRASH
                faults[progress.position] = Fault(verdict, str(loss))
