import pytest

from auditing import SOLUTIONS, TINY
from support import tolbench, write
from tolbench import audit_file
from tolbench.inputs.parameter_file import parse_parameters, read_parameters


@pytest.mark.parametrize(
    ("name", "solver", "parameter", "value"),
    [
        ("gurobi.prm", "gurobi", "IntFeasTol", 1.23456789012e-7),
        ("cplex.prm", "cplex", "mip.tolerances.integrality", 1.23456789012e-7),
        ("scip.set", "scip", "numerics/feastol", 1.23456789012e-7),
        ("highs_options.txt", "highs", "mip_feasibility_tolerance", 1.23457e-7),
    ],
)
def test_a_parameter_file_is_told_by_content_and_audited_under(name, solver, parameter, value):
    own = read_parameters(SOLUTIONS / name)
    assert (own.solver, own.values[parameter]) == (solver, value)
    assert parse_parameters((SOLUTIONS / name).read_text().replace(" ", "\xa0"), name) == own
    runs = audit_file(TINY, params=SOLUTIONS / name).runs
    assert [(run.solver, run.verdict) for run in runs] == [(solver, "sound")] * 2


def test_a_parameter_file_can_write_no_file(tmp_path):
    text = "write_solution_to_file = true\nsolution_file = out.sol\nlog_file = log\n"
    said = tolbench("audit", TINY, "--params", write(tmp_path / "o", text), cwd=tmp_path).stdout
    assert "left out write_solution_to_file, solution_file and log_file" in " ".join(said.split())
    assert [path.name for path in tmp_path.iterdir()] == ["o"]
