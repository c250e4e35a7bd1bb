"""What `advise` is asked: a split, how it is modelled, and the probes that it must survive."""

from dataclasses import dataclass

from tolbench.partition.bound import derived_bound, needed_by_breakpoint
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.split import Split
from tolbench_solvers import Tolerances

_MOST_SEARCHED = 2
"""The search looks at this many breakpoints, so that its cost does not grow with the tiers."""
_BAND_EPS_OVER_GAP = 2.5
"""The ε for which δ is derived, over the bound of `gap`. It leaves room for the advised 2δ."""


@dataclass(frozen=True)
class Question:
    """The gap in question is ε for `gap`, and δ for `band`, whose ε is `band_eps` or else 2δ."""

    split: Split
    formulation: str
    encoding: str
    probes: tuple[str, ...]
    band_eps: float | None = None
    untested: tuple[str, ...] = ()
    """Probes that count for the bound, but that the solver crashes or hangs on."""

    def widths(self, gap: float) -> tuple[float, float | None]:
        """The ε and δ of a case at this gap."""
        if self.split.integer:
            return max(gap, INTEGER_STEP), None
        if self.formulation != "band":
            return gap, None
        if self.band_eps and self.band_eps > gap:
            return self.band_eps, gap
        return 2 * gap, gap

    def fits(self, gap: float) -> bool:
        eps, _ = self.widths(gap)
        return eps <= self.split.room

    def most_exposed(self, tolerances: Tolerances) -> tuple[float, ...]:
        """The breakpoints at which tolerance reaches furthest, where the search looks."""
        needed = needed_by_breakpoint(
            self.encoding, self.split, tolerances, self.probes, gap=tolerances.row
        )
        return tuple(sorted(needed, key=lambda at: -needed[at])[:_MOST_SEARCHED])

    def bound(self, tolerances: Tolerances) -> float:
        gap = derived_bound(self.encoding, self.split, tolerances, self.probes)
        if self.formulation == "band" and self.fits(gap):
            widest = max(self.band_eps or 0.0, _BAND_EPS_OVER_GAP * gap)
            return derived_bound(
                self.encoding, self.split, tolerances, self.probes, band_eps=widest
            )
        return gap
