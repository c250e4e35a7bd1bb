"""An audit as JUnit XML, which CI services display."""

from xml.etree import ElementTree

from tolbench.audit.result_fields import AuditFields
from tolbench.audit.wording.summary import headline
from tolbench.audit.wording.text import audit_text
from tolbench.output.text import visible
from tolbench.verdicts import WRONG, AuditVerdict, Exposure, Verdict

_COUNTED = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_xml(audit: AuditFields, fail_on: str = "wrong") -> str:
    """One test case a run. It holds a failure exactly when the command exits 1."""
    suite = ElementTree.Element("testsuite", name=visible(audit.file))

    for run in audit.runs:
        name = audit.solution or f"{run.solver} ({run.setting})"
        case = _add_case(suite, name, run.seconds)
        if run.verdict is not Verdict.SOUND:
            outcome = "failure" if run.verdict in WRONG else "skipped"
            _add_outcome(case, outcome, f"{run.verdict}: {run.explanation}")
    for skipped in audit.skipped:
        _add_outcome(_add_case(suite, skipped.solver), "skipped", skipped.reason)
    if fail_on != "wrong":
        case = _add_case(suite, "exposure")
        if audit.exposure is not Exposure.NONE_FOUND:
            is_failure = audit.exposure is Exposure.EXPOSED or fail_on == "unknown"
            message = " ".join([f"{audit.exposure}.", *audit.warnings])
            _add_outcome(case, "failure" if is_failure else "skipped", message)
    if fail_on == "unknown":
        case = _add_case(suite, "decided")
        if audit.verdict is AuditVerdict.UNDECIDED:
            _add_outcome(case, "failure", headline(audit))
    suite.set("tests", str(len(suite)))
    for attribute, tag in _COUNTED.items():
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    ElementTree.SubElement(suite, "system-out").text = audit_text(audit)
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_case(suite: ElementTree.Element, name: str, seconds: float = 0.0) -> ElementTree.Element:
    attributes = {
        "classname": suite.attrib["name"],
        "name": visible(name),
        "time": f"{seconds:.3f}",
    }
    return ElementTree.SubElement(suite, "testcase", attributes)


def _add_outcome(case: ElementTree.Element, outcome: str, message: str) -> None:
    element = ElementTree.SubElement(case, outcome, message=visible(message))
    element.text = visible(message)
