"""Audits on the optional solvers, and of models that are built in Python."""

import multiprocessing
from dataclasses import asdict

import pulp
import pytest

from auditing import REPORTS
from library_models import LEAKING
from optional_solvers import FAULTS, usable
from tolbench import advise, assert_sound, audit_file, audit_model, check_solution
from tolbench.audit.wording.fixes import _parameters
from tolbench_solvers import Kind, Model, Row, Variable


def test_assert_sound_gives_the_explanation_and_results_display():
    with pytest.raises(AssertionError, match="Constraint some_stock is violated by 5e-08"):
        assert_sound(LEAKING, {"stock": 0, "spare": 0, "on": 1})
    with pytest.raises(AssertionError, match=r"WRONG|EXPOSED"):
        assert_sound(LEAKING, solvers=["highs"], fail_on="exposed")
    tagged = LEAKING._replace(rows=(LEAKING.rows[0]._replace(name="<b>"), LEAKING.rows[1]))
    audit = check_solution(tagged, {"stock": 0, "spare": 0, "on": 1})
    assert "Constraint <b> is violated" in str(audit)
    assert "Constraint &lt;b&gt; is violated" in audit._repr_html_()
    assert asdict(audit)["solution"] == "the answer given"


def _check_and_report(queue):
    queue.put(str(check_solution(LEAKING, {"on": 0}).verdict))


def test_it_works_inside_a_daemon_process():
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    context.Process(target=_check_and_report, args=(queue,), daemon=True).start()
    assert queue.get(timeout=120) == "sound"


@pytest.mark.parametrize("name", ["cbc", "glpk", "xpress"])
def test_advice_and_an_audit_on_an_optional_solver(name):
    usable(name)
    (advice,) = advise(0, 0, 1000, solvers=[name], probes=["pulled"])
    assert advice.safe_eps >= advice.bound > advice.largest_failing
    audit = audit_file(FAULTS / "leak_at_equal_cost.lp", solvers=[name])
    assert (len(audit.runs), audit.exposure, audit.exact_objective) == (2, "exposed", 240)


def test_cbc_is_caught_where_its_solution_file_cuts_an_integer():
    solver, whole = usable("cbc"), Variable("n", 0.0, 1e10, Kind.INTEGER)
    with solver() as handle:
        result = handle.solve(Model((whole,), (1.0,), (Row("least", (0,), (1.0,), 123456784.0),)))
        assert (result.values, handle.printed_values) in [
            ([123456784], [123456780]),
            ([123456784], None),
        ]
    if not solver.version().startswith("2.10.3 (PuLP"):
        return  # The rest is about one build, which no upgrade changes.
    audit = audit_file(FAULTS / "common_divisor.lp", solvers=["cbc"], time_limit=1)
    wrong = [(r.setting, r.reported_objective, r.cause) for r in audit.runs if r.verdict != "sound"]
    assert wrong[0] == ("default, as printed", -2400, "rounding")


def test_a_suggestion_calls_scips_emphasis_as_the_method_that_it_is():
    assert _parameters({"setEmphasis": "NUMERICS"}) == "call setEmphasis(NUMERICS)"


def test_cbc_gets_the_model_as_the_users_own_run_gives_it():
    if not usable("cbc").version().startswith("2.10.3 (PuLP"):
        pytest.skip("this is about one build of CBC, which no upgrade changes")
    _, model = pulp.LpProblem.fromMPS(str(REPORTS / "shift_cover.mps"))
    model.solve(pulp.PULP_CBC_CMD(msg=False))
    for audit in (audit_file(REPORTS / "shift_cover.mps", solvers=["cbc"]), audit_model(model)):
        run = audit.runs[0]
        assert (run.solver, run.verdict, audit.exact_objective) == ("cbc", "false_infeasible", 0)
        assert "preprocess = off" in audit.suggestions[0].description
