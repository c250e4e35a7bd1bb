"""A split drawn to scale: its intervals, its gaps, how far tolerance reaches, and where x landed.

Positions are percentages of the width, so that the text keeps its size on any screen.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tolbench.formatting import figure, short

_MARGIN = 0.45
"""Beyond the outermost point, as a share of the distance between the points."""
_NARROWEST = 1.2
_LETTER = 2.7
"""The width of one, on a phone."""
_LONGEST_LABEL = 25


class Stretch(NamedTuple):
    """One interval, in the units of x. Its far end may be infinite."""

    low: float
    high: float
    label: str
    is_chosen: bool = False


class Bar(NamedTuple):
    start: float
    width: float
    label: str
    is_chosen: bool = False

    @property
    def middle(self) -> float:
        return round(self.start + self.width / 2, 2)


class Mark(NamedTuple):
    position: float
    label: str

    @property
    def anchor(self) -> str:
        """Such that the label stays within a phone's width."""
        half = _LETTER * len(self.label) / 2
        return (
            "start" if self.position < half else "end" if self.position > 100 - half else "middle"
        )


class NumberLine(NamedTuple):
    intervals: list[Bar]
    gaps: list[Bar]
    ticks: list[Mark]
    reach: Bar | None
    value: Mark | None
    caption: str


def number_line(
    stretches: Sequence[Stretch], subject: str, value: float | None, reach: float | None
) -> NumberLine:
    """`stretches` are neighbours from the left. Tolerance reaches `reach` beyond the chosen one."""
    inner = [end for a, b in pairwise(stretches) for end in (a.high, b.low)]
    points = inner if value is None else [*inner, value]
    least, most = min(points), max(points)
    span = most - least or reach or 1.0
    origin, scale = least - _MARGIN * span, 100 / (1 + 2 * _MARGIN) / span
    if least == most:
        origin -= span / 2

    def place(x: float) -> float:
        return round(min(100.0, max(0.0, (x - origin) * scale)), 2)

    def bar(low: float, high: float, label: str, is_chosen: bool = False) -> Bar:
        width = max(place(high) - place(low), _NARROWEST)
        return Bar(
            round((place(low) + place(high) - width) / 2, 2), round(width, 2), label, is_chosen
        )

    ticks: list[Mark] = []
    for end in inner:
        if not ticks or place(end) - ticks[-1].position > _LETTER * (1 + len(figure(end))):
            ticks.append(Mark(place(end), figure(end)))
    widths = [b.low - a.high for a, b in pairwise(stretches)]
    sentences = [f"The gap is {short(max(widths))}." if any(widths) else "There is no gap."]
    chosen, reached = next((s for s in stretches if s.is_chosen), None), None
    if reach:
        start = chosen or stretches[0]
        reached = bar(start.low - reach, start.high + reach, "tolerance")
        sentences.append(f"Tolerance can cover {short(reach)}.")
    if value is not None:
        selected = f", with {chosen.label} selected" if chosen else ""
        sentences.append(f"{subject} landed at {figure(value)}{selected}.")
    return NumberLine(
        intervals=[bar(*stretch) for stretch in stretches],
        gaps=[bar(a.high, b.low, "gap") for a, b in pairwise(stretches) if a.high < b.low],
        ticks=ticks,
        reach=reached,
        value=None if value is None else Mark(place(value), _value_label(subject, value)),
        caption=" ".join(sentences),
    )


def _value_label(subject: str, value: float) -> str:
    label = f"{subject} = {figure(value)}"
    return label if len(label) <= _LONGEST_LABEL else figure(value)
