"""From a case and a solver's answer to a row of cases.csv, with its id."""

from hashlib import blake2b

from tolbench.exact.points import is_point
from tolbench.exact.rationals import tidy
from tolbench.partition.case import CaseModel
from tolbench.partition.intervals import CONSEQUENCES, spell
from tolbench.partition.judge import judge
from tolbench.results.record import Record
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Caller
from tolbench.runtime.solve import solve_in_worker
from tolbench.verdicts import Verdict
from tolbench_solvers import Result, Setting, Tolerances


class RowMaker:
    """Makes the rows of one solver under one setting."""

    def __init__(self, solver: str, version: str, setting: Setting, tolerances: Tolerances) -> None:
        self._solver, self._version = solver, version
        self._setting, self._tolerances = setting.name, tolerances
        # An id leaves out the version and the time limit, so that runs can be compared.
        native = sorted(setting.native.get(solver, {}).items())
        options = (
            setting.presolve,
            setting.feas_tol,
            setting.int_tol,
            setting.careful,
            setting.seed,
        )
        self._id_prefix = ascii((solver, setting.name, *options, native))

    def _case_id(self, inputs: str) -> str:
        # The letter stops a spreadsheet from taking the id for a number.
        return "c" + blake2b(f"{self._id_prefix} {inputs}".encode(), digest_size=8).hexdigest()

    def for_model(self, name: str, digest: str) -> Record:
        """The row of a model file, without its answer."""
        return Record(
            case_id=self._case_id(f"{name} {digest}"),
            solver=self._solver,
            solver_version=self._version,
            setting=self._setting,
            feas_tol=self._tolerances.row,
            int_tol=self._tolerances.integrality,
            model=name,
        )

    def for_case(self, case_model: CaseModel, result: Result) -> Record:
        case, core, tolerances = case_model.case, case_model.core, self._tolerances
        judgement, domain = judge(case_model, result, tolerances), case.domain
        x = y1 = y2 = y3 = None
        if is_point(result.values, case_model.model):
            x = result.values[0]
            y1, y2, y3 = core.binaries.selection(result.values[1 : len(core.model.variables)])
        return Record(
            case_id=self._case_id(
                f"{case.formulation} {case.encoding} {case.probe} "
                f"{domain.lower} {domain.at} {domain.upper} "
                f"{case.eps} {case.delta} {case.target_name} {case.lure}"
            ),
            solver=self._solver,
            solver_version=self._version,
            setting=self._setting,
            feas_tol=tolerances.row,
            int_tol=tolerances.integrality,
            formulation=case.formulation,
            encoding=case.encoding,
            probe=case.probe,
            lower=domain.lower,
            at=domain.at,
            upper=domain.upper,
            eps=case.eps,
            delta=case.delta,
            eps_over_tau=tidy(case.eps / tolerances.row, 12),
            target=case.target,
            lure=CONSEQUENCES[case.lure],
            intended=CONSEQUENCES[case_model.intended],
            expected=spell(case_model.expected),
            status=result.status,
            x=x,
            y1=y1,
            y2=y2,
            y3=y3,
            chosen=spell(judgement.chosen),
            verdict=judgement.verdict,
            cause=judgement.cause,
            seconds=round(result.seconds, 7),
            target_name=case.target_name,
            violation=judgement.violation,
            dropped=result.dropped,
            objective=result.objective,
            message=" ".join(result.message.split()),
        )


def lost(record: Record, verdict: Verdict, message: str) -> Record:
    """`record` for a case that crashed or hung its worker."""
    return record._replace(status=verdict, verdict=verdict, seconds=None, message=message)


def record_in_worker(
    caller: Caller, info: SolverInfo, setting: Setting, case_model: CaseModel
) -> tuple[Record, Result]:
    """Solve one case on a fresh handle, outside any batch."""
    tolerances = info.tolerances_under(setting)
    answer = solve_in_worker(caller, info.name, setting, tolerances, case_model.model)
    rows = RowMaker(info.name, info.version, setting, tolerances)
    record = rows.for_case(case_model, answer.result)
    if answer.crashed:
        record = lost(record, Verdict.CRASH, record.message)
    return record, answer.result
