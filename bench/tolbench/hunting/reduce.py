"""`reduce_model`: from a model that a solver gets wrong to a small bug report."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from time import monotonic

from tolbench.audit.parameters import Params, own_parameters
from tolbench.audit.time_limit import check_time_limit, usual_seconds
from tolbench.audit.user_settings import audit_settings
from tolbench.errors import InputError
from tolbench.hunting.bug_report import investigate, write_bug_report, write_checkpoint
from tolbench.hunting.reduction.first_find import first_look
from tolbench.hunting.reduction.reducer import Reducer
from tolbench.hunting.reduction.trials import Find, Trials
from tolbench.hunting.wording.faults import describe_fault, headline
from tolbench.hunting.wording.reduction import how_far, nothing_to_reduce, which_files_replay
from tolbench.inputs.given import given_model
from tolbench.output.reproducer import check_free
from tolbench.printing import printable
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import known_solver
from tolbench_solvers import Unsupported

_SECONDS_BETWEEN_CHECKPOINTS = 1.0


@printable
@dataclass(frozen=True)
class Reduction:
    """`folder` is None, and nothing is written, unless the solver has a fault on the model."""

    folder: Path | None
    summary: str
    fault: str = ""
    """Such as "false_infeasible"; docs/regressions.md lists them."""
    columns: int = 0
    rows: int = 0
    solves: int = 0
    replayed: list[str] = field(default_factory=list)
    """The model files that show the fault through the solver's own reader."""

    def __str__(self) -> str:
        return self.summary


def reduce_model(
    model: object,
    out: str | Path,
    *,
    solver: str = "highs",
    params: Params | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Reduction:
    """Make a model as small as can be while the solver stays wrong, and write a bug report.

    After Ctrl-C it writes the report for the smallest model so far, and then raises
    `KeyboardInterrupt`.

    Args:
        model: An LP or MPS file, a `tolbench_solvers.Model`, or a modelling library's model.
        out: A new or empty folder for the report.
        solver: The solver, or a release of it such as "highs@1.14.0".
        params: That solver's parameter file, or a mapping of its parameters.
        time_limit: Seconds for each solve and each exact computation. By default it follows
            the model's size.
        progress: Called with the rows and columns that are gone, and those that there were.

    Returns:
        The fault and the size of the small model, or why there was nothing to reduce.

    Raises:
        InputError: The model cannot be read, the solver cannot take it, an argument is not valid,
            or `out` is taken.
        OSError: A file cannot be written.
    """
    check_time_limit(time_limit)
    solver = known_solver(solver)
    folder = Path(out)
    check_free(folder)
    given = given_model(model)
    own = own_parameters(given, params, [solver])
    setting, _ = audit_settings(own, time_limit or usual_seconds(given.model))
    with Pool() as pool:
        (info,) = find_solvers(pool, [solver], [setting])
        trials = Trials(pool, info, setting)
        try:
            run, reference, find = first_look(trials, given.model)
        except Unsupported as reason:
            raise InputError(f"{given.source}: {reason}") from None
        if find is None:
            sentences = nothing_to_reduce(given.model, run, reference)
            return Reduction(None, "\n".join(sentences), solves=trials.solves)
        return reduce_find(trials, find, folder, progress=progress)


def reduce_find(
    trials: Trials,
    start: Find,
    folder: Path,
    *,
    seconds: float = inf,
    progress: Callable[[int, int], None] | None = None,
) -> Reduction:
    """Reduce for at most `seconds`, and write the report."""
    deadline = monotonic() + seconds
    total = sum(start.planted.size)
    last_checkpoint = monotonic()

    def on_gain(find: Find) -> None:
        nonlocal last_checkpoint
        if progress:
            progress(total - sum(find.planted.size), total)
        # Even a process that is killed outright leaves a recent model behind.
        if monotonic() - last_checkpoint > _SECONDS_BETWEEN_CHECKPOINTS:
            write_checkpoint(folder, find)
            last_checkpoint = monotonic()

    write_checkpoint(folder, start)
    reducer = Reducer(trials, start, may_go_on=lambda: monotonic() < deadline, on_gain=on_gain)
    try:
        on_gain(start)
        reducer.run()
    except KeyboardInterrupt:
        _report(trials, start, reducer, folder)
        raise
    return _report(trials, start, reducer, folder)


def _report(trials: Trials, start: Find, reducer: Reducer, folder: Path) -> Reduction:
    best = reducer.best
    write_checkpoint(folder, best)
    origin = how_far(start, best, trials.solves, finished=reducer.finished)
    report = investigate(trials, best)
    write_bug_report(folder, report, trials, [origin])
    sentences = [
        f"{headline(best, trials.info.version)}.",
        origin,
        describe_fault(best),
        *report.cure_lines,
        which_files_replay(report.replayed),
    ]
    columns, rows = best.planted.size
    return Reduction(
        folder=folder,
        summary="\n".join(sentences),
        fault=str(best.fault.kind),
        columns=columns,
        rows=rows,
        solves=trials.solves,
        replayed=report.replayed,
    )
