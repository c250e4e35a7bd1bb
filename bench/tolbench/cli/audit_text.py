"""An audit, for the terminal."""

from tolbench.api.audit_results import Audit, Suggestion
from tolbench.cli.terminal import print_table, say
from tolbench.formatting import counted, figure, listed
from tolbench.verdicts import WRONG

_MOST_LINES = 10


def print_audit(audit: Audit) -> None:
    say(f"{audit.file}: {_headline(audit)}\n{_exact(audit)}\n")
    rows = [
        (
            run.solver,
            run.setting + " (incumbent)" * (run.status == "timeout" != run.verdict),
            run.verdict,
            run.cause,
            run.status if run.reported_objective is None else figure(run.reported_objective),
            "" if run.plan_objective is None else figure(run.plan_objective),
        )
        for run in audit.runs
    ]
    if rows:
        print_table(("solver", "setting", "verdict", "cause", "reported", "plan, exactly"), rows, 4)
    for skipped in audit.skipped:
        say(f"Skipped {skipped.solver}: {skipped.reason}")
    for note in audit.notes:
        say(note)
    stories: dict[str, list[str]] = {}
    for run in audit.runs:
        if run.verdict != "sound":
            stories.setdefault(run.explanation, []).append(f"{run.solver} ({run.setting})")
    for explanation, runs in stories.items():
        say(f"\n{listed(runs)}:\n  {explanation}")
    if folders := [run.reproducer for run in audit.runs if run.reproducer]:
        say(f"\nReproducers: {', '.join(folders)}")
    elif any(run.within_tolerance is False for run in audit.runs):
        say("\nAdd --repro DIR to get a reproducer for the bug report.")
    if audit.warnings:
        say("\nWarnings: tolerance could defeat these rows, although no run was caught using them.")
        _print_some(audit.warnings, "  ")
    if audit.suggestions:
        say("\nSuggestions:")
    for suggestion in audit.suggestions:
        say(f"  {suggestion.description} {_outcome(suggestion, audit)}")
        _print_some(suggestion.rows, "      ")


def _headline(audit: Audit) -> str:
    wrong = sum(run.verdict in WRONG for run in audit.runs)
    sound = sum(run.verdict == "sound" for run in audit.runs)
    runs = counted(len(audit.runs), "run")
    if wrong:
        return f"WRONG in {wrong} of {runs}."
    if audit.verdict == "sound":
        return f"sound in {sound} of {runs}" + (
            "." if sound == len(audit.runs) else "; the rest gave no answer."
        )
    return f"undecided. No answer was proven wrong, and {sound} of {runs} proved sound."


def _exact(audit: Audit) -> str:
    if audit.exact_status == "optimal":
        return f"The exact optimum is {figure(audit.exact_objective)}, proven."
    if audit.exact_status == "feasible":
        best = figure(audit.best_objective)
        return f"The best exactly feasible plan found gives {best}. {_gap(audit)}"
    if audit.exact_status == "unknown":
        return f"Exact arithmetic found no solution, and no proof that there is none. {_gap(audit)}"
    return f"The model is exactly {audit.exact_status}, proven."


def _gap(audit: Audit) -> str:
    bound, best = audit.proven_bound, audit.best_objective
    if bound is None:
        return "No bound on the optimum is proven."
    gap = f", a gap of {100 * abs(best - bound) / abs(best):.2g}%" if best else ""
    return f"It is proven that none beats {figure(bound)}{gap}."


def _outcome(suggestion: Suggestion, audit: Audit) -> str:
    if suggestion.confirmed:
        outcome = f"Confirmed: sound in {counted(len(suggestion.sound_on), 're-run')}."
    elif suggestion.not_sound_on:
        outcome = f"Not sound on {listed(suggestion.not_sound_on)}."
    else:
        outcome = "Not re-run in the time allowed."
    if suggestion.exact_status == "infeasible" != audit.exact_status:
        return f"{outcome} It makes the model infeasible."
    moved = suggestion.exact_objective not in (None, audit.exact_objective, audit.best_objective)
    return outcome + f" The optimum becomes {figure(suggestion.exact_objective)}." * moved


def _print_some(lines: list[str], indent: str) -> None:
    for line in lines[:_MOST_LINES]:
        say(indent + line)
    if len(lines) > _MOST_LINES:
        say(f"{indent}and {len(lines) - _MOST_LINES:,} more; --json lists all")
