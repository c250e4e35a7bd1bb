"""An answer as a file or a library states it, before it is matched with a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tolbench.errors import InputError
from tolbench_solvers import Parameter, Status
from tolbench_solvers.result import WITHOUT_A_POINT


class Digits(NamedTuple):
    """What printing keeps of a number."""

    significant: int = 0
    """0 for all."""
    smallest: float = 0.0
    """The least that any value may be off by, zeros included."""
    decimals: int = 0
    """Places that a number with a fraction was rounded to; 0 if it was not."""


EXACT = Digits()


class Entry(NamedTuple):
    """`key` is a variable's name, or its column. `line` is 0 where there are no lines."""

    key: str | int
    text: str
    line: int = 0


@dataclass(frozen=True)
class Solution:
    solver: str = ""
    status: Status = Status.FEASIBLE
    entries: Sequence[Entry] = ()
    objective: str = ""
    digits: Digits | None = None
    """None if they must be told from the numbers."""
    omits_zeros: bool = False
    rounds_integers: bool = False
    """Besides any rounding by the solver."""
    is_informal: bool = False
    """Whether anyone may have written it, so that what it leaves out or rounds is not known."""
    gap: float = 0.0
    """The relative MIP gap that it reports."""
    columns: int | None = None
    """How many variables it says that its model has."""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    notes: Sequence[str] = ()
    """What the user should know of how it was read."""


class BadSolution(ValueError):
    def __init__(self, problem: str, line: int = 0) -> None:
        super().__init__(problem)
        self.line = line


def without_its_claim(solution: Solution, narrowing: str) -> Solution:
    """For a solve in which `narrowing` may have ruled out points that the model allows."""
    if solution.status in WITHOUT_A_POINT:
        raise InputError(
            f"the solve ended without a solution under {narrowing}, which cannot be checked"
        )
    note = f"It was solved with {narrowing}, so it is not held to be optimal for the model alone."
    return replace(solution, status=Status.FEASIBLE, notes=[*solution.notes, note])


def without_a_point(said: str) -> BadSolution:
    return BadSolution(f"it holds no solution; its status is {said.strip()[:80]!r}")
