"""What `reduce` did, or why there was nothing to reduce."""

from collections.abc import Sequence

from gmpy2 import mpq

from tolbench.audit.findings import Judged
from tolbench.audit.wording.answers import explain_run
from tolbench.exact.result import ExactResult
from tolbench.formatting import listed
from tolbench.hunting.reduction.trials import Find
from tolbench.hunting.wording.faults import size_of
from tolbench.runtime.releases import title_of
from tolbench.verdicts import WRONG, Cause, Verdict
from tolbench_solvers import Model, Status


def nothing_to_reduce(model: Model[mpq], run: Judged, reference: ExactResult) -> list[str]:
    solver = title_of(run.answer.solver)
    verdict = run.judgement.verdict
    explanation = explain_run(model, run, reference)
    if run.answer.result.status is Status.TIMEOUT or verdict is Verdict.UNDECIDED:
        lead = f"No fault was shown in {solver}'s answer in the time allowed."
        return [lead, explanation, "Raise --time-limit, or see what tolbench audit finds."]
    if verdict not in WRONG:
        lead = f"{solver}'s answer is right, so there is nothing to reduce."
        if not reference.is_decided:
            lead = f"No fault was found in {solver}'s answer, so there is nothing to reduce."
        return [lead, explanation, "tolbench audit tells whether another run could go wrong."]
    advice = "tolbench audit names the cause, and looks for a repair of the model."
    if run.judgement.cause not in (Cause.BEYOND_TOLERANCE, Cause.NONE):
        lead = f"{solver}'s answer is wrong, but only within its tolerances. That is not a bug."
        return [lead, explanation, advice]
    lead = (
        f"{solver}'s answer is wrong for the numbers as they are written. No exact witness shows "
        "it wrong for the doubles that the solver got, so there is no bug to report."
    )
    return [lead, advice]


def how_far(start: Find, end: Find, solves: int, *, finished: bool) -> str:
    sizes = f"from {size_of(start.planted)} to {size_of(end.planted)}"
    if finished and start.planted.size == end.planted.size:
        return f"The model has {size_of(end.planted)}, and {solves:,} solves found no smaller one."
    if finished:
        return f"The model was reduced {sizes}, in {solves:,} solves."
    return f"The reduction went {sizes} before it was stopped, after {solves:,} solves."


def which_files_replay(files: Sequence[str]) -> str:
    if files:
        return f"The solver's own reader shows the fault on {listed(files)}."
    return "No model file shows the fault through the solver's own reader; its API does."
