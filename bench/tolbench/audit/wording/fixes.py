"""Repairs and settings, in words."""

from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from tolbench.audit.findings import (
    ConfirmedFix,
    Edit,
    EditKind,
    Repair,
    Scope,
    SettingChange,
)
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.remarks import Remark
from tolbench.audit.wording.splits import quantity_of
from tolbench.exact.points import all_rows
from tolbench.exact.result import ExactResult
from tolbench.formatting import counted, figure, listed, some
from tolbench.iterables import distinct
from tolbench.output.rows import row_lines
from tolbench.runtime.releases import title_of
from tolbench_solvers import Model
from tolbench_solvers.setting import Parameter

_METHODS = ("setEmphasis", "setPresolve")
_MOST_VALUES = 3
_CAVEATS = {
    Scope.THESE_LIMITS: (
        "Valid for this data only: work it out again if a bound or one of these rows changes."
    ),
    Scope.THIS_DATA: "Valid for this data only, since it rests on what the other rows allow.",
    Scope.THE_OPTIMA: "Valid for this data only: it keeps every optimal plan, but not every other.",
    Scope.ONE_OPTIMUM: (
        "Valid for this data only: it keeps the optimal plan found, and may cut off others."
    ),
}
_CHANGES_THE_MODEL = "This changes the model: it rules out the values inside the gaps."
_NARROWER_GAP = "The gap is sized for the smaller M, so it needs that change too."
_WORDS = {
    EditKind.SMALLER_M: ("use a smaller M", "{value} in {name}"),
    EditKind.STAGED_M: ("stage the M", "through whole units of {value} in {name}"),
    EditKind.WHOLE_STEP: ("round the limits to whole steps", "of {value} in {name}"),
    EditKind.SCALED_ROW: ("rescale rows", "{name} by {value}"),
    EditKind.SCALED_OBJECTIVE: ("rescale the objective", "by {value}"),
    EditKind.WIDER_GAP: ("widen the gap", "to {value} in {name}"),
    EditKind.SEMI_BOUND: ("lower the upper bound", "to {value} for {name}"),
    EditKind.SHIFTED_VARIABLE: ("shift the origin", "{name} = {value} + {name}_shifted"),
    EditKind.SCALED_VARIABLE: ("use a smaller unit", "{name} = {value} {name}_scaled"),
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
    widened = {edit.name for edit in by_kind.get(EditKind.WIDER_GAP, ())}
    # Widening changes a row's coefficient again, so its M would not be the one that is printed.
    if others := [e for e in by_kind.get(EditKind.SMALLER_M, ()) if e.name not in widened]:
        by_kind[EditKind.SMALLER_M] = others
    steps = []
    for kind, edits in by_kind.items():
        action, each = _WORDS[kind]
        values = _each_value(each, edits)
        if len(values) > _MOST_VALUES:
            values[_MOST_VALUES:] = [f"and {len(values) - _MOST_VALUES:,} more"]
        steps.append(f"{action} ({'; '.join(values)})")
    action = listed(steps)
    sentences = [
        _moved(change, fix.reference, original),
        _caveat(change),
        _CHANGES_THE_MODEL if change.scope is Scope.OUTSIDE_THE_GAPS else "",
        _ruled_out(change),
        f"{action[0].upper()}{action[1:]}.",
        _NARROWER_GAP if widened and EditKind.SMALLER_M in by_kind else "",
    ]
    return " ".join(filter(None, sentences))


def action_of(kind: str) -> str:
    return _WORDS[EditKind(kind)][0]


def _each_value(pattern: str, edits: Sequence[Edit]) -> list[str]:
    """Rows that get the same value are named together."""
    if pattern.count("{name}") > 1:
        return [pattern.format(name=edit.name, value=figure(edit.value)) for edit in edits]
    names: dict[mpq, list[str]] = {}
    for edit in edits:
        names.setdefault(edit.value, []).append(edit.name)
    return [
        pattern.format(name=some(distinct(own), 2), value=figure(value))
        for value, own in names.items()
    ]


def _caveat(repair: Repair) -> str:
    """A repair is as weak as the weakest of its parts."""
    scopes = [edit.scope for edit in repair.edits if edit.scope in _CAVEATS]
    return _CAVEATS[max(scopes)] if scopes else ""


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
