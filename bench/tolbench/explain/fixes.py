"""Repairs and settings, in words."""

from tolbench.audit.findings import Edit, Repair, Scope, SettingChange, Weakness
from tolbench.explain.rows import row_lines
from tolbench.formatting import figure, short

_MOST_EDITS = 4
_SMALLER_M = {
    Scope.EVERY_FEASIBLE: "Use the smallest M found that keeps every feasible plan",
    Scope.EVERY_OPTIMAL: "Use the smallest M found that keeps every optimal plan of this data",
    Scope.THE_BEST_FOUND: (
        "No small M is provably valid, so give each row a real limit. This M keeps the best plan"
    ),
}


def describe_fix(change: Repair | SettingChange) -> str:
    if isinstance(change, SettingChange):
        if not change.parameters:
            return f"No setting tried puts {change.solver} right."
        native = ", ".join(f"{name} = {value}" for name, value in change.parameters.items())
        return f"On {change.solver}, set {native}."
    edits, more = change.edits[:_MOST_EDITS], len(change.edits) - _MOST_EDITS
    return f"{_lead(change)}: {', '.join(map(_edit, edits))}{f', and {more} more' * (more > 0)}."


def changed_rows(change: Repair | SettingChange) -> list[str]:
    if isinstance(change, SettingChange):
        return []
    return [line for row, guard in change.rows for line in row_lines(change.model, row, guard)]


def _lead(repair: Repair) -> str:
    if repair.kind is Weakness.BIG_M:
        return _SMALLER_M[repair.scope]
    lead = "With those Ms, also widen the gaps" if repair.follows_smaller_ms else "Widen the gaps"
    lossless = repair.scope is Scope.EVERY_FEASIBLE
    return f"{lead}, which {'loses no plan' if lossless else 'rules out values inside them'}"


def _edit(edit: Edit) -> str:
    change = {
        Weakness.BIG_M: f"M = {figure(edit.value)}",
        Weakness.EPSILON: f"ε = {short(float(edit.value))}",
        Weakness.NEAR_MISS: f"divide by the common step {figure(edit.value)}",
    }
    return f"{change[edit.mends]} in {edit.row}"
