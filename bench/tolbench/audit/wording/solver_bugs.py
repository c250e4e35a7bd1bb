"""What to do about a wrong answer that nothing in the model explains."""

import re
from collections.abc import Iterator, Sequence

from tolbench.audit.result_fields import AuditRun, Topic
from tolbench.audit.wording.remarks import Remark
from tolbench.iterables import distinct
from tolbench.runtime.releases import family, title_of
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Status


def unexplained_runs(runs: Sequence[AuditRun]) -> list[AuditRun]:
    return [run for run in runs if run.cause is Cause.BEYOND_TOLERANCE]


def newer_and_right(runs: Sequence[AuditRun], wrong: AuditRun) -> str:
    """The newest release of that solver which ran and was right every time; empty if none."""
    same = [run for run in runs if family(run.solver) == family(wrong.solver)]
    failing = {
        r.solver for r in same if r.verdict is not Verdict.SOUND or r.status is Status.TIMEOUT
    }
    right = [run for run in same if run.solver not in failing]
    newest = max(right, key=_release, default=None)
    if newest is None or _release(newest) <= _release(wrong):
        return ""
    return f"{title_of(family(newest.solver))} {newest.solver_version.split()[0]}"


def _release(run: AuditRun) -> tuple[int, ...]:
    """Empty for a version that is not numbered, which is then never called newer."""
    numbered = re.match(r"\d+(?:\.\d+)*", run.solver_version)
    return tuple(map(int, numbered[0].split("."))) if numbered else ()


def bug_notes(runs: Sequence[AuditRun], *, is_held: bool, from_mps: bool) -> Iterator[Remark]:
    """`from_mps` tells whether CBC was given the numbers as the user's MPS file spells them."""
    unexplained = unexplained_runs(runs)
    for solver in distinct(run.solver for run in unexplained):
        wrong = next(run for run in unexplained if run.solver == solver)
        reduce = (
            f"tolbench reduce MODEL --solver {solver if wrong.solver_version else 'NAME'} --out DIR"
        )
        if is_held and wrong.status is Status.FEASIBLE:
            message = "Is this answer of this model, and from a solve that found a feasible point?"
        elif is_held:
            message = (
                "If this is the model that was solved, and with no other parameters, report it to "
                f"the solver's authors. {reduce} makes the model small for that."
            )
        elif newer := newer_and_right(runs, wrong):
            message = f"{title_of(solver)} has a bug that {newer} does not show here, so upgrade."
        elif from_mps and family(solver) == "cbc":
            message = (
                "Report it to CBC's authors with your own MPS file, since it can depend on how the "
                f"numbers are spelled. If it does not, {reduce} makes the model small."
            )
        else:
            message = (
                f"This looks like a bug in {title_of(solver)}, so report it to its authors. "
                f"{reduce} makes the model small for that."
            )
        yield Remark(Topic.SOLVER_BUG, message)
