import re
import shutil

import pytest

from support import PLUGIN, ROOT, SMALL, refusal, rewrite, rows, tolbench, write
from tolbench import InputError, compare_runs, plan_sweep, publish, reproduce, write_report
from tolbench.regressions.reference import (
    against_references,
    read_reference,
    reference_of,
    write_reference,
)
from tolbench.results.folder import prune_archive
from tolbench.results.frame import load_frame
from tolbench.results.stored_run import StoredRun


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


TWO_DOMAINS = """
formulations = ["gap"]
probes = ["pinned"]
eps = [1e-9, 0.25, 0.5]
domains = [{ lower = -3, at = 0, upper = 77 }, { lower = 5, at = 6, upper = 9 }]
"""


def test_a_regression_fails_every_night_until_it_is_accepted(tmp_path):
    out, faulty = tmp_path / "out", PLUGIN | {"FAULT": "raise", "FAULT_EPS": "0.5"}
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


def test_a_reference_keeps_every_verdict_and_knows_what_is_lost(swept, tmp_path):
    run = StoredRun.open(swept[0])
    frame, path = load_frame(run.records(), ""), tmp_path / "scip.json.xz"
    write_reference(path, reference_of(frame, run.manifest, "scip"))
    references, mine = {"scip": read_reference(path)}, frame["solver"] == "scip"
    assert sorted(references["scip"].verdicts.values()) == sorted(frame["verdict"][mine])
    changes = against_references(frame[:-5], run.manifest, references)
    assert (changes.shared, changes.lost, changes.regressed) == (mine.sum() - 5, {"scip": 5}, False)
    assert against_references(frame[~mine], run.manifest, references).regressed
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="is damaged"):
        read_reference(path)


def test_the_committed_reference_is_small_public_and_covers_the_nightly_suite():
    paths = sorted((ROOT / "results/reference").rglob("*.*"))
    assert [path.name for path in paths] == ["highs.json.xz", "scip.json.xz"]
    assert sum(path.stat().st_size for path in paths) < 300_000
    planned = plan_sweep("nightly", solvers=["highs", "scip"]).planned
    assert planned - 20 <= sum(len(read_reference(path).verdicts) for path in paths) <= planned


def test_pruning_spares_whatever_we_did_not_write(results):
    archive = results / "archive"
    names = [f"2026-01-0{day}T000000Z" for day in range(1, 5)] + ["2026-01-04T000000Z-2", "mine"]
    for name in names:
        (archive / name).mkdir(parents=True)
        shutil.copy(results / "run.json", archive / name)
    write(archive / names[0] / "notes.txt", "")
    (archive / names[1] / "run.json").unlink()
    prune_archive(results, 1)
    assert sorted(path.name for path in archive.iterdir()) == [*names[:2], *names[4:]]
