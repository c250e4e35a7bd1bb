import pytest

from support import SMALL, refusal, tolbench, write
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS
from tolbench.partition.probes import PROBES
from tolbench.partition.targets import TARGETS
from tolbench.runtime.discovery import inspect_solver
from tolbench.sweep.plan import batches, count_cases
from tolbench.sweep.suite import built_in_suites, load_suite


def plan(source, solver="highs"):
    suite = load_suite(source)
    info = inspect_solver(solver, list(suite.settings.values()))
    return suite, info, list(batches(suite, [info]))


@pytest.mark.parametrize("name", [name for name in built_in_suites() if name != "nightly"])
def test_every_combination_is_run_or_counted_as_skipped(name):
    suite, info, planned = plan(name)
    cases = [(batch.setting.name, case) for batch in planned for case in batch.cases]
    count, skipped = count_cases(suite, info)
    assert count == len(cases) == len(set(cases))
    assert count + skipped.total() == sum(block.combinations() for block in suite.blocks)


def test_nonsense_is_skipped_with_its_reason(tmp_path):
    text = 'encodings = ["hull", "indicator"]\neps = [0.1, 1, 5000]\ndelta = [0.5]'
    suite, info, _ = plan(write(tmp_path / "s.toml", text))
    count, skipped = count_cases(suite, info)
    assert (count, dict(skipped)) == (
        12,
        {
            "highs has no indicator constraints": 12,
            "δ is not below ε": 8,
            "ε is wider than the domain": 16,
        },
    )


def test_overlapping_blocks_run_a_case_once(tmp_path):
    text = 'formulations = "gap"\n[[blocks]]\neps = [1e-3, 1]\n[[blocks]]\neps_over_tau = [1e3, 1]'
    planned = plan(write(tmp_path / "s.toml", text))[2]
    assert sorted(case.eps for batch in planned for case in batch.cases) == sorted(
        [1e-6, 1e-3, 1] * 4
    )


def test_the_default_suite_touches_everything():
    planned = [case for batch in plan("default", "scip")[2] for case in batch.cases]
    cases = [case for case in planned if hasattr(case, "split")]
    assert len(cases) < len(planned), "the rest are the corpus"
    assert {case.formulation for case in cases} == set(FORMULATIONS)
    assert {case.encoding for case in cases} == set(ENCODINGS)
    assert {case.probe for case in cases} == set(PROBES)
    assert {case.split.equal for case in cases} == {"own", "below", "above"}
    shapes = {(len(case.split.pieces), case.split.integer) for case in cases}
    assert shapes >= {(2, False), (3, False), (5, False), (3, True)}
    assert {case.target_name for case in cases} == set(TARGETS)


def test_nightly_runs_the_baseline_as_the_same_batches():
    def contents(name):
        return {(batch.setting.name, *batch.cases) for batch in plan(name, "scip")[2]}

    assert contents("baseline") <= contents("nightly")


def test_a_huge_suite_is_refused_unexpanded(tmp_path):
    ladder = "{ from = 1e-90, to = 1e90, per_decade = 1e6 }"
    suite = write(tmp_path / "s.toml", f"eps = {ladder}\ndelta = {ladder}")
    assert "the limit is 5,000,000" in refusal("sweep", suite, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_dry_run_counts_and_writes_nothing(tmp_path):
    run = tolbench("sweep", write(tmp_path / "s.toml", SMALL), "--dry-run", cwd=tmp_path)
    assert "30 cases would run" in run.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]
