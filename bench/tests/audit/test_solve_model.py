"""`solve` and `solve_model`, as a user meets them, on the real solvers."""

import json
import pickle
import signal
from fractions import Fraction

import psutil
import pytest
from gmpy2 import mpq

import tolbench
from auditing import FAULTS, GATE
from library_models import LEAKING, by_name, each_library
from modelling import Highspy
from support import PLUGIN, ROOT, hear_ctrl_c, refusal, start, wait_until, write
from support import tolbench as run
from tolbench.exact.points import is_feasible
from tolbench.inputs.given import given_model
from tolbench.sweep.suite import BUILT_IN
from tolbench_solvers import Model, Variable

SITES = ROOT / "examples/sites.lp"
OPTIMA = {
    BUILT_IN / "reported/budget_near_miss.lp": 10,
    BUILT_IN / "reported/control_make_or_buy.lp": 20,
    BUILT_IN / "reported/control_three_way.lp": 1,
    BUILT_IN / "reported/distinct_labels.lp": 3,
    BUILT_IN / "reported/huge_m_pair.lp": 0,
    BUILT_IN / "reported/min_lot.lp": 360,
    BUILT_IN / "reported/resource_flag.lp": Fraction(1615, 16),
    BUILT_IN / "reported/two_sided_sliver.lp": 0,
    BUILT_IN / "reported/zero_test.lp": 100,
    FAULTS / "advised_gap.lp": 1000,
    FAULTS / "batched.lp": -60,
    FAULTS / "chained.lp": 1,
    FAULTS / "gated.lp": 590_000,
    FAULTS / "neighbour_hull.lp": -2,
    FAULTS / "neighbour_staged.lp": -8,
    FAULTS / "scaled.lp": 1,
    FAULTS / "staged_refused.lp": 0,
    FAULTS / "wide_gap.lp": None,
}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("path", OPTIMA, ids=lambda path: path.stem)
def test_a_hard_model_reaches_its_exact_answer(path, solver):
    plan = tolbench.solve_model(path, solver=solver)
    if OPTIMA[path] is None:
        assert (plan.status, plan.objective, plan.values) == ("infeasible", None, {})
        return
    assert plan.status == "optimal"
    assert Fraction(plan.exact_fraction) == OPTIMA[path]
    model = tolbench.read_model(path)
    assert is_feasible(model, [mpq(plan.exact_values[v.name]) for v in model.variables])


def test_a_sound_model_takes_one_solve():
    plan = tolbench.solve_model(BUILT_IN / "reported/control_make_or_buy.lp")
    assert (plan.solves, plan.cuts, plan.first_verdict) == (1, 0, "sound")
    assert "Its first answer was sound." in str(plan)


@pytest.mark.parametrize("name", ["plan.sol", "plan.csv"])
def test_check_accepts_the_file_that_solve_writes(name, tmp_path):
    shown = run("solve", SITES, "--solver", "scip", "--out", tmp_path / name).stdout
    assert "an exactly feasible plan, with objective 800." in shown
    assert tolbench.check_solution(SITES, tmp_path / name).verdict == "sound"


def test_json_has_the_fields_that_programs_need():
    plan = json.loads(run("solve", SITES, "--json").stdout)
    assert (plan["status"], plan["objective"], plan["proven"]) == ("optimal", 800, True)
    assert set(plan["values"]) == {"open_a", "open_b", "ship_a", "ship_b"}
    assert plan["solves"] >= 1


def test_an_optimum_that_only_the_solver_vouches_for_is_not_called_proven(tmp_path):
    items = range(120)
    weights = " + ".join(f"{7 + i % 13} y{i}" for i in items)
    values = " + ".join(f"{9 + i % 17} y{i}" for i in items)
    binaries = " ".join(f"y{i}" for i in items)
    text = f"Max\n {values}\nst\n {weights} <= 400.5\nBinary\n {binaries}\nEnd\n"
    plan = tolbench.solve_model(write(tmp_path / "pack.lp", text))
    assert (plan.status, plan.proven, plan.proven_by) == ("optimal", False, "")
    assert "It is optimal by HiGHS's bound. That is not proven" in str(plan)


def test_an_unbounded_model_has_no_plan(tmp_path):
    text = "Max\n x + y\nst\n x - y >= 1\nGeneral\n y\nEnd\n"
    plan = tolbench.solve_model(write(tmp_path / "m.lp", text), out=tmp_path / "plan.sol")
    assert (plan.status, plan.objective, plan.values) == ("unbounded", None, {})
    assert plan.solution_file is None
    assert "nothing was written" in plan.notes[-1]


def test_rounded_data_gives_a_plan_with_a_note_unless_strict():
    plan = tolbench.solve_model(FAULTS / "rounded_third.lp")
    assert plan.objective is not None
    assert not plan.proven
    assert "within the rounding" in plan.notes[0]
    strict = tolbench.solve_model(FAULTS / "rounded_third.lp", strict=True)
    assert (strict.proven, strict.notes) == (True, [])
    assert strict.objective != plan.objective


@each_library
def test_a_live_model_is_left_alone_and_its_variables_are_keys(library):
    m = library().build(LEAKING)
    plan = tolbench.solve_model(m.model, solver="highs")
    assert plan.objective == 0
    assert plan.values[m.xs[2]] == plan.values["on"] == 0
    assert by_name(given_model(m.model).model) == by_name(LEAKING)
    assert pickle.loads(pickle.dumps(plan)).values == plan.values


@each_library
def test_a_checked_split_keeps_a_gap_far_below_the_tolerance(library):
    m = library().build(Model((Variable("x", -1000.0, 1000.0),), (1.0,)))
    (x,) = m.xs
    split = tolbench.add_split(m.model, x, at=0, eps=1e-12, checked=True)
    assert split.eps == 1e-12
    assert "solve_model" in split.note
    m.constrain("sold_out", 1 * x, "<=", 0)
    m.objective(10 * split.binaries[2] + 1 * split.binaries[0] + 1000 * x, True)
    plan = tolbench.solve_model(m.model, solver="highs")
    assert [plan.values[y] for y in split.binaries] == [1, 0, 0]
    assert Fraction(plan.exact_values[x]) == Fraction(-1, 10**12)


def test_a_checked_split_needs_its_gap():
    m = Highspy().build(Model((Variable("x", -1.0, 1.0),), (1.0,)))
    with pytest.raises(tolbench.InputError, match="checked=True needs eps"):
        tolbench.add_split(m.model, m.xs[0], at=0, checked=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--solver", "hihgs"], "did you mean 'highs'"),
        (["--time-limit", "0"], "time limit"),
        (["--out", "plan.txt"], ".sol"),
    ],
)
def test_bad_options_are_refused(options, message):
    assert message in refusal("solve", SITES, *options)


def test_a_solver_that_always_crashes_leaves_the_plan_to_the_exact_engine(tmp_path):
    path = write(tmp_path / "gate.lp", GATE)
    done = run("solve", path, "--solver", "faulty", "--json", env=PLUGIN | {"FAULT": "segfault"})
    plan = json.loads(done.stdout)
    assert (plan["objective"], plan["proven"], plan["first_verdict"]) == (1080, True, "crash")


def test_ctrl_c_gives_no_unchecked_plan(tmp_path):
    path = write(tmp_path / "gate.lp", GATE)
    env = PLUGIN | {"FAULTY_DELAY": "600", "FAULTY_STARTED": str(tmp_path / "started")}
    line = "solve", path, "--solver", "faulty", "--out", tmp_path / "plan.sol"
    process = start(*line, env=env, preexec_fn=hear_ctrl_c)
    wait_until((tmp_path / "started").exists)
    workers = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "no exactly feasible plan was found" in out
    assert "Traceback" not in err
    assert not (tmp_path / "plan.sol").exists()
    assert not psutil.wait_procs(workers, timeout=30)[1]
