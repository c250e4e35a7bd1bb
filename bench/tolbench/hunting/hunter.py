"""One solver's hunt: search, group the failures, and shrink one of each group."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from tolbench.hunting.candidates import Candidate, StopSearch, search, shrink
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


class Signature(NamedTuple):
    """What makes two failures duplicates."""

    kind: str
    verdict: str
    encoding: str


class Hunter:
    """Every case gets a fresh handle, so that what is found can be reproduced."""

    def __init__(self, pool: Pool, info: SolverInfo, tell: Callable[[int], None]) -> None:
        self._pool, self._info, self._tell = pool, info, tell
        self._records: dict[Candidate, Record] = {}

    def run(self, log: HuntLog, budget: int, seconds: float) -> list[Record]:
        started = monotonic()
        groups: dict[Signature, list[Candidate]] = {}

        def may_solve(solves: float, share_of_time: float) -> bool:
            in_time = monotonic() - started < share_of_time * seconds
            log.stopped_early |= not in_time
            return in_time and len(self._records) < solves

        def visit(candidate: Candidate) -> None:
            if not may_solve(budget * _SEARCH_SHARE, _SEARCH_SHARE):
                raise StopSearch
            if candidate not in self._records and (signature := self._signature(candidate)):
                groups.setdefault(signature, []).append(candidate)

        search(self._info, log.seed, visit, 5 * budget)
        log.searched[self._info.name] = len(self._records)
        records = []
        for place, (signature, members) in enumerate(sorted(groups.items())):
            limit = len(self._records) + (budget - len(self._records)) // (len(groups) - place)

            def still_fails(
                c: Candidate, limit: int = limit, wanted: Signature = signature
            ) -> bool:
                return may_solve(limit, 1.0) and self._signature(c) == wanted

            record = self._records[shrink(members[0], still_fails)]
            records.append(record)
            log.findings.append(
                Finding(
                    case_id=record.case_id,
                    solver=record.solver,
                    kind=signature.kind,
                    occurrences=len(members),
                )
            )
        return records

    def _signature(self, candidate: Candidate) -> Signature | None:
        """None for a case that is not worth reporting."""
        info, case = self._info, candidate.case()
        if case is None or candidate.setting not in info.tolerances:
            return None
        setting, tolerances = SETTINGS[candidate.setting], info.tolerances[candidate.setting]
        if candidate not in self._records:
            self._records[candidate] = record_in_worker(self._pool, info, setting, build(case))[0]
            self._tell(len(self._records))
        record = self._records[candidate]
        if record.verdict not in FAILED:
            return None
        bound = derived_bound(
            case.encoding, case.split, tolerances, [case.probe], case.delta and case.eps
        )
        kind = _kind(record, is_above(bound, case.gap, record.in_strip))
        return Signature(kind, record.verdict, record.encoding) if kind else None


def _kind(record: Record, above_bound: bool) -> str | None:
    if above_bound:
        return "above_bound"
    if record.verdict in NO_ANSWER or record.verdict == Verdict.FALSE_INFEASIBLE:
        return str(record.verdict)
    return str(record.cause) if record.cause == Cause.BEYOND_TOLERANCE else None
