"""One solver's hunt: search, group the failures, and shrink one of each group."""

from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic
from typing import NamedTuple

from tolbench.hunting.splits.candidates import Candidate
from tolbench.hunting.splits.search import StopSearch, search
from tolbench.hunting.splits.shrinking import shrink
from tolbench.partition.bound import derived_bound
from tolbench.partition.case import build
from tolbench.results.case_rows import record_in_worker
from tolbench.results.manifest import Finding, HuntLog
from tolbench.results.record import Record
from tolbench.results.thresholds import is_above
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import Pool
from tolbench.verdicts import FAILED, NO_ANSWER, Cause, Verdict
from tolbench_solvers import SETTINGS

_SEARCH_SHARE = 2 / 3
"""The search gets this share of the solves and of the time, and shrinking gets the rest."""
_DRAWS_PER_SOLVE = 5
"""A draw that repeats another or makes no sense is not solved, so more draws are allowed."""


class Signature(NamedTuple):
    """What makes two failures duplicates."""

    kind: str
    verdict: str
    encoding: str


class Hunter:
    """Every case gets a fresh handle, so that what is found can be reproduced."""

    def __init__(
        self,
        pool: Pool,
        info: SolverInfo,
        log: HuntLog,
        *,
        budget: int,
        seconds: float,
        progress: Callable[[int], None],
    ) -> None:
        """The `seconds` count from now. `progress` is called with the solves done so far."""
        self._pool = pool
        self._info = info
        self._log = log
        self._budget = budget
        self._seconds = seconds
        self._progress = progress
        self._started = monotonic()
        self._records: dict[Candidate, Record] = {}

    def run(self) -> list[Record]:
        """One shrunk case for each group of failures. The groups are added to the log."""
        groups = self._search()
        self._log.searched[self._info.name] = len(self._records)
        records = []
        for place, (signature, members) in enumerate(sorted(groups.items())):
            # The solves that are left are shared equally among the groups that are left.
            share = (self._budget - len(self._records)) // (len(groups) - place)
            record = self._shrink(members[0], signature, share)
            records.append(record)
            self._log.findings.append(
                Finding(
                    case_id=record.case_id,
                    solver=record.solver,
                    kind=signature.kind,
                    occurrences=len(members),
                )
            )
        return records

    def _search(self) -> dict[Signature, list[Candidate]]:
        groups: dict[Signature, list[Candidate]] = {}

        def visit(candidate: Candidate) -> None:
            if not self._may_solve(self._budget * _SEARCH_SHARE, share_of_time=_SEARCH_SHARE):
                raise StopSearch
            if candidate not in self._records and (signature := self._signature(candidate)):
                groups.setdefault(signature, []).append(candidate)

        search(self._info, self._log.seed, visit, _DRAWS_PER_SOLVE * self._budget)
        return groups

    def _shrink(self, failing: Candidate, signature: Signature, solves: int) -> Record:
        limit = len(self._records) + solves

        def still_fails(candidate: Candidate) -> bool:
            if not self._may_solve(limit, share_of_time=1.0):
                return False
            return self._signature(candidate) == signature

        return self._records[shrink(failing, still_fails)]

    def _may_solve(self, limit: float, *, share_of_time: float) -> bool:
        """Whether time is left, and fewer than `limit` solves are done. Logs a lack of time."""
        if monotonic() - self._started >= share_of_time * self._seconds:
            self._log.stopped_early = True
            return False
        return len(self._records) < limit

    def _signature(self, candidate: Candidate) -> Signature | None:
        """None for a case that is not worth reporting."""
        case = candidate.case()
        if case is None or candidate.setting not in self._info.tolerances:
            return None
        if candidate not in self._records:
            setting = SETTINGS[candidate.setting]
            self._records[candidate], _ = record_in_worker(
                self._pool, self._info, setting, build(case)
            )
            self._progress(len(self._records))
        record = self._records[candidate]
        if record.verdict not in FAILED:
            return None
        tolerances = self._info.tolerances[candidate.setting]
        band_eps = case.eps if case.delta else None
        bound = derived_bound(
            case.encoding, case.split, tolerances, [case.probe], band_eps=band_eps
        )
        kind = _kind(record, is_above(bound, case.gap, record.in_strip))
        return Signature(kind, record.verdict, record.encoding) if kind else None


def _kind(record: Record, above_bound: bool) -> str | None:
    if above_bound:
        return "above_bound"
    if record.verdict in NO_ANSWER or record.verdict == Verdict.FALSE_INFEASIBLE:
        return str(record.verdict)
    return str(record.cause) if record.cause == Cause.BEYOND_TOLERANCE else None


def hunt_splits(
    pool: Pool,
    solvers: Sequence[SolverInfo],
    log: HuntLog,
    *,
    budget: int,
    seconds: float,
    progress: Callable[[int, int], None] | None,
) -> list[Record]:
    """The shrunk cases of each solver, which gets an equal share of the solves and the time."""
    share = budget // len(solvers)
    time_share = seconds / len(solvers)

    def show_progress(earlier_solves: int, solves: int) -> None:
        if progress:
            progress(earlier_solves + solves, share * len(solvers))

    records = []
    for place, info in enumerate(solvers):
        show = partial(show_progress, place * share)
        hunter = Hunter(pool, info, log, budget=share, seconds=time_share, progress=show)
        records += hunter.run()
        show(share)
    return records
