import pytest
from gmpy2 import mpq

from audit_models import write_model
from auditing import REPORTS, audit_of, check_of, solver
from support import write
from tolbench import audit_file, check_solution, read_model
from tolbench.audit.answers import collect_answers
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Findings, Stated
from tolbench.audit.judge.exposure import search_exposure
from tolbench.audit.judge.standard import Standard
from tolbench.audit.run import audit_answers
from tolbench.audit.wording.warnings import warnings_of
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.runtime.pool import InProcess
from tolbench_solvers import (
    SETTINGS,
)
from tolbench_solvers.formats import read_lp


def test_a_thousand_like_rows_are_one_line():
    count = 1000
    costs = " + ".join(f"x{i} + 9 z{i} + 50 y{i}" for i in range(count))
    rows = "".join(
        f" need{i}: x{i} + z{i} = 10\n gate{i}: x{i} - 1e8 y{i} <= 0\n" for i in range(count)
    )
    model = read_lp(
        f"Min\n {costs}\nst\n{rows}Binary\n {' '.join(f'y{i}' for i in range(count))}\nEnd"
    )
    values = {f"{name}{i}": value for i in range(count) for name, value in (("x", 10), ("y", 1))}
    point = tuple(mpq(values.get(v.name, 0)) for v in model.variables)
    best, tolerances = (
        ExactResult(ExactStatus.FEASIBLE, mpq(60 * count), point),
        solver("highs").tolerances["default"],
    )
    search = search_exposure(model, Stated("highs", tolerances), Standard(60, best), ["highs"])
    (warning,) = warnings_of(Findings(model, [], best, [], search, [], []))
    assert len(warning.rows) == count
    assert len(warning.message) < 500


@pytest.mark.parametrize("fragile", [False, True])
def test_a_sample_of_generated_models(fragile, tmp_path):
    for seed in range(5 if fragile else 14):
        model = read_model(write_model(tmp_path, seed, fragile))
        checker, solvers = Checker(model, InProcess(), 30), [solver("scip")]
        answers, _ = collect_answers(checker, solvers, [SETTINGS["default"]])
        findings = audit_answers(checker, answers, solvers)
        assert findings.exposure == ("exposed" if fragile else "none_found")
        assert fragile or (findings.verdict, list(warnings_of(findings))) == ("sound", [])


def test_a_small_leak_that_another_row_multiplies_is_exposed():
    assert check_of("missed_leak").runs[0].within_tolerance
    assert audit_of("missed_leak").exposure == "exposed"


@pytest.mark.parametrize("factor", [1, 10, 100, 10_000])
@pytest.mark.parametrize("rest", [0.2, 5000])
def test_what_check_calls_wrong_within_tolerance_is_exposed(factor, rest, tmp_path):
    text = (REPORTS / "missed_leak.lp").read_text()
    text = text.replace("500 trace", f"{factor} trace").replace("0.2 rest", f"{rest} rest")
    path, flow = write(tmp_path / "m.lp", text), 40 * 9e-7
    values = {"rest": 1, "pipe_a": 9e-7, "flow_a": flow, "trace": flow, "kept": (1 + factor) * flow}
    is_wrong = check_solution(path, values, solver="highs", strict=True).verdict == "wrong"
    assert is_wrong == (factor >= 100)
    exposure = audit_file(path, solvers=["highs"]).exposure
    assert exposure == ("exposed" if is_wrong else "none_found")


def test_a_penalty_on_a_slack_is_no_exposure(tmp_path):
    text = "Minimize\n 2 x + 1e6 short\nSubject To\n need: x + short >= 50\nGeneral\n x\nEnd"
    assert audit_file(write(tmp_path / "m.lp", text), solvers=["scip"]).exposure == "none_found"
