"""Gaps that are too narrow, in words: alone, or for what the rest of the model leaks."""

from collections.abc import Iterator, Sequence
from math import ceil

from gmpy2 import mpq

from tolbench.audit.alike import alike
from tolbench.audit.findings import Findings, Gap
from tolbench.audit.result_fields import SplitGap, Topic
from tolbench.audit.splits.gaps import MOST_GAPS
from tolbench.audit.thresholds import GAP_MARGIN
from tolbench.audit.wording.remarks import Remark, rows_of
from tolbench.audit.wording.splits import quantity_of, subject_of
from tolbench.exact.points import common_step
from tolbench.exact.rationals import round_up_exactly
from tolbench.formatting import counted, figure, listed, short, some
from tolbench.iterables import distinct
from tolbench.partition.drift import Drift, Leak
from tolbench_solvers import Model

_LEAST_SHARE_NAMED = 0.2
"""A row is named if it leaks this share of what the worst one does."""
_NOTABLE_FACTOR = 10
"""A multiplier or a side is given as the reason for a leak if it is at least this large."""


def gap_warnings(findings: Findings) -> Iterator[Remark]:
    model = findings.model
    for group in alike(findings.unsafe_gaps, lambda gap: quantity_of(model, gap)):
        yield _unsafe_floor(model, group) if group[0].is_floor else _unsafe_alone(model, group)
    for group in alike(findings.crossed_gaps, lambda gap: quantity_of(model, gap)):
        yield Remark(Topic.UNSAFE_GAP, _unsafe_in_model(model, group), _all_rows(model, group))


def gap_notes(findings: Findings) -> Iterator[Remark]:
    """A gap that no wrong answer rests on gets no warning, since this data may never reach it."""
    model, gaps = findings.model, findings.gaps or []
    warned = {*findings.unsafe_gaps, *findings.crossed_gaps}
    if narrow := [gap for gap in gaps if gap.is_unsafe_in_model and gap not in warned]:
        message = _unsafe_in_model(model, narrow)
        message += " No wrong answer was found that rests on this, but other data may give one."
        yield Remark(Topic.NARROW_GAP, message, _all_rows(model, narrow))
    closed = [gap for gap in gaps if gap.is_floor and not gap.width]
    for group in alike(closed, lambda gap: subject_of(model, gap)):
        yield _floor_without_a_margin(findings, group)
    if cut := sum(gap.in_model.is_cut_short for gap in gaps if gap.width):
        message = (
            f"For {counted(cut, 'gap')}, the safe gap in the model counts only the nearest rows, "
            "so it may be too small; --time-limit SECONDS lets it follow more."
        )
        yield Remark(Topic.ASSUMED, message)
    if len(gaps) == MOST_GAPS:
        yield Remark(Topic.ASSUMED, f"Only the {MOST_GAPS:,} tightest gaps were worked out.")


def flag_of(split: SplitGap) -> str:
    if 0 < split.gap < split.safe_gap:
        return "unsafe"
    return "unsafe here" if 0 < split.gap < split.safe_gap_in_model else ""


def splits_line(splits: Sequence[SplitGap]) -> str:
    closed = sum(not split.gap for split in splits)
    unsafe = sum(bool(flag_of(split)) for split in splits)
    safe = len(splits) - closed - unsafe
    lead = f"Found {counted(len(splits), 'split')}"
    counts = {"safe": safe, "UNSAFE": unsafe, "without a gap": closed}
    if same := next((kind for kind, count in counts.items() if count == len(splits)), None):
        return f"{lead}, all {same}." if len(splits) > 1 else f"{lead}, which is {same}."
    return f"{lead}: {listed([f'{count:,} {kind}' for kind, count in counts.items() if count])}."


def _floor_without_a_margin(findings: Findings, gaps: Sequence[Gap]) -> Remark:
    """It is only worth the first lines if the best solution sits at the end that should be open."""
    model, best = findings.model, findings.reference.point
    at_the_end = [gap for gap in gaps if best and _value_of(gap, best) == gap.left.end]
    gap = (at_the_end or gaps)[0]
    count = model.variables[gap.left.binary].name
    message = (
        f"If {count} is meant as a floor, ceiling or quotient, it has no margin. At an exact "
        f"multiple it can take either of two values, since {subject_of(model, gap)} may reach "
        f"{figure(gap.left.end)}."
    )
    if at_the_end:
        message += " The best solution does just that."
    message += f" {_safe_margin(model, gap)}"
    return Remark(Topic.FLOOR if at_the_end else Topic.NO_GAP, message, rows_of(model, gaps))


def _value_of(gap: Gap, point: Sequence[mpq]) -> mpq:
    return sum([a * point[j] for j, a in gap.expression], mpq(0))


def _unsafe_floor(model: Model[mpq], gaps: Sequence[Gap]) -> Remark:
    gap = max(gaps, key=lambda gap: gap.in_model.safe)
    count = model.variables[gap.left.binary].name
    message = (
        f"{count} is a floor, ceiling or quotient, and its margin of {short(float(gap.width))} is "
        f"unsafe. Near an exact multiple it can be off by one. {_safe_margin(model, gap)}"
    )
    return Remark(Topic.UNSAFE_GAP, message, rows_of(model, gaps))


def _safe_margin(model: Model[mpq], gap: Gap) -> str:
    margin = round_up_exactly(GAP_MARGIN * gap.in_model.safe, 1)
    if step := common_step(model, dict(gap.expression)):
        margin = ceil(margin / step) * step
    sense, end = "<=", gap.threshold - margin
    if gap.shifted == [gap.right]:
        sense, end = ">=", gap.threshold + margin
    return (
        f"A safe margin is {figure(margin)}: write {subject_of(model, gap)} {sense} {figure(end)}."
    )


def _unsafe_alone(model: Model[mpq], gaps: Sequence[Gap]) -> Remark:
    rows = rows_of(model, gaps)
    places = distinct(f"{quantity_of(model, gap)} = {figure(gap.threshold)}" for gap in gaps)
    widths = distinct(short(float(width)) for width in sorted(gap.width for gap in gaps))
    size = widths[0] if len(widths) == 1 else f"{widths[0]} to {widths[-1]}"
    if len(gaps) == 1:
        what = f"The gap of {size} at {places[0]} is"
    else:
        what = f"{len(gaps):,} gaps of {size}, at {some(places)}, are"
    safe = short(max(gap.safe for gap in gaps))
    message = f"{what} unsafe (rows {some(rows, 4)}). A safe gap is {safe}."
    worst = max(gaps, key=lambda gap: gap.in_model.safe)
    if worst.in_model.safe > max(gap.safe for gap in gaps):
        message += f" {_moves(model, worst)}, so in this model it is {_figure_of(worst)}."
    return Remark(Topic.UNSAFE_GAP, message, rows)


def _unsafe_in_model(model: Model[mpq], gaps: Sequence[Gap]) -> str:
    worst = max(gaps, key=lambda gap: gap.in_model.safe / float(gap.width))
    message = (
        f"{_moves(model, worst)}, so the gap of {short(float(worst.width))} at "
        f"{figure(worst.threshold)} is not safe here. A safe gap is {_figure_of(worst)}."
    )
    if len(gaps) > 1:
        subjects = distinct(quantity_of(model, gap) for gap in gaps if gap is not worst)
        message += f" The same goes for {counted(len(gaps) - 1, 'more gap')}, of {some(subjects)}."
    return message


def _figure_of(gap: Gap) -> str:
    kind = "a bound" if gap.in_model.is_bound else "the worst found, not a bound"
    return f"{short(gap.in_model.safe)} ({kind})"


def _moves(model: Model[mpq], gap: Gap) -> str:
    drift = gap.in_model.drift
    return (
        f"{quantity_of(model, gap)} can move by {short(drift.distance)} through {_sources(drift)}"
    )


def _sources(drift: Drift) -> str:
    least = _LEAST_SHARE_NAMED * drift.leaks[0].amount
    named = [leak for leak in drift.leaks if leak.amount >= least][:2]
    sources = [_source(leak) for leak in named]
    if drift.distance - sum(leak.amount for leak in named) >= least:
        sources.append("other rows")
    return listed(sources)


def _source(leak: Leak) -> str:
    slack = leak.slack
    reasons = []
    if slack.integer:
        reasons.append(f"M = {short(slack.coefficient)} on {slack.integer}")
    elif slack.is_relative and abs(slack.side) >= _NOTABLE_FACTOR:
        reasons.append(f"a relative tolerance on {short(slack.side)}")
    if leak.multiplier >= _NOTABLE_FACTOR:
        reasons.append(f"multiplied by {short(leak.multiplier)}")
    return f"{slack.row} ({', '.join(reasons)})" if reasons else slack.row


def _all_rows(model: Model[mpq], gaps: Sequence[Gap]) -> list[str]:
    leaking = [leak.slack.row for gap in gaps for leak in gap.in_model.drift.leaks]
    return list(distinct([*rows_of(model, gaps), *leaking]))
