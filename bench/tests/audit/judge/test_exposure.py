import pytest
from gmpy2 import mpq

from audit_models import write_model
from auditing import solver
from tolbench import read_model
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
