"""The changes that `advise` tries, to see whether they allow a smaller gap."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from tolbench.advice.search import Question
from tolbench.exact.rationals import tidy
from tolbench.formatting import full
from tolbench.partition.intervals import Domain
from tolbench_solvers import SETTINGS, Setting


class Change(NamedTuple):
    name: str
    description: str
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
        words = f"tighten the bounds tenfold, to [{full(narrow.lower)}, {full(narrow.upper)}]"
        yield Change("tighter-bounds", words, replace(question, domain=narrow), setting)
    for encoding, words in (
        ("centered", "use the centered encoding"),
        ("indicator", "use indicators"),
    ):
        if question.encoding != encoding:
            yield Change(encoding, words, replace(question, encoding=encoding), setting)
    if at:
        shifted = replace(question, domain=Domain(lower - at, 0.0, upper - at))
        yield Change("shift", "make x − a the variable, so that a = 0", shifted, setting)
    tight = tightened(setting)
    if (tight.feas_tol, tight.int_tol) != (setting.feas_tol, setting.int_tol):
        words = f"set both tolerances to {tight.feas_tol:g}"
        yield Change("tighter-tolerances", words, question, tight)
