import json
import signal
import subprocess
import sys

import pytest

from bug_reports import witness_holds
from support import PLUGIN, ROOT, hear_ctrl_c, refusal, start, tolbench, wait_until, write
from tolbench import read_model, reduce_model
from tolbench.hunting.corpus import CORPUS, entries
from tolbench.runtime.releases import adapter_of

REFUSING = PLUGIN | {"FAULTY_REFUSES": "777"}


def long_model(folder, count=30):
    """One row has the coefficient that the faulty solver refuses."""
    costs = " + ".join(f"x{i}" for i in range(count))
    lines = [f" r{i}: x{i} + {777 if i == 11 else 3} x{i + 1} >= {i}" for i in range(count - 1)]
    text = f"Minimize\n {costs}\nSubject To\n" + "\n".join(lines) + "\nEnd"
    return write(folder / "long.lp", text.replace("x12", "flow[a,b]"))


def test_the_fault_is_kept_while_all_else_goes(tmp_path):
    out = tmp_path / "bug"
    said = tolbench(
        "reduce", long_model(tmp_path), "--solver", "faulty", "--out", out, env=REFUSING
    )
    assert "from 30 columns and 29 rows to 2 columns and 1 row" in said.stdout
    assert "Turning presolve off cures it" in said.stdout
    assert [row.name for row in read_model(out / "model.mps").rows] == ["r11"]
    assert witness_holds(out)
    assert "777 flow[a,b]" in (out / "README.md").read_text()


@pytest.mark.parametrize(
    "entry", [e for e in entries() if e.solver in ("highs", "scip")], ids=lambda entry: entry.file
)
def test_a_real_bug_gives_a_report_that_needs_no_tolbench(entry, tmp_path):
    result = reduce_model(CORPUS / entry.file, tmp_path / "bug", solver=entry.solver)
    version = adapter_of(entry.solver).version().split()[0]
    if version in entry.wrong_in.split():
        assert result.fault == entry.fault
        assert "model.mps" in result.replayed
        assert max(result.columns, result.rows) <= 10
    if result.folder is None:
        assert not (tmp_path / "bug").exists()
        return
    assert witness_holds(result.folder)
    script = (result.folder / "repro.py").read_text()
    assert "tolbench" not in script
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.endswith("\nREPRODUCED\n")


def test_a_right_answer_points_to_audit_and_writes_nothing(tmp_path):
    said = tolbench("reduce", long_model(tmp_path), "--solver", "highs", "--out", tmp_path / "bug")
    assert "HiGHS's answer is right" in said.stdout
    assert "tolbench audit" in said.stdout
    assert not (tmp_path / "bug").exists()


def test_an_answer_within_tolerance_is_no_bug(tmp_path):
    text = "Max\n y\nst\n above: x - 1e-7 y >= 0\n none: x <= 0\nBinary\n y\nEnd"
    result = reduce_model(write(tmp_path / "m.lp", text), tmp_path / "bug")
    assert (result.folder, result.fault) == (None, "")
    assert "tolbench audit" in result.summary


def test_the_users_parameters_are_kept(tmp_path):
    params = write(tmp_path / "highs.txt", "mip_feasibility_tolerance = 1e-7\n")
    script = "import sys, tolbench\ntolbench.reduce_model(*sys.argv[1:], solver='faulty', params=P)"
    script = script.replace("=P", "={'mip_feasibility_tolerance': 1e-7}")
    subprocess.run(
        [sys.executable, "-c", script, long_model(tmp_path), tmp_path / "bug"],
        env=REFUSING,
        check=True,
    )
    kept = json.loads((tmp_path / "bug/parameters.json").read_text())
    assert kept["mip_feasibility_tolerance"] == 1e-7
    line = "reduce", long_model(tmp_path), "--solver", "scip", "--params", params
    assert "parameters of highs" in refusal(*line, "--out", tmp_path / "other")


def test_ctrl_c_keeps_the_best_result_so_far(tmp_path):
    out = tmp_path / "bug"
    line = "reduce", long_model(tmp_path), "--solver", "faulty", "--out", out
    process = start(*line, env=REFUSING | {"FAULTY_DELAY": "0.15"}, preexec_fn=hear_ctrl_c)
    wait_until(
        lambda: (out / "model.mps").exists() and len(read_model(out / "model.mps").rows) < 29
    )
    process.send_signal(signal.SIGINT)
    said, _ = process.communicate(timeout=120)
    assert (process.returncode, said.strip()) == (130, f"The smallest model so far is in {out}.")
    assert "before it was stopped" in (out / "README.md").read_text()
    assert witness_holds(out)


def test_bad_input_is_refused_before_any_work(tmp_path):
    model = ROOT / "examples/sites.lp"
    assert "not an empty folder" in refusal("reduce", model, "--solver", "highs", "--out", ROOT)
    assert "did you mean" in refusal("reduce", model, "--solver", "hihgs", "--out", tmp_path)
    text = "Min\n x\nst\n c: y = 1 -> x >= 1\nBinary\n y\nEnd"
    line = "reduce", write(tmp_path / "m.lp", text), "--solver", "highs", "--out", tmp_path / "bug"
    assert "has no indicator constraints" in refusal(*line)
