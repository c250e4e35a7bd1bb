"""What is particular to PuLP."""

from math import inf

from library_models import FLAG
from modelling import Pulp
from tolbench import check_solution
from tolbench_solvers import Kind, Model


def test_pulp_integers_that_cbc_printed_too_short_are_not_blamed_on_the_search():
    m = Pulp()
    p, q = (m.variable(name, -inf, inf, Kind.INTEGER) for name in "pq")
    m.constrain("positive", 12 * p + 42 * q, ">=", 1)
    m.objective(12 * p + 42 * q + 0, False)
    p.varValue, q.varValue = -1.2345679e10, 3.5273368e9
    (run,) = check_solution(m.model).runs
    assert (run.verdict, run.cause, run.reported_objective) == ("impossible", "rounding", -2400)


def test_pulp_gaps_leave_out_the_constant_and_infeasible_may_mean_unbounded():
    m = Pulp().build(Model((FLAG, FLAG._replace(name="big")), (1.0, 1e5), maximize=True))
    m.model.objective += -1e5
    m.solve()
    if not hasattr(m.model, "status"):
        return  # PuLP 4 claims nothing.
    m.xs[0].varValue = 0.0
    assert check_solution(m.model).verdict == "sound"
    m.model.status = -1
    assert check_solution(m.model).runs[0].verdict == "false_infeasible"
    m.model.objective += m.variable("ray", 0.0, inf, Kind.CONTINUOUS)
    assert "indeed unbounded" in check_solution(m.model).runs[0].explanation
