import shutil

from support import PLUGIN, ROOT, SMALL, rewrite, rows, tolbench, write
from tolbench import compare_runs, publish, reproduce, write_report


def test_nights_build_a_history_and_a_regression_still_gets_its_report(tmp_path):
    suite, baseline, out = write(tmp_path / "s.toml", SMALL), tmp_path / "base", tmp_path / "out"
    solvers = "--solver", "faulty", "--solver", "scip"
    tolbench("sweep", suite, "--out", baseline, *solvers, "--no-report", env=PLUGIN)
    night = "nightly", suite, "--out", out, "--baseline", baseline, *solvers, "--budget", 20
    tolbench(*night, env=PLUGIN)
    rewrite(baseline, lambda row: row | {"verdict": "correct"})
    tolbench(*night, env=PLUGIN | {"FAULTY_VERSION": "2.0"}, status=1)

    assert (out / "comparison.md").read_text().startswith("# Regression")
    assert "Thresholds over time" in (out / "sweep/report.html").read_text()
    assert (out / "hunt/report.html").exists()
    versions = [
        row["solver_version"] for row in rows(out / "history.csv") if row["solver"] == "faulty"
    ]
    assert versions == ["1.0", "2.0"]
    public = publish(out / "sweep", tmp_path / "public")
    assert [row["solver"] for row in rows(public / "history.csv")] == ["scip", "scip"]


def test_the_committed_baseline_is_small_public_and_opens_whole(tmp_path):
    folder = shutil.copytree(ROOT / "results/baseline", tmp_path / "baseline")
    cases = rows(folder)
    assert {row["solver"] for row in cases} == {"highs", "scip"}
    assert sum(path.stat().st_size for path in folder.rglob("*")) < 2_500_000
    assert compare_runs(folder, folder).shared == len(cases)
    assert "This run is" not in write_report(folder).read_text()
    assert reproduce(folder, cases[-1]["case_id"], tmp_path / "repro").recorded.model
