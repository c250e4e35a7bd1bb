"""What the judge works from: an answer with its integers rounded, and the standard for it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from gmpy2 import mpq

from tolbench.audit.findings import Gap
from tolbench.exact.points import Point, rounded_point
from tolbench.exact.residuals import Uncertainty, uncertainty_of
from tolbench.exact.result import UNKNOWN, ExactResult
from tolbench.runtime.solve import Answer
from tolbench_solvers import Model, Tolerances


class Standard(NamedTuple):
    """What an answer is held to."""

    seconds: float
    """The limit on each exact computation."""
    reference: ExactResult = UNKNOWN
    """The best that exact arithmetic knows of the optimum."""
    strict: bool = False
    """Whether rounded data is judged as written."""
    gaps: Sequence[Gap] = ()


class RoundedAnswer(NamedTuple):
    """An answer's raw `values`, and the exact `point` that rounding its integers gives."""

    answer: Answer
    values: Sequence[float]
    point: Point
    unsure: Uncertainty

    @classmethod
    def of(cls, model: Model[mpq], answer: Answer) -> Self:
        values = answer.result.values or ()
        unsure = uncertainty_of(model, answer.tolerances, answer.printed.values)
        return cls(answer, values, rounded_point(model, values), unsure)

    @property
    def tolerances(self) -> Tolerances:
        return self.answer.tolerances
