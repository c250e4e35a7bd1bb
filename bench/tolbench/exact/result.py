"""What an exact engine concludes."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.exact.points import Point


class ExactStatus(StrEnum):
    """The first three are proven. `feasible` has a point but no proof that it is best."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"


class ExactResult(NamedTuple):
    status: ExactStatus
    objective: mpq | None = None
    point: Point | None = None
    bound: mpq | None = None
    """No feasible point has a better objective. It is proven, and None if nothing is."""
    prover: str = ""
    """Whose proof the status is, if it is not our own."""

    @property
    def proven(self) -> mpq | None:
        """The objective, if it is proven optimal."""
        return self.objective if self.status is ExactStatus.OPTIMAL else None

    @property
    def proven_by(self) -> str:
        return (self.prover or "tolbench") if self.is_decided else ""

    @property
    def is_decided(self) -> bool:
        return self.status not in (ExactStatus.FEASIBLE, ExactStatus.UNKNOWN)


UNKNOWN = ExactResult(ExactStatus.UNKNOWN)


class Prices(NamedTuple):
    """The weight of each row, and each column's bound, in an LP's certificate."""

    rows: Sequence[mpq]
    columns: Sequence[mpq]
    infeasibility: mpq | None
    """By how much the weighted rows contradict each other, if they do."""
