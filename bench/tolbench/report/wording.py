"""A report's sentences: the headlines at its top, and the notes on what it left out."""

from collections import Counter
from collections.abc import Mapping, Sequence

from tolbench.exact.rationals import tidy
from tolbench.formatting import counted, listed, share, short
from tolbench.iterables import distinct
from tolbench.results.files import FINDS
from tolbench.results.manifest import HuntLog, Manifest
from tolbench.results.profiles import FEWEST_DOMAINS, Lead, Profile, leads, reversals
from tolbench.results.solver_statistics import Rate, SolverStatistics
from tolbench.results.thresholds import Threshold
from tolbench.runtime.releases import title_of


def on_the_solvers(
    *,
    statistics: Sequence[SolverStatistics],
    thresholds: Sequence[Threshold],
    above_bound: int,
    profiles: Sequence[Profile],
    bugs: Mapping[str, Rate],
) -> list[str]:
    """Which solver to trust with what."""
    usual = [p for p in profiles if p.setting in ("default", "no-presolve")] or profiles[:1]
    sentences = [
        _bound(thresholds, above_bound),
        *map(ranking, usual),
        _reversal(usual),
        _misbehaviour(statistics),
        in_whole_models(bugs),
    ]
    return [sentence for sentence in sentences if sentence]


def _reversal(profiles: Sequence[Profile]) -> str:
    if len(profiles) < 2:
        return ""
    pairs = [f"{title_of(a)} and {title_of(b)}" for a, b in reversals(*profiles)]
    if not pairs:
        return ""
    return f"On average, presolve reverses the order of {', and of '.join(pairs)}."


def in_whole_models(bugs: Mapping[str, Rate]) -> str:
    """`bugs` counts the model files with a wrong answer that no tolerance explains."""
    if not bugs:
        return ""
    parts = [f"{hits:,} of {total:,} on {title_of(s)}" for s, (hits, total) in bugs.items()]
    return (
        f"No ε prevents a solver's bugs. Of the suite's model files, {listed(parts)} show one. "
        "That is no ranking, since it depends on the choice of files."
    )


def hunt_findings(log: HuntLog) -> list[str]:
    if log.kind == "models":
        return _model_findings(log)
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
    if log.stopped_early:
        kept += " The time limit cut the hunt short."
    return [*sentences, kept]


def _model_findings(log: HuntLog) -> list[str]:
    sentences = []
    for solver, searched in log.searched.items():
        mine = [finding for finding in log.findings if finding.solver == solver]
        faults = sum(finding.occurrences for finding in mine)
        sentence = f"In {counted(searched, 'generated model')}, {title_of(solver)} gave "
        if mine:
            sentence += f"{counted(faults, 'answer')} that no tolerance explains, "
            sentence += f"in {counted(len(mine), 'group')}."
        else:
            sentence += "no answer that was shown to be a bug."
        if unconfirmed := log.unconfirmed.get(solver):
            sentence += f" {unconfirmed:,} more looked wrong, but had no clear, exact witness."
        if timeouts := log.timeouts.get(solver):
            sentence += f" {counted(timeouts, 'solve')} reached the time limit."
        sentences.append(sentence)
    kept = f"The seed was {log.seed}."
    if log.findings:
        kept = (
            f"Each group has one reduced bug report in {FINDS}/; groups may share a cause. {kept}"
        )
    if log.stopped_early:
        kept += " The hunt ended when its time was up."
    return [*sentences, kept]


def largest_failing(solver_statistics: SolverStatistics) -> str:
    prefix = "≥" if solver_statistics.widest_rung_failed else ""
    return prefix + short(solver_statistics.largest_failing_eps_over_tau)


def ranking(profile: Profile) -> str:
    where = {"default": "With presolve on", "no-presolve": "With presolve off"}.get(
        profile.setting, f"Under {profile.setting}"
    )
    count = len(profile.thresholds)
    if count < FEWEST_DOMAINS:
        text = f"{where}, the solvers are not ranked: "
        text += f"that takes {FEWEST_DOMAINS} domains, not {count}."
        if profile.unsettled:
            text += f" On {profile.unsettled:,} more, one failed at its widest ε."
        return text
    found = leads(profile)
    if not found:
        return f"{where}, no solver clearly copes with a smaller ε than another."
    pairs = len(profile.solvers) * (len(profile.solvers) - 1) // 2
    rest = "" if len(found) == pairs else " No other order is clear."
    return f"{where}, {_leads(found)}.{rest}"


def _leads(found: Sequence[Lead]) -> str:
    """One clause for each solver that is ahead of any, the largest lead first."""
    behind: dict[str, list[str]] = {}
    for lead in sorted(found, key=lambda lead: -lead.factor):
        factor = short(tidy(lead.factor, 2))
        behind.setdefault(lead.ahead, []).append(f"{title_of(lead.behind)} (by {factor}× or more)")
    (first, beaten), *others = behind.items()
    clauses = [f"{title_of(first)} copes with a smaller ε than {listed(beaten)}"]
    clauses += [f"{title_of(ahead)} than {listed(names)}" for ahead, names in others]
    return "; ".join(clauses)


def chance(by_seed: Mapping[str, Rate]) -> str:
    if not by_seed:
        return ""
    parts = [f"{share(*rate)} on {title_of(solver)}" for solver, rate in by_seed.items()]
    return f"Of the verdicts that were repeated, another seed changed {listed(parts)}."


def failures_above_tau(statistics: Sequence[SolverStatistics]) -> str:
    failing = [s for s in statistics if (s.largest_failing_eps_over_tau or 0.0) > 1]
    if not failing:
        return ""
    parts = [f"{largest_failing(s)} τ on {title_of(s.solver)}" for s in failing]
    return f"Taking ε above τ is not enough: under some setting, cases failed at {listed(parts)}."


def _misbehaviour(statistics: Sequence[SolverStatistics]) -> str:
    sentences = []
    if refused := counts_by_solver({s.solver: s.false_infeasible.hits for s in statistics}):
        sentences.append(f"Feasible models called infeasible: {refused}.")
    if beyond := counts_by_solver({s.solver: s.beyond_tolerance.hits for s in statistics}):
        sentences.append(f"Answers beyond the solver's own tolerance: {beyond}.")
    if unanswered := counts_by_solver({s.solver: s.unanswered.hits for s in statistics}):
        sentences.append(f"Cases with no answer: {unanswered}.")
    if sentences:
        return " ".join([*sentences, "These count all settings."])
    if statistics and all(s.wrong.total for s in statistics):
        return "Every case was answered, and within the solver's own tolerance."
    return ""


def counts_by_solver(counts: Mapping[str, int]) -> str:
    """As in "3 on HiGHS and 5 on SCIP". Counts of 0 are left out."""
    return listed([f"{count:,} on {title_of(solver)}" for solver, count in counts.items() if count])


def _bound(thresholds: Sequence[Threshold], above_bound: int) -> str:
    if above_bound:
        solvers = listed(distinct(title_of(t.solver) for t in thresholds if t.failures_above_bound))
        cases = counted(above_bound, "case")
        return f"The safe ε did not always hold: {cases} failed at or above it, on {solvers}."
    if any(t.bound and (t.largest_tested or 0.0) >= t.bound for t in thresholds):
        return "At the safe ε or above, no solver got a split wrong, under any setting."
    return ""


def left_out(manifest: Manifest, unshared: int) -> list[str]:
    """`unshared` counts the cases that not every solver ran."""
    notes = [
        f"{title_of(name)} did not run: {why}." for name, why in manifest.skipped_solvers.items()
    ]
    if manifest.withheld_solvers:
        notes.append(
            f"{counted(manifest.withheld_solvers, 'solver')} whose licence bars publishing "
            "benchmark results."
        )
    if unshared:
        notes.append(
            f"{counted(unshared, 'case')} that not every solver ran, from the side-by-side table "
            "and the plots of rates and counts."
        )
    for name, entry in manifest.solvers.items():
        if entry.skipped:
            reasons = "; ".join(f"{why} ({count:,})" for why, count in entry.skipped.items())
            notes.append(f"Skipped on {title_of(name)}: {reasons}.")
    if manifest.worker_restarts:
        notes.append(
            f"{counted(manifest.worker_restarts, 'worker')} died or hung and was replaced."
        )
    return notes
