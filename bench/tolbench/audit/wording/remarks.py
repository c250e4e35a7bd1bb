"""One thing that an audit has to say, and the rows that it concerns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Gap, Judged
from tolbench.audit.result_fields import Topic
from tolbench.exact.points import all_rows
from tolbench.iterables import distinct
from tolbench_solvers import Model

_OPTION = re.compile(
    r"(?<=\s)--(fix|params|solver|strict|completed|repro|time-limit|prove|out|column)\b"
    r"(?: SECONDS| DIR| FILE)?"
)


class Remark(NamedTuple):
    topic: Topic
    message: str
    rows: Sequence[str] = ()


def wrong_answer(run: Judged, explanation: str, solution: str | None) -> Remark:
    who = solution or f"{run.answer.solver} ({run.answer.setting.name})"
    rows = [violation.name for violation in run.violations]
    if not rows:
        rows = [conflict.name for conflict in run.conflicts]
    if run.large_m:
        rows.append(run.large_m.row)
    return Remark(Topic.WRONG_ANSWER, f"{who}: {explanation}", rows)


def rows_of(model: Model[mpq], gaps: Sequence[Gap]) -> list[str]:
    rows = all_rows(model)
    return list(distinct(rows[branch.limit.row].name for gap in gaps for branch in gap.branches))


def with_keywords(text: str) -> str:
    """In Python, the commands' options are keywords."""
    text = text.replace("--fix OUT.lp", 'fix="OUT.lp"')
    text = text.replace("--json lists", "the result lists")
    text = text.replace("tolbench solve MODEL", "tolbench.solve_model")
    text = text.replace("tolbench reduce MODEL", "tolbench.reduce_model")
    text = text.replace("--lazy-constraints", "lazy_constraints=True")
    return _OPTION.sub(lambda found: f"{found[1].replace('-', '_')}=", text)
