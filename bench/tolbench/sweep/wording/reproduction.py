"""Whether a stored answer recurred, in words."""

from tolbench.results.record import Record
from tolbench.runtime.releases import family
from tolbench.sweep.rerun import has_recurred
from tolbench.verdicts import Verdict

ONE_PLAIN_SOLVE = "The sweep checked and cut off this case's answers, but this is one plain solve."


def recurrence(recorded: Record, fresh: Record, version: str) -> str:
    what = "answer" if recorded.verdict == Verdict.CORRECT else "failure"
    handle = f"a fresh {family(recorded.solver)} {version} handle"
    if version != recorded.solver_version:
        handle += f" (it was recorded on {recorded.solver_version})"
    if has_recurred(recorded, fresh):
        return f"The {what} recurred on {handle}."
    chose = f", choosing {fresh.chosen}" if fresh.chosen else ""
    return f"The {what} does not recur on {handle}: the verdict there is {fresh.verdict}{chose}."
