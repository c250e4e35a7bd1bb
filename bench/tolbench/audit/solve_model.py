"""`solve_model`: an exactly feasible plan from a solver that works in doubles."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

from gmpy2 import mpq

from tolbench import defaults
from tolbench.audit.checker import Checker
from tolbench.audit.parameters import Params, own_parameters
from tolbench.audit.plan import Plan
from tolbench.audit.plan_fields import PlanStatus, Values
from tolbench.audit.solving.loop import Ending
from tolbench.audit.solving.run import Solved, float_solver, solve_and_prove
from tolbench.audit.time_limit import check_time_limit, usual_seconds
from tolbench.audit.user_settings import audit_settings, left_out_parameters
from tolbench.audit.wording.answers import explain_run
from tolbench.audit.wording.assumptions import audit_assumptions
from tolbench.audit.wording.notes import reading_notes
from tolbench.audit.wording.plan_notes import nothing_written, plan_notes
from tolbench.errors import InputError
from tolbench.exact.exact_scip import find_exact_scip
from tolbench.exact.rationals import as_double
from tolbench.inputs.given import GivenModel, given_model
from tolbench.output import solution_file
from tolbench.output.files import check_destination
from tolbench.runtime.discovery import find_solvers, known_solvers
from tolbench.runtime.pool import Pool
from tolbench_solvers import Unsupported


def solve_model(
    model: object,
    *,
    solver: str | None = None,
    params: Params | None = None,
    time_limit: float | None = None,
    strict: bool = False,
    prove: bool = False,
    out: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Plan:
    """Solve a model, check the answer exactly, and cut off each wrong one. Any ε will do.

    The model is not changed. At the time limit, or after Ctrl-C, it returns the best exactly
    feasible solution so far, and `stopped_by` says so.

    Args:
        model: An LP or MPS file, a `tolbench_solvers.Model`, or a modelling library's model.
        solver: By default the one that the model or `params` names, or else HiGHS.
        params: That solver's parameter file, or a mapping of its parameters.
        time_limit: Seconds for all the solves together; 600 by default.
        strict: Hold to the numbers as written, even those that a program has rounded.
        prove: Spend the rest of the time limit on a proof. Otherwise it gets a few seconds.
        out: A .sol or .csv file to write the solution to, if there is one.
        progress: Called with the solves done and planned so far.

    Returns:
        The status, the objective and the values, and what became of the solver's first answer.

    Raises:
        InputError: The model cannot be read, an argument is not valid, or the solver cannot run
            or take the model.
        OSError: The solution cannot be written.
    """
    started = monotonic()
    check_time_limit(time_limit)
    named = known_solvers([solver] if solver else [])
    given = given_model(model)
    if out is not None:
        check_destination("--out", Path(out), solution_file.SUFFIXES, (model, params))
    own = own_parameters(given, params, named)
    seconds = time_limit or defaults.SOLVE_SECONDS
    setting, _ = audit_settings(own, seconds)

    with Pool(1) as pool:
        (info,) = find_solvers(pool, named or [own.solver or defaults.SOLVE_WITH], [setting])
        checker = Checker(
            given.model,
            pool,
            usual_seconds(given.model),
            strict=strict,
            exact_scip=find_exact_scip(),
        )
        try:
            chosen = float_solver(checker, info, setting)
            solved = solve_and_prove(checker, chosen, seconds, prove=prove, progress=progress)
        except Unsupported as reason:
            raise InputError(f"{info.name} cannot solve {given.source}: {reason}") from None

    best = solved.best.result
    has_a_plan = best.objective is not None
    remarks = [*reading_notes(given.notes), *audit_assumptions(given, left_out_parameters(own))]
    notes = [*plan_notes(given.model, info, solved), *(remark.message for remark in remarks)]
    written = None
    if out is not None and has_a_plan:
        solution_file.write_completed(given.model, best, Path(out))
        written = str(out)
    elif out is not None:
        notes.append(nothing_written(out))
    point = best.point if has_a_plan else None
    return Plan(
        file=given.source,
        solver=info.name,
        solver_version=info.version,
        status=_status(solved),
        proven=best.is_decided,
        proven_by=best.proven_by,
        objective=as_double(best.objective),
        exact_fraction=None if best.objective is None else str(best.objective),
        values=_values(given, point, as_double),
        exact_values=_values(given, point, str),
        solves=solved.state.solves,
        cuts=len(solved.state.cuts),
        seconds=round(monotonic() - started, 3),
        stopped_by=_stopped_by(solved),
        first_verdict=solved.first.judgement.verdict if solved.first else None,
        first_explanation=explain_run(given.model, solved.first, best) if solved.first else "",
        notes=notes,
        solution_file=written,
    )


def _status(solved: Solved) -> PlanStatus:
    best = solved.best.result
    if best.is_decided:
        return PlanStatus(best.status)
    if solved.ending is Ending.FINISHED and not solved.is_refuted:
        return PlanStatus.INFEASIBLE if best.objective is None else PlanStatus.OPTIMAL
    if best.objective is not None:
        return PlanStatus.FEASIBLE
    return PlanStatus.UNBOUNDED if solved.ending is Ending.UNBOUNDED else PlanStatus.UNKNOWN


def _stopped_by(solved: Solved) -> str:
    if solved.ending is Ending.INTERRUPTED:
        return solved.ending.value
    if _status(solved) not in (PlanStatus.FEASIBLE, PlanStatus.UNKNOWN):
        return ""
    has_a_claim = solved.ending in (Ending.FINISHED, Ending.UNBOUNDED)
    return (Ending.SOLVER_FAILED if has_a_claim else solved.ending).value


def _values(
    given: GivenModel, point: tuple[mpq, ...] | None, convert: Callable[[mpq], Any]
) -> Values[Any]:
    """A library may repeat a name, and then the later ones get #2, #3 and so on."""
    seen: Counter[str] = Counter()
    names = []
    for variable in given.model.variables:
        seen[variable.name] += 1
        count = seen[variable.name]
        names.append(variable.name if count == 1 else f"{variable.name}#{count}")

    def name_of(handle: Any) -> str | None:
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            if given.library:
                return names[given.library.columns[given.library.key(handle)]]
        return None

    values = Values(zip(names, map(convert, point), strict=True) if point else ())
    values.name_of = name_of
    return values
