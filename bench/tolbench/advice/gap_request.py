"""The gap that `add_split` is asked for: the option that gives it, or how far off the best is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tolbench.advice.expression import Term
from tolbench.partition.safe_split import ENCODINGS_TRIED, Option, choose, drift_of, options
from tolbench.partition.split import Split
from tolbench_solvers import Tolerances

_TIGHTEST = 1e-9
"""The tolerances that a refusal suggests, as `advise` does. Its wording gives this number."""


class Shortfall(NamedTuple):
    """The least safe gap of a request that cannot be met, and which changes would meet it."""

    least_gap: float
    staging_is_enough: bool
    tight_tolerances_are_enough: bool


@dataclass(frozen=True)
class GapRequest:
    terms: Sequence[Term]
    split: Split
    solver: str
    """Empty if the gap must be safe on every built-in solver."""
    tolerances: Tolerances
    encodings: Sequence[str]
    eps: float | None

    def option(self) -> Option | None:
        return choose(self._options(), self.split, self.eps)

    def shortfall(self) -> Shortfall:
        wanted = self.eps or self.split.room
        tight = replace(self.tolerances, row=_TIGHTEST, integrality=_TIGHTEST)
        return Shortfall(
            least_gap=self._least_gap(),
            staging_is_enough=replace(self, encodings=ENCODINGS_TRIED)._least_gap() <= wanted,
            tight_tolerances_are_enough=replace(self, tolerances=tight)._least_gap() <= wanted,
        )

    def _least_gap(self) -> float:
        return min(option.bound for option in self._options())

    def _options(self) -> Iterator[Option]:
        drift = drift_of(self.terms, self.split, self.tolerances)
        return options(
            self.split, self.tolerances, solver=self.solver, drift=drift, encodings=self.encodings
        )
