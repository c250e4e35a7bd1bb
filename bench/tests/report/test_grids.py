from support import write
from tolbench import run_sweep


def test_the_report_says_when_the_safe_eps_lies_below_all_that_ran(tmp_path):
    suite = 'formulations = ["gap"]\nprobes = ["pinned"]\neps = [0.5]\n'
    run_sweep(write(tmp_path / "s.toml", suite), tmp_path / "out", solvers=["highs"])
    assert "not tested below 0.5" in (tmp_path / "out/report.md").read_text()
