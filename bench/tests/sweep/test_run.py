import json
from collections import Counter

import pytest

from support import (
    MANY_BATCHES,
    PLUGIN,
    SMALL,
    SOLVERS,
    refusal,
    rows,
    tolbench,
    untimed,
    write,
)
from tolbench import reproduce, run_sweep
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.probes import BASIC_PROBES, PROBES
from tolbench.partition.targets import TARGETS

FIXED_COLUMNS = (
    "case_id solver solver_version setting feas_tol int_tol formulation encoding probe lower at "
    "upper eps delta eps_over_tau target lure intended expected status x y1 y2 y3 chosen verdict "
    "cause seconds"
)


def test_the_files_agree_with_each_other(swept):
    folder, _ = swept
    cases = rows(folder)
    manifest = json.loads((folder / "run.json").read_text())
    assert " ".join(cases[0]).startswith(FIXED_COLUMNS)
    assert len({row["case_id"] for row in cases}) == len(cases)
    assert rows(folder / "misclassified.csv") == [r for r in cases if r["verdict"] != "correct"]
    for verdict, count in Counter(row["verdict"] for row in cases).items():
        assert sum(int(row[verdict]) for row in rows(folder / "summary.csv")) == count
    assert (manifest["format_version"], manifest["complete"]) == (1, True)
    planned = {name: entry["planned"] for name, entry in manifest["solvers"].items()}
    assert planned == Counter(row["solver"] for row in cases)
    assert manifest["solvers"]["highs"]["skipped"]["highs has no indicator constraints"] > 0
    assert str(folder.parent) not in json.dumps(manifest)


def test_the_terminal_ends_with_a_table_a_sentence_and_the_folder(swept):
    folder, run = swept
    assert "largest failing ε/τ" in run.stdout
    assert "so the right branch is" in " ".join(run.stdout.split())
    assert str(folder) in run.stdout.splitlines()[-1]
    assert run.stderr.count("\n") == 1, "only the progress bar"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_gap_far_below_tau_fails_and_closed_is_ambiguous(swept, solver):
    mine = [row for row in rows(swept[0]) if row["solver"] == solver]
    slips = {(r["intended"], r["chosen"]) for r in mine if r["verdict"] == "misclassified"}
    assert {("C2", "C1"), ("C2", "C3"), ("C3", "C2")} <= slips
    closed = [r for r in mine if r["formulation"] == "closed" and r["target_name"] == "at"]
    assert {(r["expected"], r["verdict"]) for r in closed} == {("C1|C2|C3", "ambiguous")}


def test_no_probe_is_its_own_source_of_error(tmp_path):
    # At this strength the surroundings leak far less than these gaps.
    weak = [f"{name}:100" for name in PROBES if name not in BASIC_PROBES]
    text = f"""
    settings = ["default", "no-presolve"]
    encodings = {list(ENCODINGS)}
    probes = {list(BASIC_PROBES)}
    targets = {list(TARGETS)}
    eps = [0.7]
    delta_over_eps = [0.3]
    [[blocks]]
    domains = [{{ lower = -3, at = 2.5, upper = 10 }}]
    [[blocks]]
    domains = [{{ lower = -3, at = 2.5, upper = 10 }}]
    encodings = ["hull"]
    probes = {weak}
    [[blocks]]
    settings = ["default"]
    probes = ["pinned", "pulled"]
    domains = [
        {{ lower = 0, at = [0, 4], upper = 10 }},
        {{ lower = -3, at = [2.5, 10], upper = 10, equal = "above" }},
        {{ lower = -3, at = [2, 4.5], upper = 10, equal = "below", integer = true }},
    ]
    """
    run_sweep(write(tmp_path / "s.toml", text), tmp_path / "out", report=False)
    verdicts = Counter(row["verdict"] for row in rows(tmp_path / "out"))
    assert list(verdicts) == ["correct"]
    assert verdicts["correct"] > 4000


def test_rows_do_not_depend_on_the_workers(tmp_path):
    suite = write(tmp_path / "s.toml", MANY_BATCHES)
    for workers in (1, 3):
        run_sweep(suite, tmp_path / str(workers), workers=workers, report=False)
    assert untimed(tmp_path / "1") == untimed(tmp_path / "3")
    for name in ("thresholds.csv", "misclassified.csv"):
        assert untimed(tmp_path / "1" / name) == untimed(tmp_path / "3" / name)


@pytest.fixture
def faulty(tmp_path):
    """Runs the small suite on the plugin into tmp_path/out."""

    def run(*more, text=SMALL, how=tolbench, **env):
        suite = write(tmp_path / "s.toml", text)
        line = "sweep", suite, "--out", tmp_path / "out", "--solver", "faulty", "--no-report"
        return how(*line, *more, env=PLUGIN | env)

    return run


def test_solver_output_never_reaches_the_terminal(faulty):
    run = faulty(FAULT="print")
    assert "NOISE" not in run.stdout + run.stderr


def test_a_solver_error_is_a_row(faulty, tmp_path):
    faulty(FAULT="raise", FAULT_EPS="1.0")
    errors = [row for row in rows(tmp_path / "out") if row["verdict"] == "solver_error"]
    assert [(row["eps"], row["message"]) for row in errors] == [("1.0", "injected")]


def test_the_same_command_twice_solves_nothing_again(faulty, tmp_path):
    faulty()
    first = rows(tmp_path / "out")
    assert "already complete" in faulty().stdout
    assert rows(tmp_path / "out") == first


def test_another_run_is_kept_unless_the_user_says_otherwise(faulty, tmp_path):
    faulty()
    out = tmp_path / "out"
    first = rows(out)
    notes = write(out / "notes.txt", "mine")
    assert "different suite" in faulty(text=SMALL + 'targets = "above"', how=refusal)
    assert "faulty 1.0, but 2.0 is installed" in faulty(how=refusal, FAULTY_VERSION="2.0")
    assert "unknown key" in faulty("--overwrite", text="oops = 1", how=refusal)
    assert rows(out) == first

    faulty("--archive", FAULTY_VERSION="2.0")
    (archive_folder,) = (out / "archive").iterdir()
    assert rows(archive_folder) == first
    assert [row["case_id"] for row in rows(out)] == [row["case_id"] for row in first]
    faulty("--overwrite", FAULTY_VERSION="3.0")
    assert {row["solver_version"] for row in rows(out)} == {"3.0"}
    assert notes.exists()


def test_a_strangers_files_are_not_overwritten(faulty, tmp_path):
    (tmp_path / "out" / "models").mkdir(parents=True)
    theirs = [write(tmp_path / "out" / name, "mine") for name in ("summary.csv", "models/my.lp")]
    assert "summary.csv" in faulty(how=refusal)
    assert theirs[0].read_text() == "mine"
    faulty("--overwrite")
    assert theirs[1].read_text() == "mine"


def test_a_refused_parameter_stops_the_run_before_it_starts(faulty, tmp_path):
    text = 'settings = [{ name = "mine", native = { faulty = { mip_fesibility = 1 } } }]'
    assert "setting 'mine': faulty refuses mip_fesibility" in faulty(text=text, how=refusal)
    assert not (tmp_path / "out").exists()


def test_a_missing_solver_is_skipped_unless_named(tmp_path):
    write(tmp_path / "gurobipy.py", "raise ImportError('gone')")
    line = "sweep", write(tmp_path / "s.toml", SMALL), "--out", tmp_path / "out", "--no-report"
    env = {"PYTHONPATH": str(tmp_path)}
    assert "gurobi cannot run" in refusal(*line, "--solver", "gurobi", env=env)
    assert (
        "Skipped gurobi: the gurobipy package does not load: gone"
        in tolbench(*line, env=env).stdout
    )
    assert (
        "gone" in json.loads((tmp_path / "out/run.json").read_text())["skipped_solvers"]["gurobi"]
    )


def test_plugins_are_listed_with_the_reason_they_cannot_run():
    listing = tolbench("solvers", env=PLUGIN | {"FAULTY_UNLICENSED": "1"}).stdout
    assert "faulty is not available: highspy does not start: no licence found" in listing
    assert "broken is not available: the plugin for broken does not load" in listing


def test_every_kind_of_split_goes_from_a_suite_to_a_reproducer(tmp_path):
    text = """
    formulations = ["gap"]
    encodings = ["hull", "staged"]
    probes = ["pinned"]
    eps = [1e-8, 100]
    domains = [
        { lower = -9000, at = [-500, 2000], upper = 1e4 },
        { lower = 0, at = 0, upper = 1e4, equal = "BELOW" },
        { lower = 0, at = 5, upper = 10, integer = true },
    ]
    """
    out = run_sweep(write(tmp_path / "s.toml", text), tmp_path / "out", solvers=["scip"]).folder
    cases = rows(out)
    shapes = Counter((r["at"], r["breakpoints"], r["equal"], r["integer"]) for r in cases)
    assert shapes == {
        ("-500.0", "[-500 2000]", "own", "0"): 8,
        ("2000.0", "[-500 2000]", "own", "0"): 8,
        ("0.0", "", "below", "0"): 4,
        ("5.0", "", "own", "1"): 4,
    }
    assert len(rows(out / "thresholds.csv")) == 2 * len(shapes)
    assert {r["verdict"] for r in cases if float(r["eps"]) >= 1} == {"correct"}
    last = [
        r for r in cases if (r["at"], r["eps"], r["encoding"]) == ("2000.0", "100.0", "staged")
    ][-1]
    assert (last["chosen"], last["lure"], last["others"].split()[0]) == ("C4", "C5", "y4=1.0")
    assert reproduce(out, last["case_id"], tmp_path / "repro").recurred
