"""The changes that `advise` tries, to see whether they allow a smaller gap."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from math import ceil, floor
from typing import NamedTuple

from tolbench.advice.search import Question
from tolbench.exact.rationals import tidy
from tolbench_solvers import SETTINGS, Setting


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
    first, last = split.breakpoints[0], split.breakpoints[-1]
    lower, upper = tidy(first - (first - split.lower) / 10), tidy(last + (split.upper - last) / 10)
    if split.integer:
        lower, upper = max(split.lower, floor(lower)), min(split.upper, ceil(upper))
    narrow = split._replace(lower=float(lower), upper=float(upper))
    if narrow != split and len(narrow.pieces) == len(split.pieces):
        yield Change(RemedyName.TIGHTER_BOUNDS, replace(question, split=narrow), setting)
    for name in (RemedyName.CENTERED, RemedyName.INDICATOR):
        if question.encoding != name:
            yield Change(name, replace(question, encoding=str(name)), setting)
    if by := float(round(split.centre)) if split.integer else split.centre:
        points = tuple(a - by for a in split.breakpoints)
        shifted = split._replace(lower=split.lower - by, breakpoints=points, upper=split.upper - by)
        yield Change(RemedyName.SHIFT, replace(question, split=shifted), setting, by)
    tight = tightened(setting)
    if (tight.feas_tol, tight.int_tol) != (setting.feas_tol, setting.int_tol):
        yield Change(RemedyName.TIGHTER_TOLERANCES, question, tight)
