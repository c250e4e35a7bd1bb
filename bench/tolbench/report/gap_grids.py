"""The report's tables of which ε to use, and of where failure stops."""

from collections.abc import Sequence
from math import inf

from tolbench.exact.rationals import tidy
from tolbench.formatting import counted, full, listed, short, with_minus_sign
from tolbench.partition.probes import strength_of
from tolbench.partition.safe_split import margin_on
from tolbench.partition.split import Equal, Split
from tolbench.report.grids import Cell, Grid
from tolbench.results.files import THRESHOLDS
from tolbench.results.safe_gaps import Domain, Gain, Gaps, LastFailure, SafeGaps, Surrounded
from tolbench.results.wording import setting_name

_ROWS_ON_THE_FIRST_SCREEN = 5
_MOST_DOMAINS = 100
_MOST_SURROUNDED = 30
_MEASURED = " * Something failed above the bound, so this is only the ε from which all passed."
_RANGES = (
    "Below each safe ε is where the last failure lies. The ε that ran are far apart, so it is a "
    "range: from the widest that failed to the next that passed."
)
_SURROUNDINGS = {
    "gated": "behind M = {}",
    "batched": "fed in batches of {}",
    "scaled": "scaled by {}",
    "neighbour": "beside a split on ±{}",
    "chained": "flowing into a stock of {}",
}


def answer_grid(answer: SafeGaps, solvers: list[str]) -> Grid:
    """Only the safe ε, and in words that need no other part of the page."""
    shown = answer.domains[:_ROWS_ON_THE_FIRST_SCREEN]
    rows = [(_label(d.split), [(_safe(d.gaps.get(s)), "") for s in solvers]) for d in shown]
    if set(answer.settings) <= {"default", "no-presolve"}:
        setting = "default tolerances"
        setting += ", presolve on or off" if len(answer.settings) > 1 else ""
    else:
        setting = f"the setting {listed(answer.settings)}"
    rows_used = "the usual rows" if answer.encoding == "hull" else f"the {answer.encoding} encoding"
    note = (
        f"Use this ε or more. It assumes {setting}, and {rows_used}: a binary for each branch, "
        "with the bounds of x as big Ms. It also assumes that no other big M or large coefficient "
        "acts on x. For other bounds run tolbench advise, and for a whole model tolbench audit."
    )
    return Grid("Which ε to use", note + (_MEASURED if _has_a_measured_gap(shown) else ""), rows)


def domains_grid(answer: SafeGaps, solvers: list[str]) -> Grid:
    shown = answer.domains[:_MOST_DOMAINS]
    rows = [(_label(d.split), [_gaps_cell(d.gaps.get(s)) for s in solvers]) for d in shown]
    note = f"With the {answer.encoding} encoding, and the probes that ran. {_RANGES}"
    if any(margin_on(solver, answer.encoding) > 1 for solver in solvers):
        note += " CBC gets a margin, since it can fail above the bound with staged."
    if _has_a_measured_gap(shown):
        note += _MEASURED
    if len(answer.domains) > len(shown):
        note += f" These are the first {len(shown)} splits, and {THRESHOLDS} has all."
    if answer.gains:
        rows.append(("Best other encoding", [_gain_cell(answer.gains.get(s)) for s in solvers]))
        note += " The last row is how many times smaller the safe ε gets, as a geometric mean."
    return Grid("Every split, and where its failures stop", note, rows)


def surroundings_grid(surrounded: list[Surrounded], solvers: list[str]) -> Grid | None:
    if not surrounded:
        return None
    rows = []
    for encoding, probe, domain in surrounded[:_MOST_SURROUNDED]:
        where = "alone"
        if probe:
            name = probe.partition(":")[0]
            where = f"{_SURROUNDINGS[name].format(short(strength_of(probe)))} ({name})"
        label = f"{_bounds(domain.split)} {where}, {encoding} encoding"
        rows.append((label, [_gaps_cell(domain.gaps.get(solver)) for solver in solvers]))
    note = f"For the narrowest split that ran with other rows around it. {_RANGES}"
    if _has_a_measured_gap([row.domain for row in surrounded]):
        note += _MEASURED
    if len(surrounded) > len(rows):
        note += f" The first {len(rows)} rows of {len(surrounded):,} are shown."
    return Grid("Which ε to use inside a model", f"{note} {THRESHOLDS} has every split.", rows)


def _number(value: float) -> str:
    """Without thousands separators, since a comma also parts the two bounds."""
    text = full(value)
    if abs(value) >= 1e6 and float(f"{value:.3g}") == value:
        text = f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    return with_minus_sign(text)


def _bounds(split: Split) -> str:
    return f"x in [{_number(split.lower)}, {_number(split.upper)}]"


def _label(split: Split) -> str:
    *others, last = map(_number, split.breakpoints)
    where = f"{len(others) + 1} points" if len(others) > 2 else listed([*others, last])
    shape = {Equal.BELOW: " into ≤ and >", Equal.ABOVE: " into < and ≥"}.get(Equal(split.equal), "")
    return f"{_bounds(split)}, split at {where}{shape}"


def _has_a_measured_gap(domains: Sequence[Domain]) -> bool:
    all_gaps = [gaps for domain in domains for gaps in domain.gaps.values()]
    return any(gaps.is_measured and gaps.safe < inf for gaps in all_gaps)


def _safe(gaps: Gaps | None) -> str:
    if gaps is None:
        return "not run"
    if gaps.safe == inf:
        return "none"
    return f"{short(gaps.safe)}*" if gaps.is_measured else short(gaps.safe)


def _gaps_cell(gaps: Gaps | None) -> Cell:
    if gaps is None:
        return _safe(gaps), ""
    if any(last.failing for last in gaps.by_setting.values()):
        ranges = [f"{_setting(name)}: {_range(last)}" for name, last in gaps.by_setting.items()]
        return _safe(gaps), "\n".join(ranges)
    if gaps.least_tested > gaps.safe:
        return _safe(gaps), f"not tested below {short(gaps.least_tested)}"
    return _safe(gaps), "nothing failed"


def _setting(name: str) -> str:
    return "presolve on" if name == "default" else setting_name(name)


def _range(last: LastFailure) -> str:
    if not last.failing:
        return "nothing failed"
    if last.passing == inf:
        return f"{short(last.failing)} or more"
    return f"{short(last.failing)} to {short(last.passing)}"


def _gain_cell(gain: Gain | None) -> Cell:
    if gain is None:
        return "no gain", ""
    typical = short(tidy(gain.typical, 2))
    most = short(tidy(gain.most, 2))
    return f"{gain.encoding}: {typical}×", f"up to {most}×, on {counted(gain.domains, 'split')}"
