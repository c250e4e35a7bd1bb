"""One pass over a run's cases, in little memory: counts and thresholds."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from tolbench.results.manifest import Manifest
from tolbench.results.record import Record
from tolbench.results.thresholds import GroupKey, Threshold, ThresholdFinder, is_above, tested_gaps
from tolbench.verdicts import FAILED, NO_ANSWER, WRONG, Cause, Verdict


@dataclass
class Tally:
    verdicts: Counter[str] = field(default_factory=Counter)
    beyond_tolerance: int = 0
    seconds: float = 0.0
    largest_failing_eps_over_tau: float | None = None
    """Among the cases that ε protects."""

    @property
    def cases(self) -> int:
        return self.verdicts.total()

    @property
    def wrong(self) -> int:
        return sum(self.verdicts[verdict] for verdict in WRONG)

    @property
    def unanswered(self) -> int:
        return sum(self.verdicts[verdict] for verdict in NO_ANSWER)

    def add(self, record: Record) -> None:
        self.verdicts[record.verdict] += 1
        self.seconds += record.seconds or 0.0
        if (record.violation or 0.0) > 1 or record.cause == Cause.BEYOND_TOLERANCE:
            self.beyond_tolerance += 1
        if record.verdict in FAILED and record.tests_eps:
            self._offer(record.eps_over_tau)

    def merge(self, other: "Tally") -> None:
        self.verdicts += other.verdicts
        self.beyond_tolerance += other.beyond_tolerance
        self.seconds += other.seconds
        self._offer(other.largest_failing_eps_over_tau)

    def _offer(self, ratio: float | None) -> None:
        if (ratio or 0.0) > (self.largest_failing_eps_over_tau or 0.0):
            self.largest_failing_eps_over_tau = ratio


@dataclass(frozen=True)
class Summary:
    groups: dict[tuple[str, ...], Tally]
    thresholds: list[Threshold]
    example: Record | None
    """The failure that best shows the problem."""

    @property
    def cases(self) -> int:
        return sum(tally.cases for tally in self.groups.values())

    @property
    def failures_above_bound(self) -> bool:
        return any(threshold.failures_above_bound for threshold in self.thresholds)

    def by_solver(self) -> dict[str, Tally]:
        totals: dict[str, Tally] = defaultdict(Tally)
        for (solver, *_), tally in self.groups.items():
            totals[solver].merge(tally)
        return dict(totals)


class Summariser:
    def __init__(self) -> None:
        self._groups: dict[tuple[str, ...], Tally] = defaultdict(Tally)
        self._finder = ThresholdFinder()
        self._example: Record | None = None
        self._example_rank = (False, False, False, -1.0)

    def add(self, records: Iterable[Record]) -> None:
        for row in records:
            key = (row.solver, row.setting, row.formulation, row.encoding, row.probe, row.model)
            self._groups[key].add(row)
            if not row.model:
                self._finder.add(row)
            if row.verdict in FAILED:
                self._offer_example(row)

    def _offer_example(self, failure: Record) -> None:
        """The best example is a wrong consequence at default settings, despite a wide ε."""
        rank = (
            failure.verdict == Verdict.MISCLASSIFIED,
            failure.tests_eps,
            failure.setting == "default",
            failure.eps_over_tau or 0.0,
        )
        if rank > self._example_rank:
            self._example = failure
            self._example_rank = rank

    def summary(self, manifest: Manifest) -> Summary:
        thresholds = list(self._finder.thresholds(manifest.tolerances_for))
        return Summary(dict(self._groups), thresholds, self._example)


def above_bound(records: Callable[[], Iterable[Record]], summary: Summary) -> Iterator[Record]:
    """The failures that the derived bound says cannot happen within tolerance."""
    bounds = {
        (GroupKey.of(t), t.parameter): t.bound for t in summary.thresholds if t.failures_above_bound
    }
    if not bounds:
        return
    for record in records():
        if record.verdict not in FAILED:
            continue
        key = GroupKey.of(record)
        eps, delta = tested_gaps(record)
        eps_is_above = is_above(bounds.get((key, "eps")), eps, record.in_strip)
        delta_is_above = is_above(bounds.get((key, "delta")), delta, record.in_strip)
        if eps_is_above or delta_is_above:
            yield record
