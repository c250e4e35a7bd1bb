"""A case of a sweep, on a number line."""

from math import isfinite

from tolbench.errors import InputError
from tolbench.output.number_line import NumberLine, Stretch, number_line
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import partition
from tolbench.partition.probes import PROBES
from tolbench.partition.split import Split
from tolbench.results.record import Record
from tolbench.verdicts import Cause
from tolbench_solvers import Tolerances


def drawn_case(record: Record, tolerances: Tolerances | None) -> NumberLine | None:
    """The intervals at its breakpoint. None for a model file, or a row that makes no split."""
    if record.model or record.encoding not in ENCODINGS or record.probe not in PROBES:
        return None
    try:
        split, at = Split.checked(*record.split), record.at or 0.0
    except InputError:
        return None
    if at not in split.breakpoints or len(around := split.around(at).intervals) < 2:
        return None
    intervals = partition(record.formulation, split, record.eps or 0.0, record.delta).intervals
    stretches = [
        Stretch(
            float(intervals[k].low),
            float(intervals[k].high),
            _label(split, k, at),
            f"C{k + 1}" == record.chosen,
        )
        for k in around
    ]
    # Its reach would seem to excuse a failure that tolerance does not explain.
    reach = (
        derived_bound(record.encoding, split, tolerances, [record.probe])
        if tolerances and record.cause not in (Cause.NONE, Cause.BEYOND_TOLERANCE)
        else None
    )
    x = record.x if record.x is not None and isfinite(record.x) else None
    return number_line(stretches, "x", x, reach if reach and isfinite(reach) else None)


def _label(split: Split, k: int, at: float) -> str:
    piece = split.pieces[k]
    below, above = piece.start < at, piece.stop > at
    sense = {(True, False): "<≤", (False, True): ">≥"}.get((below, above), "==")[piece.holds(at)]
    return f"C{k + 1}: x {sense} a"
