"""`audit_model`: solve a model every way, judge the answers, explain them and suggest remedies."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tolbench import defaults
from tolbench.audit.answers import collect_answers
from tolbench.audit.checker import Checker, Steps
from tolbench.audit.conclusion import Circumstances, conclude
from tolbench.audit.outputs import Outputs
from tolbench.audit.parameters import Params, own_parameters
from tolbench.audit.repair.settings import REMEDY_SETTINGS
from tolbench.audit.result import Audit
from tolbench.audit.run import audit_answers
from tolbench.audit.time_limit import check_time_limit, usual_seconds
from tolbench.audit.user_settings import audit_settings, left_out_parameters
from tolbench.audit.wording.assumptions import audit_assumptions
from tolbench.exact.exact_scip import find_exact_scip
from tolbench.inputs.given import given_model
from tolbench.runtime.discovery import ask_solver, find_solvers, known_solvers
from tolbench.runtime.pool import Pool
from tolbench_solvers import SETTINGS


def audit_model(
    model: object,
    *,
    solvers: Sequence[str] = (),
    time_limit: float | None = None,
    repro: str | Path | None = None,
    strict: bool = False,
    fix: str | Path | None = None,
    params: Params | None = None,
    html: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Solve a model on each solver, and check every answer exactly. The model is not changed.

    Args:
        model: An LP or MPS file, a `tolbench_solvers.Model`, or a modelling library's model,
            whose own tolerances then apply on its solver.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can, and the solver that a library's model was given to.
        time_limit: Seconds for each solve and each exact computation. By default it follows
            the model's size.
        repro: A new or empty folder, in which each wrong run gets a reproducer.
        strict: Judge the numbers as written, even those that a program has rounded.
        fix: An LP or MPS file to write the repaired model to, if a repair is confirmed.
        params: A solver's parameter file, or a mapping of its parameters. Unless `solvers` is
            given, only that solver runs.
        html: A file to write the result to, as one offline page.
        progress: Called with the steps done and planned so far.

    Returns:
        The verdicts, warnings and suggestions.

    Raises:
        InputError: The model cannot be read, an argument is not valid, or a named
            solver cannot run.
        OSError: A file cannot be written.
    """
    check_time_limit(time_limit)
    solvers = known_solvers(solvers)
    given = given_model(model)
    outputs = Outputs(fix=fix, html=html, repro=repro)
    outputs.check(model, params)
    own = own_parameters(given, params, solvers)
    if params is not None and own.solver and not solvers:
        solvers = [own.solver]
    time_limit = time_limit or usual_seconds(given.model)
    settings = audit_settings(own, time_limit)
    inspected = [*settings, *REMEDY_SETTINGS]
    if own.values:
        inspected.append(SETTINGS["default"])  # A remedy is told by how it differs from this.

    own_run = given.own_run(solvers)
    with Pool() as pool:
        pool.use_cbc(own_run.cbc)
        found = find_solvers(pool, solvers, inspected)
        if not solvers and own_run.solver not in ("", *defaults.SOLVERS):
            found.insert(0, ask_solver(pool, own_run.solver, inspected))
        checker = Checker(
            given.model,
            pool,
            time_limit,
            steps=Steps(progress),
            strict=strict,
            exact_scip=find_exact_scip(),
            mps_numbers=own_run.mps_numbers,
        )
        answers, skipped = collect_answers(checker, found, settings)
        findings = audit_answers(checker, answers, found)

    remarks = list(audit_assumptions(given, left_out_parameters(own)))
    from_mps = own_run.mps_numbers is not None
    circumstances = Circumstances(
        given, time_limit, remarks, solvers=found, skipped=skipped, from_mps=from_mps
    )
    return conclude(findings, circumstances, outputs)


def audit_file(
    path: str | Path,
    *,
    solvers: Sequence[str] = (),
    time_limit: float | None = None,
    repro: str | Path | None = None,
    strict: bool = False,
    fix: str | Path | None = None,
    params: Params | None = None,
    html: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """`audit_model` for an LP or MPS file.

    Args:
        path: The model file.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        time_limit: Seconds for each solve and each exact computation. By default it follows
            the model's size.
        repro: A new or empty folder, in which each wrong run gets a reproducer.
        strict: Judge the numbers as written, even those that a program has rounded.
        fix: An LP or MPS file to write the repaired model to, if a repair is confirmed.
        params: A solver's parameter file, or a mapping of its parameters. Unless `solvers` is
            given, only that solver runs.
        html: A file to write the result to, as one offline page.
        progress: Called with the steps done and planned so far.

    Returns:
        The verdicts, warnings and suggestions.

    Raises:
        InputError: The file cannot be read as a model, an argument is not valid, or a named
            solver cannot run.
        OSError: A file cannot be written.
    """
    return audit_model(
        path,
        solvers=solvers,
        time_limit=time_limit,
        repro=repro,
        strict=strict,
        fix=fix,
        params=params,
        html=html,
        progress=progress,
    )
