"""The failures that a report shows: its distinct findings, and its searchable table."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tolbench.formatting import counted, short
from tolbench.output.number_line import NumberLine
from tolbench.report.drawn_case import drawn_case
from tolbench.report.wording import counts_by_solver
from tolbench.results.failure_groups import FailureGroup, group_failures, is_on_the_edge
from tolbench.results.frame import margin_over_tau, records_of
from tolbench.results.manifest import Manifest
from tolbench.results.record import CLEARLY_BEYOND, Record
from tolbench.results.wording import (
    describe_split,
    explain,
    explain_plainly,
    name_failure,
    name_fault,
    setting_name,
)
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause, Verdict

MOST_LISTED = 3000
_ANY_SOLVER = -1


class Failure(NamedTuple):
    """One row of the searchable table."""

    case_id: str
    solver: str
    setting: str
    verdict: str
    cause: str
    shape: str
    gap_over_tau: float | None
    above_bound: bool
    explanation: str


class Finding(NamedTuple):
    """A group of like failures, shown by its simplest case."""

    title: str
    counts: str
    above_bound: bool
    explanation: str
    case_id: str
    line: NumberLine | None
    brief: str
    bug_report: str = ""
    """Its folder, if a hunt has written one."""


def distinct_failures(frame: pd.DataFrame) -> list[FailureGroup]:
    """What tolerance explains is one finding on every solver. The rest is each solver's own."""
    rows = frame[frame["failed"]]
    is_own = rows["cause"].isin([Cause.BEYOND_TOLERANCE.value, ""]) | rows["above_bound"]
    whose = rows["solver"].cat.codes.where(is_own, _ANY_SOLVER)
    rows = rows.assign(whose=whose, edge=is_on_the_edge(rows))
    groups = group_failures(rows, ["whose", "verdict", "cause", "above_bound", "model", "edge"])
    return sorted(groups, key=lambda g: (not g.above_bound, _is_on_the_edge(g.example)))


def _is_on_the_edge(record: Record) -> bool:
    return record.cause == Cause.BEYOND_TOLERANCE and 1 < (record.violation or 0) < CLEARLY_BEYOND


def _title(group: FailureGroup) -> str:
    """It names all that sets the group apart, so that no two share one."""
    example = group.example
    title = name_failure(example)
    if _is_on_the_edge(example):
        title = name_failure(example._replace(cause=Cause.NONE)) + ", on the edge of the tolerance"
    if group.above_bound or example.cause in (Cause.NONE, Cause.BEYOND_TOLERANCE):
        title = f"{title_of(example.solver)}: {title[0].lower()}{title[1:]}"
    return f"{title}, above the bound" if group.above_bound else title


def _in_brief(record: Record) -> str:
    """For a cell of a table."""
    who = f"{title_of(record.solver)}, {setting_name(record.setting)}"
    if record.model:
        return who
    gap = "" if record.formulation == "closed" else f", ε = {short(record.eps)}"
    return f"{describe_split(record.split, record.at or 0.0)}{gap} ({who})"


def finding_of(group: FailureGroup, manifest: Manifest) -> Finding:
    example = group.example
    for found in manifest.hunt.findings if manifest.hunt else ():
        if found.case_id == example.case_id and found.folder:
            size = f"{counted(found.columns, 'column')} and {counted(found.rows, 'row')}"
            return Finding(
                title=f"{Path(found.folder).name}: {name_fault(found.kind)}",
                counts=counts_by_solver({found.solver: found.occurrences}),
                above_bound=False,
                explanation=f"{example.message} The reduced model has {size}.",
                case_id=example.case_id,
                line=None,
                brief=f"{size}. {example.message}",
                bug_report=found.folder,
            )
    return Finding(
        title=_title(group),
        counts=counts_by_solver(group.counts),
        above_bound=group.above_bound,
        explanation=explain(example),
        case_id=example.case_id,
        line=drawn_case(example, manifest.tolerances_for(example.solver, example.setting)),
        brief=_in_brief(example),
    )


def clearest(groups: list[FailureGroup], findings: list[Finding]) -> Finding | None:
    """The drawn finding that best shows the problem: a wrong consequence through integrality.

    `findings` are those of the first few `groups`.
    """

    def obscurity(place: int) -> tuple[bool, bool]:
        example = groups[place].example
        return example.verdict != Verdict.MISCLASSIFIED, example.cause != Cause.INTEGRALITY

    drawn = [place for place, finding in enumerate(findings) if finding.line]
    if not drawn:
        return None
    best = min(drawn, key=obscurity)
    return findings[best]._replace(explanation=explain_plainly(groups[best].example))


def failure_table(rows: pd.DataFrame) -> list[Failure]:
    """The widest gaps of each solver, verdict and cause in turn, so that no kind is crowded out."""
    ranks = rows[["solver", "verdict", "cause", "above_bound", "failed"]].assign(
        width=margin_over_tau(rows)
    )
    kinds = ranks.groupby(["solver", "verdict", "cause"], observed=True)
    ranks["turn"] = kinds["width"].rank(method="first", ascending=False)
    chosen = ranks.sort_values(["above_bound", "turn"], ascending=[False, True]).head(MOST_LISTED)
    chosen = chosen.sort_values(["above_bound", "failed", "width"], ascending=False, kind="stable")
    records = records_of(rows.loc[chosen.index])
    return [
        _failure(record, above_bound=bool(above))
        for record, above in zip(records, chosen["above_bound"], strict=True)
    ]


def _failure(record: Record, *, above_bound: bool) -> Failure:
    gap_over_tau = None
    if record.formulation in ("gap", "band"):
        gap_over_tau = float(f"{record.margin / record.feas_tol:.3g}")
    return Failure(
        case_id=record.case_id,
        solver=title_of(record.solver),
        setting=record.setting,
        verdict=record.verdict,
        cause=record.cause,
        shape=record.model or f"{record.formulation}, {record.encoding}, {record.probe}",
        gap_over_tau=gap_over_tau,
        above_bound=above_bound,
        explanation=explain(record),
    )
