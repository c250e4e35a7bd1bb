"""A split drawn to scale: its intervals, its gaps, how far tolerance reaches, and where x landed.

Positions are percentages of the width, so that the text keeps its size on any screen.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from tolbench.formatting import figure, short, with_minus_sign

_MARGIN = 0.45
"""Beyond the outermost point, as a share of the distance between the points."""
_NARROWEST = 1.2
"""The least width of a bar, so that an interval of one point can be seen."""
_LETTER = 2.7
"""The width of one letter, on a phone."""
_LONGEST_LABEL = 25
_LONGEST_NUMBER = 7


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

    @property
    def start(self) -> float:
        before = {"start": 0.0, "middle": 0.5, "end": 1.0}[self.anchor]
        return self.position - before * _LETTER * len(self.label)

    @property
    def stop(self) -> float:
        return self.start + _LETTER * len(self.label)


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

    def ticks(self, values: Sequence[float], label: Callable[[float], str]) -> list[Mark]:
        """A tick is left out if its label would run into the one before."""
        ticks: list[Mark] = []
        for value in values:
            tick = Mark(self.place(value), label(value))
            if not ticks or tick.start - ticks[-1].stop > _LETTER:
                ticks.append(tick)
        return ticks


def _labeller(ends: Sequence[float], at: float | None) -> Callable[[float], str]:
    """Near 10,000, a gap of 1e-5 takes ten digits. Its distance from the breakpoint takes three."""
    origin = min(ends, key=lambda end: len(figure(end))) if at is None else at
    name = figure(origin) if at is None or not origin else "a"

    def label(value: float) -> str:
        if value == origin:
            return name
        if not origin:
            return with_minus_sign(short(value))
        if name != "a" and len(figure(value)) <= _LONGEST_NUMBER:
            return figure(value)
        return f"{name} {'+' if value > origin else '−'} {short(abs(value - origin))}"

    return label


def number_line(
    stretches: Sequence[Stretch],
    subject: str,
    value: float | None,
    reach: float | None,
    *,
    at: float | None = None,
) -> NumberLine:
    """`stretches` are neighbours from the left. Tolerance reaches `reach` beyond the chosen one.

    With a breakpoint `at`, positions are labelled from a.
    """
    gaps = [Stretch(left.high, right.low, "gap") for left, right in pairwise(stretches)]
    inner_ends = [end for gap in gaps for end in (gap.low, gap.high)]
    axis = _Axis(inner_ends if value is None else [*inner_ends, value], reach)
    label = _labeller(inner_ends, at)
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
        value_mark = Mark(axis.place(value), _value_label(subject, label(value)))
        selected = f", with {chosen.label} selected" if chosen else ""
        sentences.append(f"{subject} landed at {label(value)}{selected}.")
    return NumberLine(
        intervals=[axis.bar(stretch) for stretch in stretches],
        gaps=[axis.bar(gap) for gap in gaps if gap.low < gap.high],
        ticks=axis.ticks(inner_ends, label),
        reach=reach_bar,
        value=value_mark,
        caption=" ".join(sentences),
    )


def _value_label(subject: str, value: str) -> str:
    label = f"{subject} = {value}"
    return label if len(label) <= _LONGEST_LABEL else value
