"""The answer of a sweep: the safe and the largest failing ε on each domain, and what lowers it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import ceil, inf, log10
from statistics import geometric_mean
from typing import NamedTuple

import pandas as pd

from tolbench.exact.rationals import tidy
from tolbench.iterables import distinct
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import BASIC_PROBES
from tolbench.partition.safe_split import margin_on
from tolbench.partition.split import Split
from tolbench.results.frame import SPLIT
from tolbench.results.manifest import Manifest
from tolbench.results.record import split_of
from tolbench.results.seeds import unseeded_name
from tolbench.results.thresholds import Threshold
from tolbench_solvers import Tolerances

_MOST_ROWS = 16
_BAND_DECADES = (0, 1, 2, 4, 40)
"""Ever coarser ways to group domains, tried until the table fits. 0 groups only equal sizes."""
_REAL_GAIN = 1.5
"""An encoding is reported as better only if it typically lowers the safe ε by this factor."""


class Gaps(NamedTuple):
    safe: float
    """Infinite if no ε that fits is known to be safe."""
    failing: float
    """0 if nothing failed."""
    is_measured: bool
    """Whether something failed above the bound, so that `safe` is only where the ladder passed."""
    least_tested: float = 0.0


class Band(NamedTuple):
    """Domains of like width and |a|. Each solver has the worst of their gaps."""

    width: float
    at: float
    domains: int
    gaps: dict[str, Gaps]


class Gain(NamedTuple):
    """By what factor an encoding lowers the safe ε: typically, and at most."""

    encoding: str
    typical: float
    most: float
    domains: int


class SafeGaps(NamedTuple):
    encoding: str
    settings: list[str]
    bands: list[Band]
    gains: dict[str, Gain]


class Surrounded(NamedTuple):
    """One split's gaps under one probe with surroundings, or alone if `probe` is empty."""

    encoding: str
    probe: str
    band: Band


def preferred(names: Collection[str], favourite: str) -> str:
    return favourite if favourite in names else next(iter(names))


def gap_ladders(thresholds: Sequence[Threshold]) -> list[Threshold]:
    """Those of ε for a continuous x, in `gap` if the run has it."""
    rows = [t for t in thresholds if t.parameter == "eps" and t.largest_tested and not t.integer]
    if of_gap := [t for t in rows if t.formulation == "gap"]:
        return of_gap
    return [t for t in rows if t.formulation == "band"]


def safe_gaps(
    thresholds: Sequence[Threshold], frame: pd.DataFrame, manifest: Manifest
) -> SafeGaps | None:
    ladders = _under_usual_settings(gap_ladders(thresholds))
    if not ladders:
        return None
    encoding = preferred([t.encoding for t in ladders], "hull")
    own = [t for t in ladders if t.encoding == encoding]
    for decades in _BAND_DECADES:
        bands = _bands(own, decades)
        if len(bands) <= _MOST_ROWS:
            break
    settings = sorted({unseeded_name(t.setting) for t in own})
    return SafeGaps(encoding, settings, bands, _gains(ladders, encoding, frame, manifest))


def surrounded_gaps(thresholds: Sequence[Threshold]) -> list[Surrounded]:
    """For each encoding, on the narrowest split that ran with surroundings, which matter most."""
    ladders = _under_usual_settings(gap_ladders(thresholds))
    rows = []
    for encoding in distinct(t.encoding for t in ladders if t.surroundings):
        own = [t for t in ladders if t.encoding == encoding]
        splits = [t.split for t in own if t.surroundings]
        split = min(splits, key=lambda split: split.upper - split.lower)
        by_probe = defaultdict(list)
        for ladder in own:
            if ladder.split == split:
                by_probe[ladder.surroundings].append(ladder)
        for probe in sorted(by_probe, key=bool):
            rows.append(Surrounded(encoding, probe, _band(by_probe[probe])))
    return rows


def _under_usual_settings(ladders: Sequence[Threshold]) -> list[Threshold]:
    """Default tolerances with presolve on and off, or else the first setting that ran."""
    if not ladders:
        return []
    setting = preferred([unseeded_name(t.setting) for t in ladders], "default")
    usual = {setting, "no-presolve"} if setting == "default" else {setting}
    return [t for t in ladders if unseeded_name(t.setting) in usual]


def _gaps(ladder: Threshold) -> Gaps:
    failing = ladder.largest_failing or 0.0
    is_measured = ladder.bound is None or failing >= ladder.bound
    if is_measured:
        safe = ladder.passes_from
    else:
        safe = tidy((ladder.bound or 0.0) * margin_on(ladder.solver, ladder.encoding))
    if not safe or safe > ladder.split.room:
        safe = inf
    return Gaps(safe, failing, is_measured, ladder.smallest_tested or 0.0)


def _bands(ladders: Sequence[Threshold], decades: int) -> list[Band]:
    grouped = defaultdict(list)
    for ladder in ladders:
        width_class = _size_class(ladder.upper - ladder.lower, decades)
        at_class = _size_class(_largest_breakpoint(ladder), decades)
        grouped[width_class, at_class].append(ladder)
    return [_band(grouped[classes]) for classes in sorted(grouped)]


def _size_class(size: float, decades: int) -> float:
    if not size:
        return -inf
    if not decades:
        return size
    return ceil(log10(size) / decades)


def _largest_breakpoint(ladder: Threshold) -> float:
    """Tiers count once, by their largest breakpoint."""
    return max(map(abs, ladder.split.breakpoints))


def _band(ladders: Sequence[Threshold]) -> Band:
    worst: dict[str, Gaps] = {}
    for ladder in ladders:
        old = worst.get(ladder.solver, Gaps(0.0, 0.0, False))
        new = _gaps(ladder)
        worst[ladder.solver] = max(old, new)._replace(failing=max(old.failing, new.failing))
    return Band(
        width=max(ladder.upper - ladder.lower for ladder in ladders),
        at=max(map(_largest_breakpoint, ladders)),
        domains=len({ladder.split for ladder in ladders}),
        gaps=worst,
    )


def _gains(
    ladders: Sequence[Threshold], usual: str, frame: pd.DataFrame, manifest: Manifest
) -> dict[str, Gain]:
    """For each solver, the encoding that gains most over `usual`, if any gains enough."""
    ratios = _safe_eps_ratios(ladders, usual, frame, manifest)
    best: dict[str, Gain] = {}
    for (solver, encoding), factors in sorted(ratios.items()):
        gain = Gain(encoding, geometric_mean(factors), max(factors), len(factors))
        to_beat = best[solver].typical if solver in best else _REAL_GAIN
        if gain.typical >= to_beat:
            best[solver] = gain
    return best


def _safe_eps_ratios(
    ladders: Sequence[Threshold], usual: str, frame: pd.DataFrame, manifest: Manifest
) -> dict[tuple[str, str], list[float]]:
    """By solver and encoding, the safe ε of `usual` over that encoding's, on each split."""
    probes = _probes_run(frame)
    by_place: dict[tuple[str, Split], dict[str, list[Threshold]]] = defaultdict(dict)
    for ladder in ladders:
        if ladder.encoding in ENCODINGS and ladder.bound:
            by_encoding = by_place[ladder.solver, ladder.split]
            by_encoding.setdefault(ladder.encoding, []).append(ladder)
    ratios = defaultdict(list)
    for (solver, split), by_encoding in by_place.items():
        if usual not in by_encoding:
            continue
        for encoding in by_encoding.keys() - {usual}:
            tolerances = manifest.tolerances_for(solver, by_encoding[usual][0].setting)
            assert tolerances
            # Both encodings are held to the probes that both ran, or the bounds would differ.
            shared = probes[encoding, split] & probes[usual, split] & set(BASIC_PROBES)
            old = _safe_eps(by_encoding[usual], tolerances, shared)
            new = _safe_eps(by_encoding[encoding], tolerances, shared)
            if max(old, new) < inf:
                ratios[solver, encoding].append(old / new)
    return ratios


def _probes_run(frame: pd.DataFrame) -> defaultdict[tuple[str, Split], set[str]]:
    """By encoding and split, the probes of the cases that test ε."""
    probes = defaultdict(set)
    combinations = frame.loc[frame["tests_eps"], ["encoding", "probe", *SPLIT]].drop_duplicates()
    for encoding, probe, *cells in combinations.itertuples(index=False):
        probes[encoding, split_of(tuple(cells))].add(probe)
    return probes


def _safe_eps(ladders: Sequence[Threshold], tolerances: Tolerances, probes: set[str]) -> float:
    """For one solver, encoding and split: the derived bound, or more if a case failed above it."""
    first = ladders[0]
    bound = derived_bound(first.encoding, first.split, tolerances, probes)
    derived = bound * margin_on(first.solver, first.encoding)
    measured = [gaps.safe for gaps in map(_gaps, ladders) if gaps.is_measured]
    return max(derived, *measured, 0.0)
