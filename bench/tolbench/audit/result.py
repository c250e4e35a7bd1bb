"""What an audit returns: its fields, which print as the command's text."""

from dataclasses import dataclass
from typing import Any

from tolbench.audit.result_fields import AuditFields
from tolbench.printing import printable


@printable
@dataclass(frozen=True)
class Audit(AuditFields):
    """`exact_objective` is set only when proven; `best_objective` belongs to an exact point."""

    # The imports wait until they are needed, since rich and Jinja are slow to load.
    def __str__(self) -> str:
        from tolbench.audit.wording.text import audit_text

        return audit_text(self, in_python=True)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from tolbench.audit.wording.page import audit_fragment
        from tolbench.audit.wording.remarks import with_keywords

        return with_keywords(audit_fragment(self))
