"""From a case and a solver's answer to a row of cases.csv, with its id."""

from collections.abc import Sequence
from hashlib import blake2b

from tolbench.exact.points import is_point
from tolbench.exact.rationals import tidy
from tolbench.partition.case import CaseModel
from tolbench.partition.intervals import spell
from tolbench.partition.judge import judge
from tolbench.partition.selectors import Selectors
from tolbench.results.record import COLUMNS, Record, breakpoints_cell
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Caller
from tolbench.runtime.solve import solve_in_worker
from tolbench.verdicts import Verdict
from tolbench_solvers import Result, Setting, Tolerances


class RowMaker:
    """Makes the rows of one solver under one setting."""

    def __init__(self, solver: str, version: str, setting: Setting, tolerances: Tolerances) -> None:
        self._solver = solver
        self._version = version
        self._setting = setting.name
        self._tolerances = tolerances
        # An id leaves out the version and the time limit, so that runs can be compared.
        family, at_sign, release = solver.partition("@")
        self._id_suffix = at_sign + release
        native = sorted(setting.native.get(family, {}).items())
        options = (
            setting.presolve,
            setting.feas_tol,
            setting.int_tol,
            setting.careful,
            setting.seed,
        )
        self._id_prefix = ascii((family, setting.name, *options, native))
        if setting.checked:
            self._id_prefix += " checked"

    def _case_id(self, inputs: str) -> str:
        # The letter stops a spreadsheet from taking the id for a number.
        digest = blake2b(f"{self._id_prefix} {inputs}".encode(), digest_size=8).hexdigest()
        return f"c{digest}{self._id_suffix}"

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
        """The row of a partition case, with its answer judged."""
        case = case_model.case
        core = case_model.core
        split = case.split
        tolerances = self._tolerances
        judgement = judge(case_model, result, tolerances)
        x = y1 = y2 = y3 = None
        others = ""
        if is_point(result.values, case_model.model):
            x = result.values[0]
            selectors = result.values[1 : len(core.model.variables)]
            ys = core.selectors.selection(selectors)
            y1 = ys[0]
            y2 = ys[1]
            y3 = ys[2] if len(ys) > 2 else None
            if len(ys) > 3 or len(selectors) > core.selectors.binaries:
                others = _others(core.selectors, selectors)
        breakpoints = breakpoints_cell(split)
        # The first release knew only three-way splits, and their ids stay as they were.
        shape = "" if split.is_three_way else f" {breakpoints} {split.equal} {split.integer}"
        return Record(
            case_id=self._case_id(
                f"{case.formulation} {case.encoding} {case.probe} "
                f"{split.lower} {case.at} {split.upper} "
                f"{case.eps} {case.delta} {case.target_name} {case.lure}{shape}"
            ),
            solver=self._solver,
            solver_version=self._version,
            setting=self._setting,
            feas_tol=tolerances.row,
            int_tol=tolerances.integrality,
            formulation=case.formulation,
            encoding=case.encoding,
            probe=case.probe,
            lower=split.lower,
            at=case.at,
            upper=split.upper,
            eps=case.eps,
            delta=case.delta,
            eps_over_tau=tidy(case.eps / tolerances.row, 12),
            target=case.target,
            lure=spell((case.lure,)),
            intended="" if case_model.intended is None else spell((case_model.intended,)),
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
            breakpoints=breakpoints,
            equal=split.equal,
            integer=int(split.integer),
            others=others,
        )


def _others(selectors: Selectors, values: Sequence[float]) -> str:
    """The selectors that have no column of their own and are not 0."""
    pairs = zip(selectors.variables, values, strict=True)
    return " ".join(
        [f"{v.name}={value!r}" for v, value in pairs if value and v.name not in COLUMNS]
    )


def lost(record: Record, verdict: Verdict, message: str) -> Record:
    """`record` for a case that crashed or hung its worker."""
    return record._replace(status=verdict, verdict=verdict, seconds=None, message=message)


def record_in_worker(
    caller: Caller, info: SolverInfo, setting: Setting, case_model: CaseModel
) -> tuple[Record, Result]:
    """Solve one case on a fresh handle, outside any batch."""
    tolerances = info.tolerances_under(setting)
    answer = solve_in_worker(
        caller,
        case_model.model,
        solver=info.name,
        setting=setting,
        tolerances=tolerances,
    )
    rows = RowMaker(info.name, info.version, setting, tolerances)
    record = rows.for_case(case_model, answer.result)
    if answer.crashed:
        record = lost(record, Verdict.CRASH, record.message)
    return record, answer.result
