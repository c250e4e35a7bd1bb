import re
import shutil

import pytest

from support import PLUGIN, ROOT, SMALL, refusal, rewrite, rows, tolbench, write
from tolbench import compare_runs, publish, reproduce, write_report


def test_nights_build_a_history_and_a_regression_still_gets_its_report(tmp_path):
    suite = write(tmp_path / "s.toml", SMALL)
    baseline = tmp_path / "base"
    out = tmp_path / "out"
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


TWO_DOMAINS = """
formulations = ["gap"]
probes = ["pinned"]
eps = [1e-9, 0.25, 0.5]
domains = [{ lower = -3, at = 0, upper = 77 }, { lower = 5, at = 6, upper = 9 }]
"""


def test_a_regression_fails_every_night_until_it_is_accepted(tmp_path):
    out = tmp_path / "out"
    faulty = PLUGIN | {"FAULT": "raise", "FAULT_EPS": "0.5"}
    line = "nightly", write(tmp_path / "s.toml", TWO_DOMAINS), "--out", out, "--budget", 10
    line += "--solver", "faulty", "--keep", 1
    said = tolbench(*line, env=PLUGIN).stdout
    assert "Nothing was compared" in said
    assert "THE HISTORY STARTS ANEW" in said
    for _ in range(2):
        said = tolbench(*line, env=faulty | {"FAULTY_VERSION": "2.0"}, status=1).stdout
    assert "HISTORY" not in said
    (folder,) = (out / "regressions-private").iterdir()
    assert (folder / "repro.py").exists()
    summary = (out / "comparison.md").read_text()
    assert re.search(rf"1 case on faulty \(1.0 → 2.0\).*\[-3, 77.*{folder.name}", summary)
    assert "faulty" not in (out / "comparison-public.md").read_text()
    assert "Accepted. Regression" in tolbench(*line, "--accept", env=faulty).stdout
    assert "No regression in 12 shared cases" in tolbench(*line, env=faulty).stdout
    assert len(list((out / "sweep/archive").iterdir())) == 1
    assert not list((out / "regressions-private").iterdir())


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (("--budget", 6), "the budget must be"),
        (("--reference", "nowhere"), "no such folder of references"),
        (("--reference", ROOT / "results/reference/nightly"), "holds no references"),
    ],
)
def test_a_bad_option_stops_the_night_before_it_starts(option, message, tmp_path):
    assert message in refusal("nightly", "quick", "--out", tmp_path / "out", *option)
    assert not (tmp_path / "out").exists()


def test_a_night_names_a_new_model_that_fails_and_misses_no_history(tmp_path):
    text = (ROOT / "examples/rebate.lp").read_text()
    write(tmp_path / "sound.lp", text.replace("500.0000001", "501"))
    suite = write(tmp_path / "s.toml", 'models = ["*.lp"]')
    line = "nightly", suite, "--out", tmp_path / "out", "--budget", 10, "--solver", "faulty"
    assert "already fail" not in tolbench(*line, env=PLUGIN).stdout
    write(tmp_path / "edited.lp", text.replace("second_truck", "lorry"))
    faulty = PLUGIN | {"FAULT": "raise", "FAULT_VARIABLE": "lorry"}
    said = tolbench(*line, env=faulty).stdout
    assert "already fail\n  edited.lp on " in said
    assert "HISTORY" not in said
    assert "already fail" not in tolbench(*line, env=faulty).stdout
