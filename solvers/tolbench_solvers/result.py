"""What a solver said, unedited."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIMEOUT = "timeout"
    ERROR = "error"
    FEASIBLE = "feasible"
    """A user's answer that makes no claim to be best. No adapter returns it, or the next."""
    INFEASIBLE_OR_UNBOUNDED = "infeasible or unbounded"


WITHOUT_A_POINT = (Status.INFEASIBLE, Status.UNBOUNDED, Status.INFEASIBLE_OR_UNBOUNDED)
"""The claims that there is no optimum."""


class FileResult(NamedTuple):
    """What a solver said of a file that it read itself. `values` are by column name."""

    status: Status
    values: Mapping[str, float] | None = None
    message: str = ""


class Result(NamedTuple):
    """`values` are raw (integers unrounded), in the model's order, and None without a point.

    `dropped` counts the matrix entries that the solver discarded on loading.
    """

    status: Status
    values: Sequence[float] | None = None
    objective: float | None = None
    seconds: float = 0.0
    message: str = ""
    dropped: int = 0
