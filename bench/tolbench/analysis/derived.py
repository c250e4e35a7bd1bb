"""The CSV files that follow from cases.csv."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from tolbench.analysis.digest import Digest, Digester, above_bound
from tolbench.analysis.thresholds import Threshold
from tolbench.chunks import chunked
from tolbench.errors import InputError
from tolbench.store.files import (
    ABOVE_BOUND,
    NOT_CORRECT,
    SUMMARY,
    THRESHOLDS,
    replacing,
    write_atomically,
)
from tolbench.store.manifest import Manifest
from tolbench.store.record import COLUMNS, Record, csv_text
from tolbench.store.stored_run import StoredRun, shortfall
from tolbench.verdicts import Verdict

Feed = Callable[[Iterable[Record]], None]

_GROUP_COLUMNS = ("solver", "setting", "formulation", "encoding", "probe", "model")
_ROWS_AT_ONCE = 2000


def write_derived_files(
    folder: Path, manifest: Manifest, produce: Callable[[Feed], None] | None = None
) -> Digest:
    """`produce` may hand over the rows, in order, as it writes cases.csv; else they are read."""
    run, digester = StoredRun(folder, manifest), Digester()
    with replacing(folder / NOT_CORRECT) as file:
        file.write(csv_text([COLUMNS]).encode())

        def feed(records: Iterable[Record]) -> None:
            for rows in chunked(records, _ROWS_AT_ONCE):
                digester.add(rows)
                file.write(csv_text([row for row in rows if row.verdict != "correct"]).encode())

        if produce:
            produce(feed)
        else:
            feed(run.records())
        digest = digester.digest(manifest)
        if missing := shortfall(manifest, digest.cases):
            raise InputError(f"{folder} is {missing}; pass --overwrite to run it again")
    write_atomically(folder / SUMMARY, csv_text(_summary_rows(digest)))
    write_atomically(folder / THRESHOLDS, csv_text([Threshold._fields, *digest.thresholds]))
    write_records(folder / ABOVE_BOUND, above_bound(run, digest))
    return digest


def write_records(path: Path, records: Iterable[Record]) -> None:
    with replacing(path) as file:
        file.write(csv_text([COLUMNS]).encode())
        for rows in chunked(records, _ROWS_AT_ONCE):
            file.write(csv_text(rows).encode())


def _summary_rows(digest: Digest) -> Iterator[tuple[object, ...]]:
    totals = ("wrong_rate", "beyond_tolerance", "largest_failing_eps_over_tau", "seconds")
    yield (*_GROUP_COLUMNS, "cases", *Verdict, *totals)
    for key, tally in digest.groups.items():
        yield (
            *key,
            tally.cases,
            *(tally.verdicts[verdict] for verdict in Verdict),
            round(tally.wrong / tally.cases, 6),
            tally.beyond_tolerance,
            tally.largest_failing_eps_over_tau,
            round(tally.seconds, 6),
        )
