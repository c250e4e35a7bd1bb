"""A solver's tolerances and gaps as its manual gives them, for use without the solver."""

from collections.abc import Mapping
from typing import NamedTuple

from tolbench_solvers.errors import SettingError
from tolbench_solvers.setting import Parameter, Tolerances


class Limit(NamedTuple):
    """A default, and the parameter that changes it, if one does."""

    default: float
    parameter: str = ""

    def under(self, parameters: Mapping[str, Parameter]) -> float:
        for name, value in parameters.items():
            if self.parameter and name.lower() == self.parameter.lower():
                if isinstance(value, str) or not value >= 0:
                    raise SettingError(f"{name} is {value!r}, but must be a number from 0 up")
                return float(value)
        return self.default


class Documented(NamedTuple):
    row: Limit
    integrality: Limit
    optimality: Limit
    relative_gap: Limit
    absolute_gap: Limit
    drop: Limit = Limit(0.0)
    lp_row: Limit | None = None
    """In place of `row`, on a model without integers."""
    relative: bool = False
    rounds_integers: bool = False
    pruning: Limit = Limit(0.0)
    """A share of the objective within which nodes are pruned, whatever the MIP gap is."""
    integrality_at_least_row: bool = False
    """Whether a smaller integrality tolerance is raised to that of the rows."""

    def tolerances(self, parameters: Mapping[str, Parameter], is_lp: bool = False) -> Tolerances:
        row = self.lp_row if is_lp and self.lp_row else self.row
        least = self.row.under(parameters) if self.integrality_at_least_row else 0.0
        return Tolerances(
            row.under(parameters),
            max(self.integrality.under(parameters), least),
            self.relative,
            self.drop.under(parameters),
            self.rounds_integers,
        )
