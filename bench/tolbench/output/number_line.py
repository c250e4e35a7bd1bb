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
"""The least width of a bar, so that an interval of one point can be seen."""
_LETTER = 2.7
"""The width of one letter, on a phone."""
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
        if self.position < half:
            return "start"
        if self.position > 100 - half:
            return "end"
        return "middle"


class NumberLine(NamedTuple):
    intervals: list[Bar]
    gaps: list[Bar]
    ticks: list[Mark]
    reach: Bar | None
    value: Mark | None
    caption: str


class _Axis:
    """Turns values of x into positions, so that all of `points` are in view."""

    def __init__(self, points: Sequence[float], reach: float | None) -> None:
        least = min(points)
        most = max(points)
        span = (most - least) or reach or 1.0
        self._scale = 100 / (1 + 2 * _MARGIN) / span
        self._origin = least - _MARGIN * span
        if least == most:
            self._origin -= span / 2

    def place(self, x: float) -> float:
        position = (x - self._origin) * self._scale
        return round(min(100.0, max(0.0, position)), 2)

    def bar(self, stretch: Stretch) -> Bar:
        left = self.place(stretch.low)
        right = self.place(stretch.high)
        width = max(right - left, _NARROWEST)
        start = (left + right - width) / 2
        return Bar(round(start, 2), round(width, 2), stretch.label, stretch.is_chosen)

    def ticks(self, values: Sequence[float]) -> list[Mark]:
        """A tick is left out if its label would run into the one before."""
        ticks: list[Mark] = []
        for value in values:
            tick = Mark(self.place(value), figure(value))
            room_needed = _LETTER * (1 + len(tick.label))
            if not ticks or tick.position - ticks[-1].position > room_needed:
                ticks.append(tick)
        return ticks


def number_line(
    stretches: Sequence[Stretch], subject: str, value: float | None, reach: float | None
) -> NumberLine:
    """`stretches` are neighbours from the left. Tolerance reaches `reach` beyond the chosen one."""
    gaps = [Stretch(left.high, right.low, "gap") for left, right in pairwise(stretches)]
    inner_ends = [end for gap in gaps for end in (gap.low, gap.high)]
    axis = _Axis(inner_ends if value is None else [*inner_ends, value], reach)
    chosen = next((stretch for stretch in stretches if stretch.is_chosen), None)

    widths = [gap.high - gap.low for gap in gaps]
    sentences = [f"The gap is {short(max(widths))}." if any(widths) else "There is no gap."]
    reach_bar = None
    if reach:
        start = chosen or stretches[0]
        reach_bar = axis.bar(Stretch(start.low - reach, start.high + reach, "tolerance"))
        sentences.append(f"Tolerance can cover {short(reach)}.")
    value_mark = None
    if value is not None:
        value_mark = Mark(axis.place(value), _value_label(subject, value))
        selected = f", with {chosen.label} selected" if chosen else ""
        sentences.append(f"{subject} landed at {figure(value)}{selected}.")
    return NumberLine(
        intervals=[axis.bar(stretch) for stretch in stretches],
        gaps=[axis.bar(gap) for gap in gaps if gap.low < gap.high],
        ticks=axis.ticks(inner_ends),
        reach=reach_bar,
        value=value_mark,
        caption=" ".join(sentences),
    )


def _value_label(subject: str, value: float) -> str:
    label = f"{subject} = {figure(value)}"
    return label if len(label) <= _LONGEST_LABEL else figure(value)
