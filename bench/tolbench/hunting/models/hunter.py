"""A hunt of whole models: search, group the finds, and reduce one of each group."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil
from threading import Lock
from time import monotonic
from typing import NamedTuple

from tolbench.hunting.bug_report import BugReport, investigate
from tolbench.hunting.models.search import Panel, Searched, search_batch
from tolbench.hunting.reduction.cures import Cures, find_cures
from tolbench.hunting.reduction.reducer import Reducer
from tolbench.hunting.reduction.trials import Find, Trials
from tolbench.iterables import chunked
from tolbench.results.manifest import HuntLog
from tolbench.runtime.pool import Pool

_BATCH_SIZE = 25
_MODELS_IN_A_ROUND = 300
"""The budget is looked at only between rounds, so that the finds do not depend on the cores."""
_SEARCH_SHARE = 0.7
"""The search gets at most this share of the solves and of the time."""
_SOLVES_TO_REDUCE = 500
_SECONDS_TO_REDUCE = 4.0
"""What one reduction usually takes. The search stops early enough to leave that for each group."""
_SOLVES_TO_REPORT = 30
"""Enough to replay a find and try every switch. That is done to group it, and for its report."""
_MOST_TRIED_FOR_A_REPLAY = 3


class Signature(NamedTuple):
    """What makes two finds alike. One bug can show in several ways, so groups may share a cause."""

    solver: str
    fault: str
    message: str
    cured_without_presolve: bool
    first_switch: str

    @classmethod
    def of(cls, find: Find, cures: Cures) -> "Signature":
        switch = str(cures.switches[0]) if cures.switches else ""
        fault = find.fault
        return cls(find.answer.solver, fault.kind, fault.message, cures.without_presolve, switch)


@dataclass
class Group:
    """Like finds, and the report on the one that stands for them."""

    report: BugReport
    trials: Trials
    start: Find
    finished: bool
    """Whether its reduction ran to the end."""
    occurrences: int


@dataclass(kw_only=True)
class ModelHunter:
    pool: Pool
    panel: Panel
    log: HuntLog
    budget: int
    seconds: float
    progress: Callable[[int, int], None] | None
    """Called with the solves done and planned."""
    _started: float = field(default_factory=monotonic)
    _solves: int = 0
    _lock: Lock = field(default_factory=Lock)

    def run(self) -> list[Group]:
        """By solver, and then the most frequent first. What was searched is added to the log."""
        alike = self._search()
        waiting = len(alike)
        share = (self.budget - self._solves) // max(1, len(alike)) - _SOLVES_TO_REPORT

        def reduce(finds: list[Find]) -> Group:
            nonlocal waiting
            with self._lock:
                turns = ceil(waiting / self.pool.size)
                waiting -= 1
            seconds_left = self.seconds - (monotonic() - self._started)
            return self._reduce(finds, solves=share, deadline=monotonic() + seconds_left / turns)

        groups = _merged(self.pool.map(reduce, list(alike.values())))
        order = [info.name for info in self.panel.hunted]
        return sorted(groups, key=lambda g: (order.index(g.trials.info.name), -g.occurrences))

    def _search(self) -> dict[Signature, list[Find]]:
        alike: dict[Signature, list[Find]] = {}
        timeouts: Counter[str] = Counter()
        unconfirmed: Counter[str] = Counter()
        done = 0
        while count := self._next_round(len(alike)):
            chunks = chunked(range(done, done + count), _BATCH_SIZE)
            batches = [range(chunk[0], chunk[-1] + 1) for chunk in chunks]
            for searched, signatures in self.pool.map(self._search_batch, batches):
                timeouts += searched.timeouts
                unconfirmed += searched.unconfirmed
                for find, signature in zip(searched.finds, signatures, strict=True):
                    alike.setdefault(signature, []).append(find)
            done += count
        self.log.searched = {info.name: done for info in self.panel.hunted}
        self.log.timeouts = dict(timeouts)
        self.log.unconfirmed = dict(unconfirmed)
        return alike

    def _next_round(self, groups: int) -> int:
        """How many models to search next."""
        to_reduce = groups * _SECONDS_TO_REDUCE / self.pool.size
        seconds = min(_SEARCH_SHARE * self.seconds, self.seconds - to_reduce)
        if monotonic() - self._started >= seconds:
            self.log.stopped_early = True
            return 0
        solves = min(_SEARCH_SHARE * self.budget, self.budget - groups * _SOLVES_TO_REDUCE)
        wanted = int(solves - self._solves) // len(self.panel.solvers)
        # The budget must hold even if every answer of the round is a find of a new kind.
        left = self.budget - self._solves - groups * _SOLVES_TO_REPORT
        worst = len(self.panel.helpers) + len(self.panel.hunted) * 2 * _SOLVES_TO_REPORT
        return max(0, min(wanted, max(1, left // worst), _MODELS_IN_A_ROUND))

    def _search_batch(self, numbers: range) -> tuple[Searched, list[Signature]]:
        searched = search_batch(self.pool, self.panel, self.log.seed, numbers)
        self._count(searched.solves)
        signatures = []
        for find in searched.finds:
            trials = self._trials_for(find)
            signatures.append(Signature.of(find, find_cures(trials, find, first_only=True)))
            self._count(trials.solves)
        return searched, signatures

    def _reduce(self, finds: Sequence[Find], *, solves: int, deadline: float) -> Group:
        trials = self._trials_for(finds[0])
        smallest = sorted(finds, key=lambda find: find.planted.size)[:_MOST_TRIED_FOR_A_REPLAY]
        start = next(filter(trials.replays, smallest), smallest[0])

        def may_go_on() -> bool:
            if monotonic() >= deadline:
                self.log.stopped_early = True
                return False
            return trials.solves < solves

        reducer = Reducer(trials, start, may_go_on=may_go_on)
        report = investigate(trials, reducer.run())
        self._count(trials.solves)
        return Group(report, trials, start, reducer.finished, len(finds))

    def _trials_for(self, find: Find) -> Trials:
        (info,) = [info for info in self.panel.hunted if info.name == find.answer.solver]
        return Trials(self.pool, info, self.panel.setting)

    def _count(self, solves: int) -> None:
        with self._lock:
            self._solves += solves
            self.log.solves = self._solves
            if self.progress:
                # Where the clock will end the hunt, the solves that it allows are an estimate.
                rate = self._solves / (monotonic() - self._started)
                planned = int(min(self.budget, rate * self.seconds))
                self.progress(self._solves, max(planned, self._solves))


def _merged(groups: Sequence[Group]) -> list[Group]:
    """Groups that turn out alike once they are reduced become one, with the best model of them."""
    alike: dict[Signature, list[Group]] = {}
    for group in groups:
        alike.setdefault(Signature.of(group.report.find, group.report.cures), []).append(group)
    merged = []
    for members in alike.values():
        best = min(members, key=lambda g: (not g.report.replayed, sum(g.report.find.planted.size)))
        best.occurrences = sum(member.occurrences for member in members)
        merged.append(best)
    return merged
