"""One row of cases.csv."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from tolbench.formatting import full
from tolbench.output.csv_text import FORMULA_STARTS, defused, plain_csv_text
from tolbench.partition.probes import surroundings_in
from tolbench.partition.split import Domain, Equal, Split

_FORMULA_LETTERS = frozenset(FORMULA_STARTS)

SplitCells = tuple[float | None, float | None, float | None, str, str, float | None]
"""A row's lower, at, upper, breakpoints, equal and integer.

It is a plain tuple because one is made for every case, and a named one takes longer to make.
"""

CLEARLY_BEYOND = 2
"""A `violation` between 1 and this is on the edge: a solver's own scaling can account for it."""


class Record(NamedTuple):
    """docs/results.md describes the fields. A model file's row leaves the partition's empty."""

    case_id: str
    solver: str
    solver_version: str
    setting: str
    feas_tol: float
    int_tol: float
    formulation: str = ""
    encoding: str = ""
    probe: str = ""
    lower: float | None = None
    at: float | None = None
    upper: float | None = None
    eps: float | None = None
    delta: float | None = None
    eps_over_tau: float | None = None
    target: float | None = None
    lure: str = ""
    intended: str = ""
    expected: str = ""
    status: str = ""
    x: float | None = None
    y1: float | None = None
    y2: float | None = None
    y3: float | None = None
    chosen: str = ""
    verdict: str = ""
    cause: str = ""
    seconds: float | None = None
    target_name: str = ""
    violation: float | None = None
    dropped: int | None = None
    objective: float | None = None
    model: str = ""
    exact_objective: float | None = None
    message: str = ""
    breakpoints: str = ""
    equal: str = ""
    integer: int | None = None
    others: str = ""
    solves: int | None = None

    @property
    def split(self) -> Split:
        cells = (self.lower, self.at, self.upper, self.breakpoints, self.equal, self.integer)
        return split_of(cells)

    @property
    def surroundings(self) -> str:
        """The probe, if it puts other rows of a model around the split."""
        return surroundings_in(self.probe)

    @property
    def values(self) -> dict[str, float]:
        """The raw values of x and the selectors by name; those left out are 0."""
        columns = {"x": self.x, "y1": self.y1, "y2": self.y2, "y3": self.y3}
        values = {name: value for name, value in columns.items() if value is not None}
        for pair in self.others.split():
            name, _, text = pair.partition("=")
            values[name] = float(text)
        return values

    @property
    def domain(self) -> Domain:
        return Domain(self.lower or 0.0, self.at or 0.0, self.upper or 0.0)

    @property
    def in_strip(self) -> bool:
        return not self.expected and not self.model

    @property
    def tests_delta(self) -> bool:
        """Whether δ, rather than ε, is what separates the target from the lure."""
        return self.formulation == "band" and self.target != self.at

    @property
    def tests_eps(self) -> bool:
        return self.formulation in ("gap", "band") and bool(self.expected) and not self.tests_delta

    @property
    def gap(self) -> float:
        """The width of the infeasible strips: δ in `band`, and otherwise ε."""
        return self.delta or self.eps or 0.0

    @property
    def margin(self) -> float:
        """The gap that protects this case."""
        gap = self.delta if self.tests_delta else self.eps
        return gap or 0.0


def breakpoints_cell(split: Split) -> str:
    """Empty for one breakpoint. The brackets keep a spreadsheet from running a leading minus."""
    if len(split.breakpoints) < 2:
        return ""
    numbers = " ".join(map(full, split.breakpoints))
    return f"[{numbers}]"


@lru_cache(maxsize=4096)
def split_of(cells: SplitCells) -> Split:
    """The split that these cells describe. The first release's files lack the last three."""
    lower, at, upper, breakpoints, equal, integer = cells
    points = tuple(map(float, breakpoints.strip("[]").split()))
    if not points:
        points = (at or 0.0,)
    return Split(lower or 0.0, points, upper or 0.0, equal or Equal.OWN.value, integer == 1)


COLUMNS = Record._fields
REQUIRED_COLUMNS = COLUMNS[: COLUMNS.index("seconds") + 1]
NUMBER_COLUMNS = tuple(name for name in COLUMNS if Record.__annotations__[name] is not str)
FREE_TEXT_COLUMNS = ("solver_version", "setting", "model", "message")


def records_text(records: Iterable[Record]) -> str:
    """`csv_text` for the rows of cases.csv. It is quicker, which counts in a large sweep."""
    return plain_csv_text(map(_defused, records))


def _defused(row: Record) -> Sequence[object]:
    # Only four of a record's fields can hold a user's text.
    first_letters = row.solver_version[:1], row.setting[:1], row.model[:1], row.message[:1]
    return row if _FORMULA_LETTERS.isdisjoint(first_letters) else defused(row)
