"""The few sentences at the top of a report, computed from its numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence

from tolbench.exact.rationals import tidy
from tolbench.formatting import counted, listed, share, short
from tolbench.iterables import distinct
from tolbench.results.manifest import HuntLog
from tolbench.results.profiles import FEWEST_DOMAINS, Profile, leads
from tolbench.results.solver_statistics import Rate, SolverStatistics
from tolbench.results.thresholds import Threshold
from tolbench.runtime.releases import title_of


def findings(
    statistics: Sequence[SolverStatistics],
    thresholds: Sequence[Threshold],
    above_bound: int,
    profiles: Sequence[Profile],
    by_seed: Mapping[str, Rate],
) -> list[str]:
    sentences = [
        _reach(statistics),
        _bound(thresholds, above_bound),
        ranking(profiles[0]) if profiles else "",
        _chance(by_seed),
        _misbehaviour(statistics),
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
        sentences.append(
            f"In {counted(searched, 'case')} on {title_of(solver)}, the hunt found {found}."
        )
    kept = f"One shrunk case stands for each group of like failures; the seed was {log.seed}."
    return [*sentences, kept + " The time limit cut the hunt short." * log.stopped_early]


def largest_failing(solver_statistics: SolverStatistics) -> str:
    prefix = "≥" if solver_statistics.widest_rung_failed else ""
    return prefix + short(solver_statistics.largest_failing_eps_over_tau)


def ranking(profile: Profile) -> str:
    domains, found = counted(len(profile.thresholds), "domain"), leads(profile)
    where = "At default settings" if profile.setting == "default" else f"Under {profile.setting}"
    if len(profile.thresholds) < FEWEST_DOMAINS:
        return (
            f"{where}, the solvers are not ranked: that takes {FEWEST_DOMAINS} domains, not "
            f"{len(profile.thresholds)}."
            + f" On {profile.unsettled:,} more, one failed at its widest ε."
            * bool(profile.unsettled)
        )
    if not found:
        return f"{where}, no ranking of the solvers survives resampling the {domains}."
    behind: dict[str, list[str]] = {}
    for lead in sorted(found, key=lambda lead: -lead.factor):
        factor = short(tidy(lead.factor, 2))
        behind.setdefault(lead.ahead, []).append(f"{title_of(lead.behind)} ({factor}×)")
    (first, beaten), *others = behind.items()
    parts = [f"{title_of(first)} passes from a smaller ε than {listed(beaten)}"]
    parts += [f"{title_of(ahead)} than {listed(names)}" for ahead, names in others]
    is_total = len(found) == len(profile.solvers) * (len(profile.solvers) - 1) // 2
    rest = "" if is_total else "; no other order does"
    return f"{where}, {'; '.join(parts)}. That survives resampling the {domains}{rest}."


def _chance(by_seed: Mapping[str, Rate]) -> str:
    parts = [f"{share(*rate)} on {title_of(solver)}" for solver, rate in by_seed.items()]
    return (
        f"Of the verdicts that were repeated, another seed changed {listed(parts)}."
        if parts
        else ""
    )


def _reach(statistics: Sequence[SolverStatistics]) -> str:
    failing = [s for s in statistics if (s.largest_failing_eps_over_tau or 0.0) > 1]
    if not failing:
        return ""
    parts = [f"{largest_failing(s)} τ on {title_of(s.solver)}" for s in failing]
    return f"Taking ε above τ was not enough: cases still failed at {listed(parts)}."


def _misbehaviour(statistics: Sequence[SolverStatistics]) -> str:
    sentences = []
    for what, rates in (
        ("Answers beyond the solver's own tolerance", [s.beyond_tolerance for s in statistics]),
        ("Cases with no answer", [s.unanswered for s in statistics]),
    ):
        pairs = zip(statistics, rates, strict=True)
        if parts := [f"{rate.hits:,} on {title_of(s.solver)}" for s, rate in pairs if rate.hits]:
            sentences.append(f"{what}: {listed(parts)}.")
    if sentences:
        return " ".join(sentences)
    answered = statistics and all(s.wrong.total for s in statistics)
    return "Every case was answered, and within the solver's own tolerance." if answered else ""


def _bound(thresholds: Sequence[Threshold], above_bound: int) -> str:
    if above_bound:
        solvers = listed(distinct(title_of(t.solver) for t in thresholds if t.failures_above_bound))
        return f"{counted(above_bound, 'case')} failed above the derived bound, on {solvers}."
    if any(t.bound and (t.largest_tested or 0.0) >= t.bound for t in thresholds):
        return (
            "Nothing failed above the derived bound, which tolbench advise gives for your domain."
        )
    return ""
