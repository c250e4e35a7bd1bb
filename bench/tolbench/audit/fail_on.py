"""What fails a CI job. Each level includes those before it."""

from tolbench.audit.result_fields import AuditFields
from tolbench.defaults import FAIL_ON
from tolbench.verdicts import AuditVerdict, Exposure


def fails(audit: AuditFields, fail_on: str) -> bool:
    found = {
        "wrong": audit.verdict is AuditVerdict.WRONG,
        "exposed": audit.exposure is Exposure.EXPOSED,
        "unknown": audit.verdict is AuditVerdict.UNDECIDED or audit.exposure is Exposure.UNKNOWN,
    }
    return any(found[level] for level in FAIL_ON[: FAIL_ON.index(fail_on) + 1])
