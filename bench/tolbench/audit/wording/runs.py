"""An audit's runs, as a table and as the explanations that they need."""

from tolbench.audit.result_fields import AuditFields, AuditRun
from tolbench.formatting import figure
from tolbench.verdicts import WRONG, Verdict
from tolbench_solvers import Status

RUN_HEADERS = ("solver", "setting", "verdict", "cause", "reported", "really")


def run_rows(audit: AuditFields) -> list[tuple[str, ...]]:
    """Under `RUN_HEADERS`. Only a wrong answer has a second objective to show."""
    return [
        (
            run.solver,
            run.setting,
            _verdict(run),
            run.cause,
            run.status if run.reported_objective is None else figure(run.reported_objective),
            _exact(run) if run.verdict in WRONG else "",
        )
        for run in audit.runs
    ]


def _verdict(run: AuditRun) -> str:
    """A solve that stopped early is not called sound, however good its incumbent."""
    if run.status in (Status.TIMEOUT, Status.ERROR) and run.verdict is Verdict.SOUND:
        return f"{run.status}, feasible"
    return run.verdict


def _exact(run: AuditRun) -> str:
    if run.plan_objective is not None:
        return figure(run.plan_objective)
    return "infeasible" if run.verdict is Verdict.IMPOSSIBLE else ""


def explanations(audit: AuditFields) -> list[list[AuditRun]]:
    """The runs that need one. Those that fail alike go together, and the first speaks for them."""
    stories: dict[object, list[AuditRun]] = {}
    for run in audit.runs:
        if run.verdict is not Verdict.SOUND or audit.solution:
            rows = frozenset(culprit.row for culprit in run.culprits)
            story = (run.verdict, run.cause, rows) if rows else run.explanation
            stories.setdefault(story, []).append(run)
    return list(stories.values())
