"""Repairs and settings, in words."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

from gmpy2 import mpq

from tolbench.audit.findings import (
    ConfirmedFix,
    Edit,
    EditKind,
    Findings,
    Repair,
    Scope,
    SettingChange,
    Step,
)
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.answers import quantity_of
from tolbench.audit.wording.remarks import Remark
from tolbench.exact.points import all_rows
from tolbench.exact.result import ExactResult
from tolbench.formatting import counted, figure, listed, some
from tolbench.iterables import distinct
from tolbench.output.rows import row_lines
from tolbench.runtime.releases import title_of
from tolbench.verdicts import Cause
from tolbench_solvers import Model
from tolbench_solvers.setting import Parameter

_METHODS = ("setEmphasis", "setPresolve")
_CAVEATS = {
    Scope.THIS_DATA: "Valid for this data only, since it rests on what the other rows allow.",
    Scope.THE_OPTIMA: "Valid for this data only: it keeps every optimal plan, but not every other.",
    Scope.OUTSIDE_THE_GAPS: "This changes the model: it rules out the values inside the gaps.",
}
_WORDS = {
    EditKind.SMALLER_M: ("use a smaller M", "{value} in {name}"),
    EditKind.STAGED_M: ("stage the M through a whole number", "units of {value} in {name}"),
    EditKind.WHOLE_STEP: ("round the limits to whole steps", "of {value} in {name}"),
    EditKind.SCALED_ROW: ("rescale rows", "{name} by {value}"),
    EditKind.SCALED_OBJECTIVE: ("rescale the objective", "by {value}"),
    EditKind.WIDER_GAP: ("widen the gap", "to {value} in {name}"),
    EditKind.SEMI_BOUND: ("lower the upper bound", "to {value} for {name}"),
}


def describe_fix(fix: ConfirmedFix, original: ExactResult) -> str:
    sentences = [_describe(fix, original)]
    if fix.narrow_gaps:
        sentences.append(
            f"It leaves {counted(fix.narrow_gaps, 'gap')} below the safe gap in the model, so "
            "audit again with other data."
        )
    if not fix.search_finished:
        sentences.append("The search for a witness against it was cut short.")
    return " ".join(sentences)


def _describe(fix: ConfirmedFix, original: ExactResult) -> str:
    """What it costs comes before what to do."""
    change = fix.change
    if isinstance(change, SettingChange):
        return f"On {title_of(change.solver)}, {_parameters(change.parameters)}."
    by_kind: dict[EditKind, list[Edit]] = {}
    for edit in change.edits:
        by_kind.setdefault(edit.kind, []).append(edit)
    steps = []
    for kind, edits in by_kind.items():
        action, each = _WORDS[kind]
        each_edit = [each.format(name=edit.name, value=figure(edit.value)) for edit in edits]
        steps.append(f"{action} ({some(distinct(each_edit), 4)})")
    action = listed(steps)
    sentences = [
        _moved(change, fix.reference, original),
        _CAVEATS.get(change.scope),
        _ruled_out(change),
        f"{action[0].upper()}{action[1:]}.",
    ]
    return " ".join(filter(None, sentences))


def _ruled_out(repair: Repair) -> str:
    gaps = [edit.gap for edit in repair.edits if edit.gap]
    if not gaps:
        return ""
    widest = max(gaps, key=lambda gap: gap.right.end - gap.left.end)
    start, stop = (figure(branch.end) for branch in widest.branches)
    return (
        f"At the widest, {quantity_of(repair.model, widest)} cannot lie between {start} and {stop}."
    )


def _parameters(parameters: Mapping[str, Parameter]) -> str:
    # SCIP sets these groups of parameters through methods.
    steps = [f"call {name}({value})" for name, value in parameters.items() if name in _METHODS]
    if plain := [f"{name} = {value}" for name, value in parameters.items() if name not in _METHODS]:
        steps.append(f"set {listed(plain)}")
    return listed(steps)


def _moved(repair: Repair, new: ExactResult, old: ExactResult) -> str:
    if repair.scope < Scope.OUTSIDE_THE_GAPS or new.objective is None or old.objective is None:
        return ""
    what = "optimum" if old.is_decided and new.is_decided else "best objective found"
    if (now := new.objective / repair.objective_factor) == old.objective:
        return f"The {what} stays at {figure(now)}."
    return f"It moves the {what} from {figure(old.objective)} to {figure(now)}."


def changed_rows(old: Model[mpq], new: Model[mpq]) -> list[str]:
    """The rows and bounds that only `new` has, in LP syntax."""
    old_rows = set(all_rows(old))
    lines: list[str] = []
    for row in new.rows:
        if row not in old_rows:
            lines += row_lines(new, row)
    for indicator in new.indicators:
        if indicator.row not in old_rows:
            lines += row_lines(new, indicator.row, indicator)
    old_variables = set(old.variables)
    for j, variable in enumerate(new.variables):
        if variable not in old_variables:
            bounds = f"{figure(variable.lower)} <= {variable.name} <= {figure(variable.upper)}"
            is_added = j >= len(old.variables)  # Only staging adds a variable.
            lines.append(f"{bounds}, integer" if is_added else bounds)
    return lines


def respelling_note(out: object, names: Sequence[str]) -> Remark:
    message = f"{out} cannot hold the names {some(names)}, so they are respelled."
    return Remark(Topic.RESPELLED, message)


def pointer_to_solve(findings: Findings) -> Iterator[Remark]:
    answers = (*findings.wrong, *findings.search.witnesses)
    if any(run.judgement.cause in (Cause.INTEGRALITY, Cause.FEASIBILITY) for run in answers):
        message = "tolbench solve MODEL gives an exactly feasible plan for the model as it is."
        yield Remark(Topic.SOLVE, message)


def without_a_fix(findings: Findings) -> Iterator[Remark]:
    """What was tried and did not work, so that nobody takes silence for safety."""
    if Step.REPAIRS in findings.left_out:
        return
    wrong = [run for run in findings.wrong if not run.answer.printed.cut_integers]
    needs_a_repair = wrong or findings.search.witnesses or findings.unsafe_gaps
    if needs_a_repair and not any(isinstance(fix.change, Repair) for fix in findings.fixes):
        message = "No repair that was tried passed its checks."
        if names := _unbounded_behind_a_leak(findings):
            message += f" Give {some(names)} the tightest bounds that really hold, and audit again."
        yield Remark(Topic.NO_FIX, message)
    if Step.SETTINGS in findings.left_out:
        return
    mended = {fix.change.solver for fix in findings.fixes if isinstance(fix.change, SettingChange)}
    failed = distinct(run.answer.solver for run in findings.failed)
    if left := [title_of(solver) for solver in failed if solver not in mended]:
        message = f"No setting that was tried makes {listed(left)} safe on this model."
        yield Remark(Topic.NO_FIX, message)


def _unbounded_behind_a_leak(findings: Findings) -> list[str]:
    """The variables in leaking rows that lack a bound, from which a smaller M could come."""
    unbounded = {v.name for v in findings.model.variables if inf in (v.upper, -v.lower)}
    names = []
    for run in (*findings.wrong, *findings.search.witnesses):
        for violation in run.violations:
            if violation.switch and violation.switch.leaks:
                names += [name for name, _ in violation.values if name in unbounded]
    return list(distinct(names))
