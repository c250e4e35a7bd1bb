"""Which combinations make no sense as a case. Sweeps, hunts and `advise` all ask here."""

from enum import StrEnum

from tolbench.partition.intervals import Domain, partition
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import Target, place


class Skip(StrEnum):
    """The reasons, as run.json stores them."""

    NO_SUCH_TARGET = "the formulation has no such target"
    DELTA_TOO_WIDE = "δ is not below ε"
    EPS_TOO_WIDE = "ε is wider than the domain"
    EMPTY_STRIP = "no double lies in the strip"
    CANNOT_HOLD = "the probe cannot hold x in a strip"
    GAP_TOO_SMALL = "the gap is too small for the probe"


def position(
    formulation: str, domain: Domain, eps: float, delta: float | None, target: Target
) -> float | Skip:
    """Where `target` puts x, or why it cannot."""
    if skip := gap_skip(formulation, domain.room, eps, delta, target):
        return skip
    value = place(target, partition(formulation, domain, eps, delta))
    return Skip.EMPTY_STRIP if value is None else value


def gap_skip(
    formulation: str, room: float, eps: float, delta: float | None, target: Target
) -> Skip | None:
    if formulation not in target.formulations:
        return Skip.NO_SUCH_TARGET
    if delta is not None and delta >= eps:
        return Skip.DELTA_TOO_WIDE
    return Skip.EPS_TOO_WIDE if eps > room else None


def probe_skip(probe: str, target: Target, gap: float) -> Skip | None:
    if not PROBES[probe].forces and target.in_strip:
        return Skip.CANNOT_HOLD
    return Skip.GAP_TOO_SMALL if gap < PROBES[probe].smallest_gap else None
