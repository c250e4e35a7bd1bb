"""Advice, for the terminal."""

from tolbench.api.advice_results import Advice, Remedy
from tolbench.explain.advice import TERMS
from tolbench.formatting import full, short


def advice_text(advice: Advice, formulation: str) -> str:
    who = f"{advice.solver} {advice.solver_version}".strip()
    headline = f"safe from {_widths(advice)}" if advice.safe_eps else advice.note
    lines = [f"{who}: {headline}"]
    if advice.feas_tol is None:
        return lines[0]
    symbol = "δ" if formulation == "band" else "ε"
    if advice.safe_eps and advice.note:
        lines.append(f"  Caution: {advice.note}.")
    if advice.eps_note:
        lines.append(f"  Your {advice.eps_note}")
    checked = f"{advice.cases_solved} solves, presolve on and off"
    if advice.largest_failing:
        times = short(advice.largest_failing / advice.feas_tol)
        found = f"the largest {symbol} that failed was {full(advice.largest_failing)} ({times} τ)"
    else:
        found = "nothing failed"
    lines.append(f"  Derived bound {short(advice.bound)}; live ({checked}), {found}.")
    weight = advice.terms[advice.dominant_term] / sum(advice.terms.values())
    lines.append(f"  Dominant term ({weight:.0%}): {TERMS[advice.dominant_term]}.")
    if advice.infeasible_fraction is not None:
        lines.append(
            f"  The gaps make {100 * advice.infeasible_fraction:.2g}% of the domain infeasible."
        )
    lines.append("  Remedies:")
    lines += [f"    {remedy.description}: {_outcome(remedy)}" for remedy in advice.remedies]
    if advice.safe_eps is None and not any(remedy.helps for remedy in advice.remedies):
        lines.append("    None is enough alone: combine them, or move a bound further from a.")
    if advice.constraints:
        lines += ["  Constraints:", *(f"    {line}" for line in advice.constraints)]
    return "\n".join(lines)


def _widths(answer: Advice | Remedy) -> str:
    delta = f" with δ = {full(answer.safe_delta)}" if answer.safe_delta else ""
    return f"ε = {full(answer.safe_eps or 0.0)}{delta}"


def _outcome(remedy: Remedy) -> str:
    if not remedy.confirmed:
        return remedy.note
    return f"{_widths(remedy)}, {'confirmed' if remedy.helps else 'no real gain'}"
