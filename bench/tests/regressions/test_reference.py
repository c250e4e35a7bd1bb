import pytest

from support import ROOT
from tolbench import InputError, plan_sweep
from tolbench.regressions.reference import (
    against_references,
    read_reference,
    reference_of,
    write_reference,
)
from tolbench.results.frame import load_frame
from tolbench.results.stored_run import StoredRun


def test_a_reference_keeps_every_verdict_and_knows_what_is_lost(swept, tmp_path):
    run = StoredRun.open(swept[0])
    frame = load_frame(run.records(), "")
    path = tmp_path / "scip.json.xz"
    write_reference(path, reference_of(frame, run.manifest, "scip"))
    references = {"scip": read_reference(path)}
    mine = frame["solver"] == "scip"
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
