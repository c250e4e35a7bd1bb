"""A case of a sweep, on a number line."""

from math import isfinite

from tolbench.errors import InputError
from tolbench.output.number_line import NumberLine, Stretch, number_line
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import partition
from tolbench.partition.probes import is_probe
from tolbench.partition.split import Split
from tolbench.results.record import Record
from tolbench.results.wording import branch_name
from tolbench.verdicts import Cause
from tolbench_solvers import Tolerances


def drawn_case(record: Record, tolerances: Tolerances | None) -> NumberLine | None:
    """The intervals at its breakpoint. None for a model file, or a row that makes no split."""
    if record.model or record.encoding not in ENCODINGS or not is_probe(record.probe):
        return None
    try:
        split = record.split.validated()
    except InputError:
        return None
    at = record.at or 0.0
    if at not in split.breakpoints:
        return None
    around = split.around(at).intervals
    if len(around) < 2:
        return None
    intervals = partition(record.formulation, split, record.eps or 0.0, record.delta).intervals
    stretches = [
        Stretch(
            low=float(intervals[k].low),
            high=float(intervals[k].high),
            label=branch_name(split, k, at),
            is_chosen=f"C{k + 1}" == record.chosen,
        )
        for k in around
    ]
    x = record.x if record.x is not None and isfinite(record.x) else None
    return number_line(stretches, "x", x, _reach(record, split, tolerances), at=at)


def _reach(record: Record, split: Split, tolerances: Tolerances | None) -> float | None:
    """How far tolerance can move x, if that is to be drawn."""
    # Drawing it would seem to excuse a failure that tolerance does not explain.
    if not tolerances or record.cause in (Cause.NONE, Cause.BEYOND_TOLERANCE):
        return None
    bound = derived_bound(record.encoding, split, tolerances, [record.probe])
    return bound if bound and isfinite(bound) else None
