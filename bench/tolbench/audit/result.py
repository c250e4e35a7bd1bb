"""What an audit returns: its fields, which print as the command's text."""

import re
from dataclasses import dataclass
from typing import Any

from tolbench.audit.result_fields import AuditFields

_OPTION = re.compile(
    r"(?<=\s)--(fix|params|solver|strict|completed|repro|time-limit)\b(?: SECONDS| DIR)?"
)


@dataclass(frozen=True)
class Audit(AuditFields):
    """`exact_objective` is set only when proven; `best_objective` belongs to an exact point."""

    # The imports wait until they are needed, since rich and Jinja are slow to load.
    def __str__(self) -> str:
        from tolbench.audit.wording.text import audit_text

        return _with_keywords(audit_text(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from tolbench.audit.wording.page import audit_fragment

        return _with_keywords(audit_fragment(self))


def _with_keywords(text: str) -> str:
    """In Python, the commands' options are keywords."""
    text = text.replace("--fix OUT.lp", 'fix="OUT.lp"')
    text = text.replace("--json lists", "the result lists")
    return _OPTION.sub(lambda found: f"{found[1].replace('-', '_')}=", text)
