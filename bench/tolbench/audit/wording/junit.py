"""An audit as JUnit XML, which CI services display."""

from xml.etree import ElementTree

from tolbench.audit.result_fields import AuditFields
from tolbench.audit.wording.text import audit_text
from tolbench.output.text import visible
from tolbench.verdicts import WRONG, Exposure, Verdict

_COUNTED = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(audit: AuditFields, fails_if_exposed: bool = False) -> str:
    """One test case a run. It holds a failure exactly when the command exits 1."""
    suite = ElementTree.Element("testsuite", name=visible(audit.file))

    def case(name: str, outcome: str, message: str, seconds: float = 0.0) -> None:
        attributes = {
            "classname": visible(audit.file),
            "name": visible(name),
            "time": f"{seconds:.3f}",
        }
        element = ElementTree.SubElement(suite, "testcase", attributes)
        if outcome:
            ElementTree.SubElement(element, outcome, message=visible(message)).text = visible(
                message
            )

    for run in audit.runs:
        outcome = (
            "failure" if run.verdict in WRONG else "skipped" * (run.verdict is not Verdict.SOUND)
        )
        name = audit.solution or f"{run.solver} ({run.setting})"
        case(name, outcome, f"{run.verdict}: {run.explanation}", run.seconds)
    for skipped in audit.skipped:
        case(skipped.solver, "skipped", skipped.reason)
    if fails_if_exposed:
        outcome = {Exposure.EXPOSED: "failure", Exposure.UNKNOWN: "skipped"}.get(audit.exposure, "")
        case("exposure", outcome, " ".join([f"{audit.exposure}.", *audit.warnings]))
    suite.set("tests", str(len(suite)))
    for attribute, tag in _COUNTED.items():
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    ElementTree.SubElement(suite, "system-out").text = audit_text(audit)
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
