"""An audit's warnings, in words: its witnesses and its unsafe gaps."""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.findings import Findings, Judged
from tolbench.audit.result_fields import Topic
from tolbench.audit.wording.gaps import gap_warnings
from tolbench.audit.wording.remarks import Remark
from tolbench.audit.wording.violations import details, solver_of
from tolbench.formatting import figure
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Model


def warnings_of(findings: Findings) -> Iterator[Remark]:
    model = findings.model
    told = {violation.name for run in findings.wrong for violation in run.violations}
    is_known = any(run.judgement.cause is not Cause.BEYOND_TOLERANCE for run in findings.wrong)
    for witness in findings.search.witnesses:
        fresh = [violation for violation in witness.violations if violation.name not in told]
        if is_known:
            # Only a leak through a further row adds to what has been said.
            fresh = [v for v in fresh if v.switch and v.switch.leaks and not witness.crossings]
            if not fresh:
                continue
        is_known = True
        rows = [violation.name for violation in fresh]
        told.update(rows)
        yield _exposed(model, witness._replace(violations=tuple(fresh)), rows)
    yield from gap_warnings(findings)


def _exposed(model: Model[mpq], witness: Judged, rows: list[str]) -> Remark:
    if witness.judgement.verdict is Verdict.IMPOSSIBLE:
        outcome = "a plan that is exactly infeasible"
    elif witness.judgement.verdict is Verdict.WRONG_VALUES:
        outcome = "wrong values"
    else:
        cost = witness.completion.objective if witness.completion else None
        outcome = f"a plan that really gives {figure(cost)}"
    reported = f"{witness.answer.result.objective or 0.0:.9g}"
    lead = (
        f"{solver_of(witness.answer)} may report {reported} with {outcome}, within its tolerances."
    )
    return Remark(
        Topic.EXPOSED, " ".join([lead, *details(model, witness, returned="may return")]), rows
    )
