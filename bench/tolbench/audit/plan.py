"""What `solve_model` returns, which prints as the command's text."""

from dataclasses import dataclass
from typing import Any

from tolbench.audit.plan_fields import PlanFields
from tolbench.printing import printable


@printable
@dataclass(frozen=True)
class Plan(PlanFields):
    """An exactly feasible solution, or the reason that there is none."""

    def __str__(self) -> str:
        # The imports wait until they are needed, since rich is slow to load.
        from tolbench.audit.wording.plan import plan_text
        from tolbench.audit.wording.remarks import with_keywords

        return with_keywords(plan_text(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
