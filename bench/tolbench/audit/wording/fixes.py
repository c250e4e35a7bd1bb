"""Repairs and settings, in words."""

from collections.abc import Iterator, Mapping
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
from tolbench.audit.wording.remarks import Remark
from tolbench.exact.points import all_rows
from tolbench.exact.result import ExactResult
from tolbench.formatting import figure, listed, some
from tolbench.iterables import distinct
from tolbench.output.rows import row_lines
from tolbench.runtime.releases import title_of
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
    unfinished = " The search for a witness against it was cut short." * (not fix.search_finished)
    return _describe(fix, original) + unfinished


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
        f"{action[0].upper()}{action[1:]}.",
    ]
    return " ".join(filter(None, sentences))


def _parameters(parameters: Mapping[str, Parameter]) -> str:
    # SCIP sets these groups of parameters through methods.
    calls = {
        name: f"call {name}({value})" for name, value in parameters.items() if name in _METHODS
    }
    plain = [f"{name} = {value}" for name, value in parameters.items() if name not in calls]
    return listed([*calls.values(), *[f"set {listed(plain)}"] * bool(plain)])


def _moved(repair: Repair, new: ExactResult, old: ExactResult) -> str:
    if repair.scope < Scope.OUTSIDE_THE_GAPS or new.objective is None or old.objective is None:
        return ""
    if (now := new.objective / repair.objective_factor) == old.objective:
        return ""
    what = "optimum" if old.is_decided and new.is_decided else "best objective found"
    return f"It moves the {what} from {figure(old.objective)} to {figure(now)}."


def changed_rows(original: Model[mpq], change: Repair | SettingChange) -> list[str]:
    """What to paste, in LP syntax."""
    if isinstance(change, SettingChange):
        return []
    model, before = change.model, set(all_rows(original))
    lines = [line for row in model.rows if row not in before for line in row_lines(model, row)]
    lines += [
        line for i in model.indicators if i.row not in before for line in row_lines(model, i.row, i)
    ]
    known = set(original.variables)
    lines += [
        f"{figure(v.lower)} <= {v.name} <= {figure(v.upper)}"
        + ", integer" * (j >= len(original.variables))
        for j, v in enumerate(model.variables)
        if v not in known
    ]
    return lines


def without_a_fix(findings: Findings) -> Iterator[Remark]:
    """What was tried and did not work, so that nobody takes silence for safety."""
    wrong = [run for run in findings.wrong if not run.answer.printed.cut_integers]
    needs_one = wrong or findings.search.witnesses or findings.unsafe_gaps
    if Step.REPAIRS in findings.left_out:
        return
    if needs_one and not any(isinstance(fix.change, Repair) for fix in findings.fixes):
        answers = [*findings.wrong, *findings.search.witnesses]
        gated = distinct(
            name
            for run in answers
            for v in run.violations
            if v.switch and v.switch.leaks
            for name, _ in v.values
        )
        open_ended = {v.name for v in findings.model.variables if inf in (v.upper, -v.lower)}
        gated = tuple(filter(open_ended.__contains__, gated))
        hint = f" Give {some(gated)} the tightest bounds that really hold, and audit again." * bool(
            gated
        )
        yield Remark(Topic.NO_FIX, f"No repair that was tried passed its checks.{hint}")
    mended = {fix.change.solver for fix in findings.fixes if isinstance(fix.change, SettingChange)}
    failed = [run.answer.solver for run in findings.failed] * (
        Step.SETTINGS not in findings.left_out
    )
    if left := [solver for solver in distinct(failed) if solver not in mended]:
        yield Remark(
            Topic.NO_FIX,
            f"No setting that was tried makes {listed(list(map(title_of, left)))} safe on "
            "this model.",
        )
