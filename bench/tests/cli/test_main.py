import re

import pytest

from support import SMALL, refusal, tolbench, write
from tolbench.cli import main


@pytest.mark.parametrize("command", [[], *([name] for name in main.commands)])
def test_help_imports_no_solver_and_no_pandas(command):
    imported = tolbench(*command, "--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "click" in imported
    assert not re.search(r"\b(pandas|numpy|gurobipy|highspy|pyscipopt|matplotlib|z3)\b", imported)


def test_help_lists_every_command_once_under_its_job():
    text = tolbench("--help").stdout
    jobs = ["Options", "Comparing solvers", "Checking your model", "Guarding CI"]
    assert re.findall(r"^(\w[\w ]*):$", text, re.MULTILINE) == jobs
    listed = re.findall(r"^  ([a-z]+)  ", text, re.MULTILINE)
    assert sorted(listed) == sorted(main.commands)


def test_a_sweep_without_a_report_imports_no_pandas(tmp_path):
    line = "sweep", write(tmp_path / "s.toml", SMALL), "--out", tmp_path / "out", "--no-report"
    assert "pandas" not in tolbench(*line, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (("sweep", "quik"), "did you mean 'quick'"),
        (("sweep", "missing.toml"), "missing.toml: No such file"),
        (("sweep", "quick", "--solver", "skip"), "did you mean 'scip'"),
        (("sweep", "quick", "--workers", 0), "workers must be"),
        (("sweep", "quick", "--out", "file"), "file is a file"),
        (("report", "."), "has no run.json"),
        (("audit", "."), "Is a directory"),
        (("audit", "file", "--time-limit", "nan"), "time limit"),
        (("hunt", "--budget", 0), "budget"),
    ],
)
def test_bad_input_gets_one_line(line, message, tmp_path):
    write(tmp_path / "file", "")
    assert message in refusal(*line, cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
