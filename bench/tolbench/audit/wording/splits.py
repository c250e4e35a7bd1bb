"""What to call a split and its sides."""

from gmpy2 import mpq

from tolbench.audit.findings import Branch, Gap
from tolbench.output.rows import expression_text
from tolbench_solvers import Kind, Model

_MOST_TERMS = 4


def subject_of(model: Model[mpq], gap: Gap) -> str:
    shown = gap.expression[:_MOST_TERMS]
    text = expression_text(model, [j for j, _ in shown], [a for _, a in shown])
    return f"{text} ..." if len(gap.expression) > len(shown) else text


def quantity_of(model: Model[mpq], gap: Gap) -> str:
    """What the modeller splits. A staged row also holds a count of units, which is 0 at the gap."""
    counts = [j for j, _ in gap.expression[1:] if model.variables[j].kind is Kind.INTEGER]
    if gap.is_staged and len(counts) == 1:
        gap = gap._replace(expression=tuple(t for t in gap.expression if t[0] not in counts))
    return subject_of(model, gap)


def condition_of(model: Model[mpq], branch: Branch) -> str:
    name = model.variables[branch.binary].name
    if branch.is_count:
        return f"{name} = n" + {0: "", 1: " + 1", -1: " - 1"}[branch.value]
    return f"{name} = {branch.value}"
