from auditing import FAULTS, Audited
from tolbench.audit.findings import Repair
from tolbench_solvers.formats import read_lp


def test_a_fix_is_confirmed_on_the_run_that_failed():
    text = (FAULTS / "fails_without_presolve.lp").read_text()
    for m, settings in (("1e12", 0), ("1e7", 1)):
        fixes = Audited(
            read_lp(text.replace("1e12", m)), {"x": 5, "open": 5 / float(m)}
        ).findings.fixes
        assert sum(not isinstance(fix.change, Repair) for fix in fixes) == settings
        assert {run.answer.setting.presolve for fix in fixes for run in fix.reruns} == {False}
