"""Advice, for the terminal: the answer first, then each solver's evidence, then the constraints."""

from collections.abc import Sequence
from math import inf

from tolbench.advice.result import Advice, Remedy
from tolbench.advice.wording.sentences import describe_term, interval_lines
from tolbench.formatting import full, listed, short
from tolbench.partition.split import Split
from tolbench.runtime.releases import family

_HINT_BELOW = 0.75
"""Leaving out `difference` is suggested only if that takes the bound below this share."""
_ASSUMES = (
    "This assumes that no other row moves x further than the probes do. A big M, a large",
    "coefficient or a wider split nearby can. For the gap inside your model, run tolbench audit.",
)


def advice_text(answers: Sequence[Advice], split: Split, formulation: str, encoding: str) -> str:
    blocks = [_answer(answers, split)]
    if any(advice.safe_eps for advice in answers):
        blocks.append(list(_ASSUMES))
    blocks += [_evidence(advice, split, formulation, encoding) for advice in answers]
    # Solvers that agree share one copy of the constraints.
    agreeing: dict[tuple[str, ...], list[str]] = {}
    for advice in answers:
        if advice.constraints:
            agreeing.setdefault(tuple(advice.constraints), []).append(advice.solver)
    if agreeing:
        blocks.append(_meaning_of_binaries(split, encoding))
    for lines, solvers in agreeing.items():
        blocks.append([f"Constraints for {listed(solvers)}:", *(f"  {line}" for line in lines)])
    return "\n\n".join("\n".join(block) for block in blocks)


def _meaning_of_binaries(split: Split, encoding: str) -> list[str]:
    lines = ["The binaries mean:", *(f"  {line}" for line in interval_lines(split))]
    if encoding.replace("_", "-") == "two-binary":
        lines.append("  y2 is not a variable: it holds when every other is 0.")
    return lines


def _answer(answers: Sequence[Advice], split: Split) -> list[str]:
    safe = [advice for advice in answers if advice.safe_eps]
    unsafe = [advice for advice in answers if advice.feas_tol and not advice.safe_eps]
    lines = []
    if safe:
        widest = max(safe, key=lambda advice: advice.safe_eps or 0.0)
        where = listed([advice.solver for advice in safe])
        step = ", the step between integers" if split.integer else ""
        lines.append(f"Use {_widths(widest)}{step}. It is safe on {where}.")
    if unsafe:
        subject = "The step of 1 is not" if split.integer else "No ε that fits is"
        lines.append(f"{subject} safe on {listed([advice.solver for advice in unsafe])}.")
    checked = [advice for advice in answers if advice.feas_tol]
    if not checked:
        return ["No solver could answer this."]
    if rejecting := [advice.solver for advice in checked if advice.eps_is_safe is False]:
        lines.append(f"Your ε is not safe on {listed(rejecting)}.")
    elif checked[0].eps_is_safe:
        lines.append("Your ε is safe.")
    if best := _best_remedy(checked):
        lines.append(f"To be safe from {_widths(best)}, {best.description}.")
    return lines


def _best_remedy(answers: Sequence[Advice]) -> Remedy | None:
    """The remedy that leaves the smallest gap on all the solvers together, if one helps."""
    # Each solver lists the same remedies in the same order, and the widest gap is the one to use.
    helpful: list[Remedy] = []
    for on_each_solver in zip(*(advice.remedies for advice in answers), strict=True):
        if any(remedy.helps for remedy in on_each_solver):
            helpful.append(max(on_each_solver, key=_eps_needed))
    best = min(helpful, key=_eps_needed, default=None)
    if best is None or _eps_needed(best) >= max(map(_eps_needed, answers)):
        return None
    return best


def _eps_needed(answer: Advice | Remedy) -> float:
    return answer.safe_eps or inf


def _evidence(advice: Advice, split: Split, formulation: str, encoding: str) -> list[str]:
    who = f"{family(advice.solver)} {advice.solver_version}".strip()
    headline = f"safe from {_widths(advice)}" if advice.safe_eps else advice.note
    lines = [f"{who}: {headline}"]
    if advice.feas_tol is None:
        return lines
    if advice.safe_eps and advice.note:
        lines.append(f"  Caution: {advice.note}.")
    if advice.eps_note:
        lines.append(f"  Your {advice.eps_note}")
    live = f"In {advice.cases_solved:,} solves, presolve on and off"
    if split.integer:
        outcome = "one failed" if advice.failure else "none failed"
        lines.append(f"  Tolerance can move x by {short(advice.bound)}. {live}, {outcome}.")
        if advice.failure:
            lines.append(f"  {advice.failure}")
        if advice.safe_eps:
            return lines
    else:
        outcome = _largest_failure(advice.largest_failing, advice.feas_tol, formulation)
        lines.append(f"  The derived bound is {short(advice.bound)}. {live}, {outcome}.")
    return lines + _about_the_bound(advice, encoding) + _remedy_lines(advice)


def _largest_failure(gap: float | None, tau: float, formulation: str) -> str:
    if not gap:
        return "nothing failed"
    symbol = "δ" if formulation == "band" else "ε"
    return f"the largest {symbol} that failed was {full(gap)} ({short(gap / tau)} τ)"


def _about_the_bound(advice: Advice, encoding: str) -> list[str]:
    weight = advice.terms[advice.dominant_term] / sum(advice.terms.values())
    lines = [f"  {weight:.0%} of the bound is {describe_term(advice.dominant_term, encoding)}."]
    direct = advice.bound_without_difference
    if direct and direct < _HINT_BELOW * (advice.bound or inf):
        lines.append(
            f"  Unless x is a difference of large variables, the bound is {short(direct)} and "
            "remedies gain more: add --probe pinned --probe pulled --probe hidden."
        )
    if advice.infeasible_fraction:
        lines.append(f"  The gaps rule out {100 * advice.infeasible_fraction:.2g}% of the domain.")
    return lines


def _remedy_lines(advice: Advice) -> list[str]:
    lines = ["  Remedies:"]
    lines += [f"    {remedy.description}: {_outcome(remedy)}" for remedy in advice.remedies]
    if advice.safe_eps is None and not any(remedy.helps for remedy in advice.remedies):
        lines.append(
            "    None is enough alone: combine them, or leave more room beside each breakpoint."
        )
    return lines


def _widths(answer: Advice | Remedy) -> str:
    delta = f" with δ = {full(answer.safe_delta)}" if answer.safe_delta else ""
    return f"ε = {full(answer.safe_eps or 0.0)}{delta}"


def _outcome(remedy: Remedy) -> str:
    if not remedy.confirmed:
        return remedy.note
    return f"{_widths(remedy)}, {'confirmed' if remedy.helps else 'no real gain'}"
