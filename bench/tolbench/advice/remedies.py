"""The changes that `advise` tries, to see whether they allow a smaller gap."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from math import ceil, floor
from typing import NamedTuple

from tolbench.advice.question import Question
from tolbench.exact.rationals import tidy
from tolbench.partition.split import Split
from tolbench_solvers import SETTINGS, Setting

_TIGHTENING = 10
"""The remedy of tighter bounds says "tenfold", so its wording must change with this."""


class RemedyName(StrEnum):
    STAGED = "staged"
    TIGHTER_BOUNDS = "tighter-bounds"
    CENTERED = "centered"
    INDICATOR = "indicator"
    SHIFT = "shift"
    TIGHTER_TOLERANCES = "tighter-tolerances"


class Change(NamedTuple):
    name: RemedyName
    question: Question
    setting: Setting
    shift: float = 0.0


def tightened(setting: Setting) -> Setting:
    tight = SETTINGS["tight"]
    name = "tight" if setting.name == "default" else f"{setting.name}, tight"
    return replace(setting, name=name, feas_tol=tight.feas_tol, int_tol=tight.int_tol)


def changes(question: Question, setting: Setting) -> Iterator[Change]:
    split = question.split
    if question.encoding != RemedyName.STAGED:
        yield Change(RemedyName.STAGED, replace(question, encoding="staged"), setting)
    narrow = _with_tighter_bounds(split)
    if narrow != split and len(narrow.pieces) == len(split.pieces):
        yield Change(RemedyName.TIGHTER_BOUNDS, replace(question, split=narrow), setting)
    for name in (RemedyName.CENTERED, RemedyName.INDICATOR):
        if question.encoding != name:
            yield Change(name, replace(question, encoding=str(name)), setting)
    shift = float(round(split.centre)) if split.integer else split.centre
    if shift:
        yield Change(
            RemedyName.SHIFT, replace(question, split=_shifted(split, shift)), setting, shift
        )
    tight = tightened(setting)
    if (tight.feas_tol, tight.int_tol) != (setting.feas_tol, setting.int_tol):
        yield Change(RemedyName.TIGHTER_TOLERANCES, question, tight)


def _with_tighter_bounds(split: Split) -> Split:
    first, last = split.breakpoints[0], split.breakpoints[-1]
    lower = tidy(first - (first - split.lower) / _TIGHTENING)
    upper = tidy(last + (split.upper - last) / _TIGHTENING)
    if split.integer:
        lower = max(split.lower, floor(lower))
        upper = min(split.upper, ceil(upper))
    return split._replace(lower=float(lower), upper=float(upper))


def _shifted(split: Split, shift: float) -> Split:
    """The same split, of x − `shift`."""
    points = tuple(a - shift for a in split.breakpoints)
    return split._replace(lower=split.lower - shift, breakpoints=points, upper=split.upper - shift)
