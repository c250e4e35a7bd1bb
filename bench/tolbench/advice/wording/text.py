"""Advice, for the terminal: the answer first, then each solver's evidence, then the constraints."""

from collections.abc import Sequence
from math import inf

from tolbench.advice.result import Advice, Remedy
from tolbench.advice.wording.sentences import describe_term, interval_lines
from tolbench.formatting import full, listed, short
from tolbench.partition.split import Split
from tolbench.runtime.releases import family


def advice_text(answers: Sequence[Advice], split: Split, formulation: str, encoding: str) -> str:
    blocks = [_answer(answers, split)]
    blocks += [_evidence(advice, split, formulation, encoding) for advice in answers]
    agreeing: dict[tuple[str, ...], list[str]] = {}
    for advice in answers:
        agreeing.setdefault(tuple(advice.constraints), []).append(advice.solver)
    agreeing.pop((), None)
    if agreeing:
        blocks.append(["The binaries mean:", *(f"  {line}" for line in interval_lines(split))])
    if agreeing and encoding.replace("_", "-") == "two-binary":
        blocks[-1].append("  y2 is not a variable: it holds when every other is 0.")
    for lines, solvers in agreeing.items():
        blocks.append([f"Constraints for {listed(solvers)}:", *(f"  {line}" for line in lines)])
    return "\n\n".join("\n".join(block) for block in blocks)


def _answer(answers: Sequence[Advice], split: Split) -> list[str]:
    safe = [advice for advice in answers if advice.safe_eps]
    unsafe = [advice for advice in answers if advice.feas_tol and not advice.safe_eps]
    lines = []
    if safe:
        widest = max(safe, key=lambda advice: advice.safe_eps or 0.0)
        where = listed([advice.solver for advice in safe])
        step = ", the step between integers" * split.integer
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
    now = max(advice.safe_eps or inf for advice in answers)
    on_the_worst = [
        max(remedies, key=lambda remedy: remedy.safe_eps or inf)
        for remedies in zip(*(advice.remedies for advice in answers), strict=True)
        if any(remedy.helps for remedy in remedies)
    ]
    best = min(on_the_worst, key=lambda remedy: remedy.safe_eps or inf, default=None)
    return best if best and (best.safe_eps or inf) < now else None


def _evidence(advice: Advice, split: Split, formulation: str, encoding: str) -> list[str]:
    who = f"{family(advice.solver)} {advice.solver_version}".strip()
    lines = [f"{who}: {f'safe from {_widths(advice)}' if advice.safe_eps else advice.note}"]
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
        lines += [f"  {advice.failure}"] * bool(advice.failure)
        if advice.safe_eps:
            return lines
    else:
        found = "nothing failed"
        if largest := advice.largest_failing:
            symbol, times = "δ" if formulation == "band" else "ε", short(largest / advice.feas_tol)
            found = f"the largest {symbol} that failed was {full(largest)} ({times} τ)"
        lines.append(f"  The derived bound is {short(advice.bound)}. {live}, {found}.")
    weight = advice.terms[advice.dominant_term] / sum(advice.terms.values())
    lines.append(f"  {weight:.0%} of the bound is {describe_term(advice.dominant_term, encoding)}.")
    if (direct := advice.bound_without_difference) and direct < 0.75 * (advice.bound or inf):
        lines.append(
            f"  Unless x is a difference of large variables, the bound is {short(direct)} and "
            "remedies gain more: add --probe pinned --probe pulled --probe hidden."
        )
    if advice.infeasible_fraction:
        lines.append(f"  The gaps rule out {100 * advice.infeasible_fraction:.2g}% of the domain.")
    lines.append("  Remedies:")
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
