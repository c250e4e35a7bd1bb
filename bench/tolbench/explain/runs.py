"""The few sentences at the top of a report, computed from its numbers."""

from collections import Counter
from collections.abc import Sequence

from tolbench.formatting import counted, listed, share, short
from tolbench.iterables import distinct
from tolbench.results.manifest import HuntLog
from tolbench.results.solver_statistics import SolverStatistics
from tolbench.results.thresholds import Threshold


def findings(
    statistics: Sequence[SolverStatistics], thresholds: Sequence[Threshold], above_bound: int
) -> list[str]:
    sentences = [
        _ranking(statistics),
        _reach(statistics),
        _misbehaviour(statistics),
        _bound(thresholds, above_bound),
    ]
    return [sentence for sentence in sentences if sentence]


def hunt_findings(log: HuntLog) -> list[str]:
    sentences = []
    for solver, searched in log.searched.items():
        kinds: Counter[str] = Counter()
        for finding in log.findings:
            if finding.solver == solver:
                kinds[finding.kind.replace("_", " ")] += finding.occurrences
        found = listed([f"{count:,} {kind}" for kind, count in kinds.items()]) or "nothing"
        sentences.append(f"In {counted(searched, 'case')} on {solver}, the hunt found {found}.")
    kept = f"One shrunk case stands for each group of like failures; the seed was {log.seed}."
    return [*sentences, kept + " The time limit cut the hunt short." * log.stopped_early]


def largest_failing(solver_statistics: SolverStatistics) -> str:
    prefix = "≥" if solver_statistics.widest_rung_failed else ""
    return prefix + short(solver_statistics.largest_failing_eps_over_tau)


def _ranking(statistics: Sequence[SolverStatistics]) -> str:
    gapped = all(s.wrong_above_tau.total for s in statistics)
    rates = {s.solver: s.wrong_above_tau if gapped else s.wrong for s in statistics}
    if not rates or not all(rate.total for rate in rates.values()):
        return ""
    what = "wrong answers with the gap above τ" if gapped else "wrong answers"
    best = min(rates.values(), key=lambda rate: rate.fraction)
    worst = max(rates.values(), key=lambda rate: rate.fraction)
    if not worst.hits:
        return f"There were no {what}."
    if best.fraction == worst.fraction:
        each = " each" if len(rates) > 1 else ""
        return f"{listed(list(rates))}{each} gave {share(*best)} {what}."
    fewest, most = (
        listed([name for name, rate in rates.items() if rate.fraction == end.fraction])
        for end in (best, worst)
    )
    return f"{fewest} gave the fewest {what}, {share(*best)}, and {most} the most, {share(*worst)}."


def _reach(statistics: Sequence[SolverStatistics]) -> str:
    failing = [s for s in statistics if (s.largest_failing_eps_over_tau or 0.0) > 1]
    if not failing:
        return ""
    parts = [f"{largest_failing(s)} τ on {s.solver}" for s in failing]
    return f"Taking ε above τ was not enough: cases still failed at {listed(parts)}."


def _misbehaviour(statistics: Sequence[SolverStatistics]) -> str:
    parts = []
    for s in statistics:
        faults = []
        if s.beyond_tolerance.hits:
            faults.append(
                f"went beyond its own tolerance in {counted(s.beyond_tolerance.hits, 'case')}"
            )
        if s.unanswered.hits:
            faults.append(f"gave no answer in {counted(s.unanswered.hits, 'case')}")
        if faults:
            parts.append(f"{s.solver} {listed(faults)}")
    if parts:
        return "; ".join(parts) + "."
    answered = statistics and all(s.wrong.total for s in statistics)
    return "Every case was answered, and within the solver's own tolerance." if answered else ""


def _bound(thresholds: Sequence[Threshold], above_bound: int) -> str:
    if above_bound:
        solvers = listed(distinct(t.solver for t in thresholds if t.failures_above_bound))
        return f"{counted(above_bound, 'case')} failed above the derived bound, on {solvers}."
    if any(t.bound and (t.largest_tested or 0.0) >= t.bound for t in thresholds):
        return (
            "Nothing failed above the derived bound, which tolbench advise gives for your domain."
        )
    return ""
