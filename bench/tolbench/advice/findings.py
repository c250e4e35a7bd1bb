"""What `advise` finds for one solver, as data. `advice.wording` puts it into words."""

from typing import NamedTuple

from tolbench.advice.question import Question
from tolbench.advice.remedies import Change
from tolbench.results.record import Record
from tolbench_solvers import Tolerances


class TriedRemedy(NamedTuple):
    """`gap` is the change's own bound, at which it was re-run if that fits the domain."""

    change: Change
    gap: float | None = None
    failure: Record | None = None
    unsupported: str = ""

    @property
    def confirmed(self) -> bool:
        return self.gap is not None and self.change.question.fits(self.gap) and not self.failure


class Assessment(NamedTuple):
    """The user's ε, tested at `gap`, and whether the safe gap covers it."""

    eps: float
    gap: float
    covered: bool
    failure: Record | None

    @property
    def is_safe(self) -> bool:
        return self.covered and not self.failure


class GapFindings(NamedTuple):
    question: Question
    tolerances: Tolerances
    bound: float
    needed: float
    """The bound, or a wider gap if the solver failed above it."""
    safe: float | None
    """`needed`, if the domain has room for it."""
    failure: Record | None
    """The one at the widest gap."""
    cases_solved: int
    terms: dict[str, float]
    assessment: Assessment | None
    remedies: list[TriedRemedy]
    bound_without_difference: float | None
    """The bound for the other probes, if `difference` and another were asked for."""
