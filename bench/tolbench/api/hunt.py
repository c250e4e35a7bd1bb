"""`hunt`: search, group, shrink, and write the findings as a results folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from math import inf
from pathlib import Path
from time import monotonic

from tolbench.errors import InputError
from tolbench.hunting.candidates import Candidate, StopSearch, search, shrink
from tolbench.partition.bound import derived_bound
from tolbench.partition.case import build
from tolbench.results.derived import write_derived_files, write_records
from tolbench.results.files import CASES
from tolbench.results.folder import Existing, check_room, locked, make_room, previous_run
from tolbench.results.manifest import Finding, HuntLog, Manifest, new_manifest, now
from tolbench.results.record import Record
from tolbench.results.thresholds import is_above
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.sweep.batch import record_in_worker
from tolbench.verdicts import FAILED, NO_ANSWER, Cause, Verdict
from tolbench_solvers import SETTINGS

BUDGET = 4500
_LARGEST_BUDGET = 1_000_000
_SEARCH_SHARE = 2 / 3

Signature = tuple[str, str, str]


@dataclass(frozen=True)
class HuntResult:
    """`records` are the shrunk cases, in the order of `manifest.hunt.findings`."""

    folder: Path
    manifest: Manifest
    records: list[Record]


def hunt(
    out: str | Path = "results/hunt",
    *,
    solvers: Sequence[str] = (),
    seed: int = 0,
    budget: int = BUDGET,
    seconds: float | None = None,
    report: bool = True,
    existing: Existing = "refuse",
    progress: Callable[[int, int], None] | None = None,
) -> HuntResult:
    """Spend at most `budget` solves, and `seconds`, shared equally among the solvers."""
    if not 10 <= budget <= _LARGEST_BUDGET:
        raise InputError(f"the budget must be 10 to {_LARGEST_BUDGET:,} solves, not {budget}")
    if seconds is not None and not seconds > 0:
        raise InputError(f"seconds must be positive, not {seconds}")
    folder, log, settings = Path(out), HuntLog(seed=seed), list(SETTINGS.values())
    records: list[Record] = []
    with Pool() as pool:
        found = find_solvers(pool, solvers, settings)
        manifest = new_manifest("hunt", {"seed": seed, "budget": budget}, settings, found)
        identity = manifest.model_dump_json(include={"tolbench_version", "suite", "solvers"})
        manifest.fingerprint = "" if seconds else sha256(identity.encode()).hexdigest()[:32]
        usable = [info for info in found if not info.unavailable]
        share, time_share = budget // len(usable), (seconds or inf) / len(usable)
        with locked(folder):
            old = previous_run(folder)
            if old and manifest.fingerprint and old.fingerprint == manifest.fingerprint:
                existing = "overwrite"  # The same hunt finds the same cases.
            check_room(folder, manifest, existing)
            for place, info in enumerate(usable):

                def tell(solves: int, before: int = place * share) -> None:
                    if progress:
                        progress(before + solves, share * len(usable))

                mine = _Hunter(pool, info, tell).run(log, share, time_share)
                manifest.solvers[info.name].planned = len(mine)
                records += mine
                tell(share)
            make_room(folder, manifest, existing)
            manifest.hunt, manifest.complete, manifest.finished = log, True, now()
            write_records(folder / CASES, records)
            manifest.save(folder)
            write_derived_files(folder, manifest)
            if report:
                from tolbench.api.report import write_report

                write_report(folder)
    return HuntResult(folder, manifest, records)


class _Hunter:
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
                    kind=signature[0],
                    occurrences=len(members),
                )
            )
        return records

    def _signature(self, candidate: Candidate) -> Signature | None:
        """What makes two failures duplicates; None for a case that is not worth reporting."""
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
            case.encoding, case.domain, tolerances, [case.probe], case.delta and case.eps
        )
        kind = _kind(record, is_above(bound, case.gap, record.in_strip))
        return (kind, record.verdict, record.encoding) if kind else None


def _kind(record: Record, above_bound: bool) -> str | None:
    if above_bound:
        return "above_bound"
    if record.verdict in NO_ANSWER or record.verdict == Verdict.FALSE_INFEASIBLE:
        return str(record.verdict)
    return "beyond_tolerance" if record.cause == Cause.BEYOND_TOLERANCE else None
