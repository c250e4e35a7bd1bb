import json

from support import PLUGIN, refusal, rows, tolbench, untimed


def test_a_seed_repeats_and_the_budget_holds(tmp_path):
    for name, seed in (("a", 1), ("b", 1)):
        line = "hunt", "--solver", "gurobi", "--budget", 450, "--seed", seed, "--no-report"
        tolbench(*line, "--out", name, cwd=tmp_path)
    first, second = (json.loads((tmp_path / n / "run.json").read_text())["hunt"] for n in "ab")
    assert first == second
    assert 100 < first["searched"]["gurobi"] <= 450
    assert untimed(tmp_path / "a") == untimed(tmp_path / "b")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


def test_findings_are_grouped_shrunk_and_stored_as_ordinary_results(tmp_path):
    env, out = PLUGIN | {"FAULT": "raise"}, tmp_path / "out"
    tolbench("hunt", "--solver", "faulty", "--budget", 900, "--out", out, env=env)
    found, log = rows(out), json.loads((out / "run.json").read_text())["hunt"]
    assert 5 <= len(found) <= 10, "two kinds for each of five encodings, at most"
    assert sum(finding["occurrences"] for finding in log["findings"]) == log["searched"]["faulty"]
    for row in found:
        assert (row["at"], row["probe"], row["breakpoints"]) == ("0.0", "pinned", "")
        assert float(row["upper"]) == float(f"{float(row['upper']):.0e}")
    assert "the hunt found" in (out / "report.md").read_text()
    again = tolbench("repro", out, found[0]["case_id"], "--out", tmp_path / "r", env=env)
    assert "The failure recurred" in again.stdout
    assert "holds a run" in refusal(
        "hunt", "--solver", "faulty", "--seed", 5, "--out", out, env=env
    )
