"""What a hunt tries: a case, in terms that can be drawn and simplified one at a time."""

from typing import NamedTuple

from tolbench.errors import InputError
from tolbench.exact.rationals import tidy
from tolbench.partition.case import Case
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.partition.skips import Skip, position, probe_skip
from tolbench.partition.split import Equal, Split
from tolbench.partition.targets import spot


class Candidate(NamedTuple):
    """The domain is [at − below, at + above]. It is a `band` case when `delta` is set.

    `lure` is 0 for the interval below the breakpoint, 1 for the one that holds it, and 2 for above.
    """

    setting: str
    encoding: str
    probe: str
    at: float
    below: float
    above: float
    eps: float
    delta: float | None
    target_name: str
    lure: int
    equal: str = Equal.OWN.value
    integer: bool = False
    tiers: tuple[float, ...] = ()
    """Further breakpoints, as shares of the way to a bound; negative ones lie below `at`."""

    @property
    def formulation(self) -> str:
        return "gap" if self.delta is None else "band"

    def split(self) -> Split | None:
        points = {self.at}
        for share in self.tiers:
            to_bound = self.above if share > 0 else self.below
            points.add(tidy(self.at + share * to_bound, 6))
        lower = tidy(self.at - self.below)
        upper = tidy(self.at + self.above)
        try:
            return Split.checked(
                lower, sorted(points), upper, equal=self.equal, integer=self.integer
            )
        except InputError:
            return None

    def case(self) -> Case | None:
        """None if the combination makes no sense."""
        if (split := self.split()) is None:
            return None
        eps = INTEGER_STEP if self.integer else self.eps
        where = spot(split, self.at, self.target_name)
        lure = split.around(self.at)[self.lure]
        value = position(self.formulation, split, where, eps=eps, delta=self.delta)
        if isinstance(value, Skip) or lure is None or lure not in where.lures:
            return None
        case = Case(
            formulation=self.formulation,
            encoding=self.encoding,
            probe=self.probe,
            split=split,
            at=self.at,
            eps=eps,
            delta=self.delta,
            target_name=self.target_name,
            target=value,
            lure=lure,
        )
        return None if probe_skip(self.probe, where.target, case.gap) else case
