"""The fields of a plan, which `solve --json` prints."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeVar

from tolbench.verdicts import Verdict

V = TypeVar("V")


class PlanStatus(StrEnum):
    """Unless the plan is `proven`, the first three rest on the solver's word."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FEASIBLE = "feasible"
    """It stopped early, with an exactly feasible solution."""
    UNKNOWN = "unknown"


class Values(dict[str, V]):
    """By name. The variables of a library's model serve as keys too."""

    name_of: Callable[[Any], str | None] | None = None

    def _name(self, key: Any) -> str | None:
        if isinstance(key, str):
            return key
        return self.name_of(key) if self.name_of else None

    def __getitem__(self, key: Any) -> V:
        if (name := self._name(key)) is None:
            raise KeyError(key)
        return super().__getitem__(name)

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(self._name(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._name(key) or "", default)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy leaves the library's model behind, which seldom can be pickled."""
        return Values, (dict(self),)


@dataclass(frozen=True)
class PlanFields:
    """`Plan` without its way of printing, so that the wording can depend on it."""

    file: str
    solver: str
    solver_version: str
    status: PlanStatus
    proven: bool
    """Whether an exact engine proved the status."""
    proven_by: str
    objective: float | None
    exact_fraction: str | None
    values: Values[float]
    """The nearest doubles. It is empty without a solution."""
    exact_values: Values[str]
    """As fractions."""
    solves: int
    cuts: int
    seconds: float
    stopped_by: str
    """Empty, or time_limit, interrupted, solver_failed or check_failed."""
    first_verdict: Verdict | None
    """The audit's verdict on the solver's first answer, if it solved the model as given."""
    first_explanation: str
    notes: list[str]
    solution_file: str | None
