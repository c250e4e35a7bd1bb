"""Runs the search for a witness under each solver's tolerances, in workers."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import NamedTuple

from tolbench.audit.checker import Checker
from tolbench.audit.findings import ExposureSearch, Judged, Stated
from tolbench.audit.judge.exposure import search_exposure, witness_with_integers
from tolbench.exact.result import UNKNOWN, ExactResult
from tolbench.iterables import distinct
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.releases import family
from tolbench.verdicts import Verdict
from tolbench_solvers import Tolerances

_MOST_REPEATED = 3


class Solvers(NamedTuple):
    """The tolerances that a model must stand, and the solvers that can run here."""

    stated: Sequence[Stated]
    usable: Sequence[SolverInfo]


def search_for_witnesses(
    checker: Checker, reference: ExactResult, solvers: Solvers
) -> ExposureSearch:
    # The open solvers first, since no licence limits their size.
    ranked = sorted(solvers.usable, key=lambda info: not info.publishable)
    # HiGHS is always installed, and stands in for a solver that cannot keep tight tolerances.
    helpers = distinct([*(family(info.name) for info in ranked), "highs"])
    standard = checker.standard(reference)

    def search(stated: Stated) -> ExposureSearch:
        unfinished = ExposureSearch([], finished=False)
        return checker.exactly(unfinished, search_exposure, stated, standard, helpers)

    searches = checker.each(search, loosest(solvers.stated))
    witnesses = [witness for found in searches for witness in found.witnesses]
    return ExposureSearch(witnesses, bool(searches) and all(found.finished for found in searches))


def recurring_witnesses(
    checker: Checker, wrong: Sequence[Judged], stated: Sequence[Stated]
) -> list[Judged]:
    """A quick test of a fix: are the integers of earlier wrong answers still accepted?"""
    width = len(checker.model.variables)
    infeasible = [run for run in wrong if run.judgement.verdict is Verdict.IMPOSSIBLE]
    points = distinct(tuple(run.answer.result.values or ()) for run in infeasible)
    points = tuple(values for values in points if len(values) == width)[-_MOST_REPEATED:]
    standard = checker.standard(UNKNOWN)
    if not points:
        return []
    for each in loosest(stated):
        if witness := checker.exactly(None, witness_with_integers, each, standard, points):
            return [witness]
    return []


def loosest(stated: Sequence[Stated]) -> list[Stated]:
    """The tolerances that no others cover, each with the first solver that states them."""
    first = {tolerances: solver for solver, tolerances in reversed(stated)}
    return [
        Stated(solver, tolerances)
        for tolerances, solver in reversed(first.items())
        if not any(_is_looser(other, tolerances) for other in first)
    ]


def _is_looser(one: Tolerances, other: Tolerances) -> bool:
    wide = astuple(replace(one, rounds_integers=False))
    narrow = astuple(replace(other, rounds_integers=False))
    return wide != narrow and all(a >= b for a, b in zip(wide, narrow, strict=True))
