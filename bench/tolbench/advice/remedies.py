"""The changes that `advise` tries, to see whether they allow a smaller gap."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from tolbench.advice.search import Question
from tolbench.exact.rationals import tidy
from tolbench.partition.intervals import Domain
from tolbench_solvers import SETTINGS, Setting


class RemedyName(StrEnum):
    TIGHTER_BOUNDS = "tighter-bounds"
    CENTERED = "centered"
    INDICATOR = "indicator"
    SHIFT = "shift"
    TIGHTER_TOLERANCES = "tighter-tolerances"


class Change(NamedTuple):
    name: RemedyName
    question: Question
    setting: Setting


def tightened(setting: Setting) -> Setting:
    tight = SETTINGS["tight"]
    name = "tight" if setting.name == "default" else f"{setting.name}, tight"
    return replace(setting, name=name, feas_tol=tight.feas_tol, int_tol=tight.int_tol)


def changes(question: Question, setting: Setting) -> Iterator[Change]:
    lower, at, upper = question.domain
    narrow = Domain(tidy(at - (at - lower) / 10), at, tidy(at + (upper - at) / 10))
    if narrow.lower < at < narrow.upper:
        yield Change(RemedyName.TIGHTER_BOUNDS, replace(question, domain=narrow), setting)
    for name in (RemedyName.CENTERED, RemedyName.INDICATOR):
        if question.encoding != name:
            yield Change(name, replace(question, encoding=str(name)), setting)
    if at:
        shifted = replace(question, domain=Domain(lower - at, 0.0, upper - at))
        yield Change(RemedyName.SHIFT, shifted, setting)
    tight = tightened(setting)
    if (tight.feas_tol, tight.int_tol) != (setting.feas_tol, setting.int_tol):
        yield Change(RemedyName.TIGHTER_TOLERANCES, question, tight)
