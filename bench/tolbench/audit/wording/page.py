"""An audit as one offline page, or as a notebook shows it."""

from math import inf

from markupsafe import Markup

from tolbench.audit.result_fields import AuditFields, SplitGap
from tolbench.audit.wording import runs, summary
from tolbench.audit.wording.gaps import flag_of
from tolbench.audit.wording.next_step import next_step
from tolbench.output.markup import Templates
from tolbench.output.number_line import NumberLine, Stretch, number_line
from tolbench.runtime.releases import title_of

_TEMPLATES = Templates("tolbench.audit.wording")
_MOST_SPLITS = 12
_MOST_LINES = 200


def audit_page(audit: AuditFields, wanted_a_fix: bool = False) -> str:
    return _TEMPLATES.render(
        "page.html", title=audit.file, body=Markup(audit_fragment(audit, wanted_a_fix))
    )


def audit_fragment(audit: AuditFields, wanted_a_fix: bool = False) -> str:
    """Its style applies only within it, since a notebook has a page of its own."""
    crossed_first = sorted(audit.splits, key=lambda split: not _is_crossed(split))
    # An interval that both starts and ends at a value is that one point.
    points = {(s.expression, s.below_when, s.below) for s in audit.splits}
    points &= {(s.expression, s.above_when, s.above) for s in audit.splits}
    return _TEMPLATES.render(
        "audit.html",
        a=audit,
        say=summary,
        runs=runs,
        next_step=next_step(audit, wanted_a_fix),
        title_of=title_of,
        flag_of=flag_of,
        splits=[(split, _drawn(split, points)) for split in crossed_first[:_MOST_SPLITS]],
        most=_MOST_LINES,
        style=_TEMPLATES.asset("page.css"),
    )


def _is_crossed(split: SplitGap) -> bool:
    if split.value is None or not split.claimed:
        return False
    return split.value > split.below if split.claimed == "below" else split.value < split.above


def _drawn(split: SplitGap, points: set[tuple[str, str, float]]) -> NumberLine:
    low = split.below if (split.expression, split.below_when, split.below) in points else -inf
    high = split.above if (split.expression, split.above_when, split.above) in points else inf
    stretches = [
        Stretch(low, split.below, split.below_when, split.claimed == "below"),
        Stretch(split.above, high, split.above_when, split.claimed == "above"),
    ]
    # A value far inside its own interval would shrink the gap to nothing.
    near = 3 * max(split.gap, split.safe_gap_in_model)
    is_near = split.value is not None and split.below - near <= split.value <= split.above + near
    value = split.value if is_near or _is_crossed(split) else None
    return number_line(stretches, split.expression, value, split.safe_gap_in_model)
