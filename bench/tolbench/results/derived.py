"""The CSV files that follow from cases.csv."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from tolbench.errors import InputError
from tolbench.iterables import chunked
from tolbench.output.csv_text import csv_text
from tolbench.output.files import replacing, write_atomically
from tolbench.results.files import ABOVE_BOUND, NOT_CORRECT, SUMMARY, THRESHOLDS
from tolbench.results.manifest import Manifest
from tolbench.results.record import COLUMNS, Record, records_text
from tolbench.results.stored_run import StoredRun, shortfall
from tolbench.results.summary import Summariser, Summary, above_bound
from tolbench.results.thresholds import Threshold
from tolbench.verdicts import STORED, Verdict

Feed = Callable[[Iterable[Record]], None]

_GROUP_COLUMNS = ("solver", "setting", "formulation", "encoding", "probe", "model")
_ROWS_AT_ONCE = 2000


def write_derived_files(
    folder: Path, manifest: Manifest, produce: Callable[[Feed], None] | None = None
) -> Summary:
    """`produce` may hand over the rows, in order, as it writes cases.csv; else they are read."""
    run = StoredRun(folder, manifest)
    summariser = Summariser()
    with replacing(folder / NOT_CORRECT) as file:
        file.write(csv_text([COLUMNS]).encode())

        def feed(records: Iterable[Record]) -> None:
            for rows in chunked(records, _ROWS_AT_ONCE):
                summariser.add(rows)
                not_correct = [row for row in rows if row.verdict != Verdict.CORRECT]
                file.write(records_text(not_correct).encode())

        if produce:
            produce(feed)
        else:
            feed(run.records())
        summary = summariser.summary(manifest)
        if missing := shortfall(manifest, summary.cases):
            raise InputError(f"{folder} is {missing}; pass --overwrite to run it again")
    write_atomically(folder / SUMMARY, csv_text(_summary_rows(summary)))
    write_atomically(folder / THRESHOLDS, csv_text([Threshold._fields, *summary.thresholds]))
    write_records(folder / ABOVE_BOUND, above_bound(run.records, summary))
    return summary


def write_records(path: Path, records: Iterable[Record]) -> None:
    with replacing(path) as file:
        file.write(csv_text([COLUMNS]).encode())
        for rows in chunked(records, _ROWS_AT_ONCE):
            file.write(records_text(rows).encode())


def _summary_rows(summary: Summary) -> Iterator[tuple[object, ...]]:
    totals = ("wrong_rate", "beyond_tolerance", "largest_failing_eps_over_tau", "seconds")
    yield (*_GROUP_COLUMNS, "cases", *STORED, *totals)
    for key, tally in summary.groups.items():
        yield (
            *key,
            tally.cases,
            *(tally.verdicts[verdict] for verdict in STORED),
            round(tally.wrong / tally.cases, 6),
            tally.beyond_tolerance,
            tally.largest_failing_eps_over_tau,
            round(tally.seconds, 6),
        )
