"""`check_solution` and `assert_sound`: is the answer that a user holds right, and why not?"""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from tolbench import defaults
from tolbench.audit.audit_model import audit_model
from tolbench.audit.checker import Checker, Steps
from tolbench.audit.conclusion import Circumstances, conclude
from tolbench.audit.fail_on import fails
from tolbench.audit.given_answer import given_answer, with_integers_restored
from tolbench.audit.outputs import Outputs
from tolbench.audit.parameters import Params, chosen_parameters, unused_parameters
from tolbench.audit.repair.settings import REMEDY_SETTINGS
from tolbench.audit.result import Audit
from tolbench.audit.run import check_answer, suggests_a_maximum, with_repairs
from tolbench.audit.time_limit import MOST_TO_PROVE, check_time_limit, usual_seconds
from tolbench.audit.user_settings import audit_settings
from tolbench.audit.wording.assumptions import NO_SENSE, check_assumptions, parameter_notes
from tolbench.errors import InputError, known_name
from tolbench.exact.exact_scip import find_exact_scip
from tolbench.exact.points import nonzeros
from tolbench.inputs.given import given_model, given_solution, holds_a_solution
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.reader import naming
from tolbench.inputs.solutions.solution import without_its_claim
from tolbench.inputs.solutions.values import match
from tolbench.iterables import distinct
from tolbench.runtime.discovery import SolverInfo, ask_solver, known_solvers
from tolbench.runtime.pool import START_SECONDS, Pool
from tolbench.verdicts import AuditVerdict, Verdict
from tolbench_solvers import SETTINGS, Setting, Status
from tolbench_solvers.errors import SettingError


def check_solution(
    model: object,
    values: object = None,
    *,
    solver: str | None = None,
    params: Params | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    fix: str | Path | None = None,
    completed: str | Path | None = None,
    html: str | Path | None = None,
    column: str | None = None,
    lazy_constraints: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Judge one answer exactly, without its solver. The model and its solution are not changed.

    Args:
        model: An LP or MPS file, a `tolbench_solvers.Model`, or a modelling library's model.
        values: A solution file, a mapping from names or variables to numbers, or what a solve
            returned in MathOpt or Pyomo. By default, the solution that the model holds.
        solver: The solver whose tolerances apply, if the answer does not tell.
        params: That solver's parameter file, or a mapping of its parameters.
        time_limit: Seconds for each exact computation. Giving it also has a large model searched
            for a better plan.
        strict: Judge the numbers as written, even those that a program has rounded.
        fix: An LP or MPS file to write the repaired model to, if a repair is confirmed.
        completed: A .sol or .csv file for the best exact solution with the answer's integers.
        html: A file to write the result to, as one offline page.
        column: In a table with several columns, the title or number of that with the values.
        lazy_constraints: A callback added constraints that the model does not hold, so the
            answer is not held to be optimal.
        progress: Called with the steps done and planned so far.

    Returns:
        What an audit does, with one run.

    Raises:
        InputError: The model or the answer cannot be read, they do not belong together, or an
            argument is not valid.
        OSError: A file cannot be written.
    """
    check_time_limit(time_limit)
    with Pool() as pool:
        # A worker starts while the model is read.
        pool.submit(pool.call, _load_engine, timeout=START_SECONDS)
        given = given_model(model)
        outputs = Outputs(fix=fix, html=html, completed=completed)
        outputs.check(model, values, params)
        solution, source = given_solution(given, values, column)
        if lazy_constraints:
            solution = without_its_claim(solution, "lazy constraints")
        own = chosen_parameters(params, solver, Parameters(solution.solver, solution.parameters))
        with naming(source):
            matched = match(given.model, solution, strict, given.notes.choices)
        try:
            answer = given_answer(given.model, solution, matched, own)
        except SettingError as error:
            raise InputError(f"{params or source}: {error}") from None

        seconds = time_limit or usual_seconds(given.model)
        checker = Checker(
            given.model,
            pool,
            seconds,
            steps=Steps(progress),
            strict=strict,
            stated=(answer.tolerances,),
            exact_scip=find_exact_scip(),
        )
        if isinstance(values, str | os.PathLike):
            with naming(source):
                answer = with_integers_restored(checker, answer)
        # A claim of infeasibility or unboundedness has no values, and only a proof can check it.
        prove = bool(time_limit) or not matched or nonzeros(given.model) <= MOST_TO_PROVE
        findings = check_answer(checker, answer, prove=prove)
        remarks = list(parameter_notes(unused_parameters(own)))
        if given.notes.states_no_sense and suggests_a_maximum(checker, findings, prove=prove):
            result = answer.result._replace(status=Status.FEASIBLE)
            findings = check_answer(checker, answer._replace(result=result), prove=prove)
            remarks.insert(0, NO_SENSE)

        repairs_are_cheap = findings.failed and findings.reference.is_decided and prove
        repairs_are_asked = fix is not None and (findings.failed or findings.unsafe_gaps)
        if repairs_are_cheap or repairs_are_asked:
            setting, _ = audit_settings(own, seconds)
            own_run = given.own_run([own.solver])
            if own_run.cbc:
                pool.use_cbc(own_run.cbc)
            checker = replace(checker, mps_numbers=own_run.mps_numbers)
            candidates = _solvers_to_rerun(pool, own, setting)
            findings = with_repairs(checker, findings, setting, candidates)

    is_from_its_solver = values is None and bool(own.solver)
    own_tolerances = params is not None or bool(own.values) or is_from_its_solver
    remarks += check_assumptions(findings, solution, matched, own_tolerances=own_tolerances)
    return conclude(findings, Circumstances(given, seconds, remarks, solution=source), outputs)


def _load_engine() -> None:
    import_module("tolbench.exact.lp")


def _solvers_to_rerun(pool: Pool, own: Parameters, setting: Setting) -> Iterator[SolverInfo]:
    """The answer's own solver, and then the open ones. Each is started only if it is needed."""
    names = [own.solver] if own.solver else []
    for name in distinct([*names, "highs", "scip"]):
        try:
            yield ask_solver(pool, name, [SETTINGS["default"], setting, *REMEDY_SETTINGS])
        except InputError as error:
            # The release that is here may refuse a parameter that the user's took.
            yield SolverInfo(name, str(error))


def assert_sound(
    model: object,
    values: object = None,
    *,
    fail_on: str = "wrong",
    solver: str | None = None,
    solvers: Sequence[str] = (),
    params: Params | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    column: str | None = None,
    lazy_constraints: bool = False,
) -> Audit:
    """For a test: check the answer, if there is one, and then audit the model.

    Args:
        model: An LP or MPS file, a `tolbench_solvers.Model`, or a modelling library's model.
        values: As for `check_solution`. By default, any solution that the model holds.
        fail_on: With "exposed", also fail if a solver could go wrong within its tolerances.
            With "unknown", also if no solve finished, or the search for exposure did not.
        solver: The solver that gave the answer, if the model does not tell.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        params: A solver's parameter file, or a mapping of its parameters.
        time_limit: Seconds for each solve and each exact computation.
        strict: Judge the numbers as written, even those that a program has rounded.
        column: As for `check_solution`.
        lazy_constraints: As for `check_solution`.

    Returns:
        The audit.

    Raises:
        AssertionError: With the explanation, if an answer is wrong or could not be checked, or
            there is none.
        InputError: As for `check_solution` and `audit_model`.
    """
    __tracebackhide__ = True
    fail_on = known_name("value of fail_on", fail_on, defaults.FAIL_ON)
    solvers = known_solvers(solvers)
    if params is not None:
        # The parameters are one solver's, so naming it once is enough for both steps.
        if not solver and len(solvers) == 1:
            solver = solvers[0]
        if solver and not solvers:
            solvers = [solver]
    if values is not None or holds_a_solution(model):
        checked = check_solution(
            model,
            values,
            solver=solver,
            params=params,
            time_limit=time_limit,
            strict=strict,
            column=column,
            lazy_constraints=lazy_constraints,
        )
        if checked.verdict is not AuditVerdict.SOUND:
            raise AssertionError(str(checked))
    audit = audit_model(model, solvers=solvers, params=params, time_limit=time_limit, strict=strict)
    verdicts = {run.verdict for run in audit.runs}
    if fails(audit, fail_on) or Verdict.SOUND not in verdicts or Verdict.UNDECIDED in verdicts:
        raise AssertionError(str(audit))
    return audit
