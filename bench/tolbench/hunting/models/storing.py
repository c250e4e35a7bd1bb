"""Writes the finds of a hunt of models into a results folder."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from tolbench.audit.checker import Checker
from tolbench.hunting.bug_report import MODEL, write_bug_report
from tolbench.hunting.models.hunter import Group
from tolbench.hunting.wording.faults import describe_fault
from tolbench.hunting.wording.reduction import how_far
from tolbench.results.case_rows import RowMaker
from tolbench.results.files import FINDS
from tolbench.results.manifest import Finding, HuntLog, Manifest
from tolbench.results.record import Record
from tolbench.sweep.model_cases import ModelCase, store_models, with_answer
from tolbench.verdicts import FAILED, NO_ANSWER, Cause


def store_finds(
    folder: Path, groups: Sequence[Group], manifest: Manifest, log: HuntLog
) -> list[Record]:
    """Each group gets a bug report, and a row of cases.csv like that of any model file."""
    numbers: Counter[str] = Counter()
    records = []
    for group in groups:
        solver = group.trials.info.name
        numbers[solver] += 1
        place = f"{FINDS}/{solver}-{numbers[solver]}"
        find = group.report.find
        origin = how_far(group.start, find, group.trials.solves, finished=group.finished)
        write_bug_report(folder / place, group.report, group.trials, [origin])

        text = (folder / place / MODEL).read_text(encoding="utf-8")
        case = ModelCase.of(f"{place}/{MODEL}", text)
        store_models([case], folder)
        manifest.models[case.name] = case.digest
        records.append(record := _record(group, case))
        columns, rows = find.planted.size
        log.findings.append(
            Finding(
                case_id=record.case_id,
                solver=solver,
                kind=find.fault.kind,
                occurrences=group.occurrences,
                folder=place,
                columns=columns,
                rows=rows,
                replayed=group.report.replayed,
            )
        )
    return records


def _record(group: Group, case: ModelCase) -> Record:
    """It has the verdict that a sweep gives the same answer, so that `repro` agrees with it."""
    find = group.report.find
    trials = group.trials
    checker = Checker(find.planted.model, trials.caller, trials.setting.time_limit)
    (judged,), reference = checker.judge([find.answer])
    rows = RowMaker(trials.info.name, trials.info.version, trials.setting, find.answer.tolerances)
    record = with_answer(rows.for_model(case.name, case.digest), checker.model, judged, reference)
    # The sweep's exact check may run out of time, but the witness proves the fault all the same.
    verdict = record.verdict if record.verdict in FAILED else find.fault.kind.verdict
    return record._replace(
        verdict=verdict,
        cause=Cause.NONE if verdict in NO_ANSWER else Cause.BEYOND_TOLERANCE,
        message=" ".join([describe_fault(find), group.report.cure_lines[0]]),
    )
