"""The answer of a sweep: the safe and the largest failing ε on each domain, and what lowers it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import inf
from statistics import geometric_mean
from typing import NamedTuple

import pandas as pd

from tolbench.exact.rationals import tidy
from tolbench.iterables import distinct
from tolbench.partition.bound import derived_bound
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import BASIC_PROBES
from tolbench.partition.safe_split import margin_on
from tolbench.partition.split import Equal, Split
from tolbench.results.frame import SPLIT
from tolbench.results.manifest import Manifest
from tolbench.results.record import split_of
from tolbench.results.seeds import unseeded_name
from tolbench.results.thresholds import Threshold
from tolbench_solvers import Tolerances

_REAL_GAIN = 1.5
"""An encoding is reported as better only if it typically lowers the safe ε by this factor."""


class LastFailure(NamedTuple):
    """The ladder's rungs are far apart, so failure stops somewhere between two gaps."""

    failing: float
    """The widest that failed; 0 if none did."""
    passing: float
    """The next that ran, or the safe ε if that is nearer. Infinite if neither is known."""


class Gaps(NamedTuple):
    safe: float
    """Infinite if no ε that fits is known to be safe."""
    is_measured: bool
    """Whether something failed above the bound, so that `safe` is only where the ladder passed."""
    least_tested: float
    by_setting: dict[str, LastFailure]


class Domain(NamedTuple):
    """One split. Each solver has the worst of its breakpoints and seeds."""

    split: Split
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
    domains: list[Domain]
    """The plainest first."""
    gains: dict[str, Gain]


class Surrounded(NamedTuple):
    """One split's gaps under one probe with surroundings, or alone if `probe` is empty."""

    encoding: str
    probe: str
    domain: Domain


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
    by_split = defaultdict(list)
    for ladder in own:
        by_split[ladder.split].append(ladder)
    domains = [_domain(by_split[split]) for split in sorted(by_split, key=_complication)]
    settings = sorted({unseeded_name(t.setting) for t in own})
    return SafeGaps(encoding, settings, domains, _gains(ladders, encoding, frame, manifest))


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
            rows.append(Surrounded(encoding, probe, _domain(by_probe[probe])))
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
    last = LastFailure(failing, min(ladder.passes_from or inf, safe))
    by_setting = {unseeded_name(ladder.setting): last}
    return Gaps(safe, is_measured, ladder.smallest_tested or 0.0, by_setting)


def _complication(split: Split) -> tuple[bool, bool, float]:
    is_three_way = split.equal == Equal.OWN and len(split.pieces) == 3
    return not is_three_way, any(split.breakpoints), split.upper - split.lower


def _domain(ladders: Sequence[Threshold]) -> Domain:
    """All `ladders` are of one split."""
    worst: dict[str, Gaps] = {}
    for ladder in ladders:
        new = _gaps(ladder)
        old = worst.get(ladder.solver, new)
        by_setting = dict(old.by_setting)
        for setting, last in new.by_setting.items():
            by_setting[setting] = max(by_setting.get(setting, last), last)
        wider = max(old, new, key=lambda gaps: (gaps.safe, gaps.is_measured))
        worst[ladder.solver] = wider._replace(by_setting=by_setting)
    return Domain(ladders[0].split, worst)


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
