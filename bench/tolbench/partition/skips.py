"""Which combinations make no sense as a case. Sweeps, hunts and `advise` all ask here."""

from enum import StrEnum

from tolbench.partition.intervals import partition
from tolbench.partition.probes import probe_named
from tolbench.partition.split import Split
from tolbench.partition.targets import Spot, Target, place


class Skip(StrEnum):
    """The reasons, as run.json stores them."""

    NO_SUCH_TARGET = "the formulation has no such target"
    NOT_IN_SPLIT = "the split has no such target at that breakpoint"
    INTEGER_FORMULATION = "an integer x takes only the gap formulation"
    DELTA_TOO_WIDE = "δ is not below ε"
    EPS_TOO_WIDE = "ε is wider than the domain"
    GAPS_OVERLAP = "the gaps of two breakpoints overlap"
    EMPTY_STRIP = "no double lies in the strip"
    EMPTY_INTERVAL = "no double lies in the interval"
    CANNOT_HOLD = "the probe cannot hold x in a strip"
    GAP_TOO_SMALL = "the gap is too small for the probe"


def position(
    formulation: str, split: Split, where: Spot, *, eps: float, delta: float | None
) -> float | Skip:
    """Where the target puts x, or why it cannot."""
    if split.integer and formulation != "gap":
        return Skip.INTEGER_FORMULATION
    if formulation not in where.target.formulations:
        return Skip.NO_SUCH_TARGET
    if not where.lures:
        return Skip.NOT_IN_SPLIT
    if delta is not None and delta >= eps:
        return Skip.DELTA_TOO_WIDE
    if eps > split.room:
        piece = split.tightest
        inner = piece.start in split.breakpoints and piece.stop in split.breakpoints
        return Skip.GAPS_OVERLAP if inner else Skip.EPS_TOO_WIDE
    if not where.target.side:
        return where.at
    if (value := place(where, partition(formulation, split, eps, delta))) is None:
        return Skip.EMPTY_STRIP if where.target.in_strip else Skip.EMPTY_INTERVAL
    return value


def probe_skip(probe: str, target: Target, gap: float) -> Skip | None:
    kind = probe_named(probe)
    if not kind.forces and target.in_strip:
        return Skip.CANNOT_HOLD
    return Skip.GAP_TOO_SMALL if gap < kind.smallest_gap else None
