import json
import re

import numpy as np
import pytest
from gmpy2 import mpq

import oracle
from support import PLUGIN, SOLVERS, refusal, rows, tolbench, write
from tolbench import advise, run_sweep
from tolbench.advice import search
from tolbench.exact.engine import solve_exactly
from tolbench.partition.split import Split
from tolbench.results.record import Record
from tolbench_solvers import Row, Setting
from tolbench_solvers.formats import read_lp

DOMAIN = "--lower", -200, "--at", 50, "--upper", 3000


@pytest.fixture(scope="module")
def answers():
    return json.loads(tolbench("advise", *DOMAIN, "--eps", 1e-7, "--json").stdout)


def test_the_safe_eps_survives_a_sweep(answers, tmp_path):
    assert [answer["solver"] for answer in answers] == SOLVERS
    for answer in answers:
        safe, solver = answer["safe_eps"], answer["solver"]
        assert answer["largest_failing"] < safe >= answer["bound"]
        text = f"""
        settings = ["default", "no-presolve"]
        formulations = ["gap"]
        probes = ["pinned", "pulled", "hidden", "difference"]
        targets = ["at", "above", "below"]
        domains = [{{ lower = -200, at = 50, upper = 3000 }}]
        eps = [{safe}, {3 * safe}]
        """
        run_sweep(
            write(tmp_path / "s.toml", text), tmp_path / solver, solvers=[solver], report=False
        )
        assert {row["verdict"] for row in rows(tmp_path / solver)} == {"correct"}


def test_it_says_when_the_difference_probe_sets_the_bound():
    line = (
        "advise",
        "--lower",
        0,
        "--at",
        0,
        "--upper",
        1e6,
        "--solver",
        "scip",
        "--encoding",
        "staged",
    )
    hint = re.search(
        r"the bound is (\S+) and remedies gain more: add (.*)\.", tolbench(*line).stdout
    )
    followed = tolbench(*line, *hint[2].split()).stdout
    assert float(hint[1]) < 0.01
    assert f"The derived bound is {hint[1]}." in followed
    assert "Unless x" not in followed


def test_it_explains_and_offers_remedies(answers):
    for answer in answers:
        assert answer["eps_is_safe"] is False
        assert answer["infeasible_fraction"] == pytest.approx(2 * answer["safe_eps"] / 3200)
        assert answer["dominant_term"] in ("integrality", "surroundings")
        remedies = {remedy["name"]: remedy for remedy in answer["remedies"]}
        assert {"tighter-bounds", "centered", "indicator", "tighter-tolerances"} <= set(remedies)
        assert remedies["tighter-bounds"]["safe_eps"] < answer["safe_eps"] / 5
        assert all(remedy["confirmed"] or remedy["note"] for remedy in remedies.values())


def test_the_constraints_can_be_pasted(answers):
    model = read_lp("\n".join(["Minimize", " obj: x", *answers[0]["constraints"], "End"]))
    assert float(model.rows[1].coefficients[-1]) == -(50 + answers[0]["safe_eps"])


def test_band_gets_a_delta_and_a_wide_eps_is_approved():
    (answer,) = advise(-10, 0, 10, solvers=["scip"], formulation="band", eps=0.5)
    assert answer.largest_failing < answer.safe_delta < answer.safe_eps
    assert answer.eps_is_safe


def test_when_no_eps_is_safe_it_says_what_to_change():
    said = tolbench(
        "advise", "--lower", -0.01, "--at", 0, "--upper", 1e6, "--solver", "scip"
    ).stdout
    assert said.startswith("No ε that fits is safe on scip.")
    assert "set both tolerances to 1e-09: ε = " in said


@pytest.mark.parametrize(
    ("options", "note"),
    [({"formulation": "closed"}, "no gap"), ({"encoding": "indicator"}, "no indicator")],
)
def test_a_question_without_an_answer_gets_the_reason(options, note):
    (answer,) = advise(-10, 0, 10, solvers=["highs"], **options)
    assert answer.safe_eps is None
    assert note in answer.note


def test_a_solver_that_fails_above_its_bound_gets_a_wider_gap():
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", "faulty", "--json"
    (usual,) = json.loads(tolbench(*line, env=PLUGIN).stdout)
    fault = {"FAULT": "raise", "FAULT_EPS": repr(usual["bound"] * 10)}
    (answer,) = json.loads(tolbench(*line, env=PLUGIN | fault).stdout)
    assert answer["safe_eps"] > usual["bound"] * 10
    assert "above the derived bound" in answer["note"]


def test_a_probe_that_crashes_the_solver_is_left_out_and_named():
    line = "advise", "--lower", -10, "--at", 0, "--upper", 10, "--solver", "faulty", "--json"
    crash = PLUGIN | {"FAULT": "segfault", "FAULT_VARIABLE": "r"}
    (answer,) = json.loads(tolbench(*line, env=crash).stdout)
    assert answer["safe_eps"] == advise(-10, 0, 10, solvers=["highs"])[0].safe_eps
    assert "crashed or hung on the probe hidden" in answer["note"]
    (answer,) = json.loads(tolbench(*line, "--probe", "hidden", env=crash).stdout)
    assert (answer["safe_eps"], "the live check failed" in answer["note"]) == (None, True)


def test_the_search_finds_an_island_of_failure_to_within_ten_percent(monkeypatch):
    def failure_at(_, gap):
        return Record("", "", "", "", 1, 1, eps=gap) if gap < 0.2 or 0.8 < gap < 0.9 else None

    monkeypatch.setattr(search._Prober, "failure_at", failure_at)
    question = search.Question(Split(-1e3, (0.0,), 1e3), "gap", "hull", ("pinned",))
    found = search.find_threshold("highs", Setting(), question, bound=1.0)
    assert 0.9 / 1.1 <= found.failure.eps < 0.9


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        (("-inf", 0, 1), "lower is -inf"),
        ((0, "nan", 1), "at is nan"),
        ((5, 0, 1), "need lower < at < upper"),
        ((0, 0, 0), "need lower < at < upper"),
    ],
)
def test_bad_bounds(numbers, message):
    lower, at, upper = numbers
    assert message in refusal("advise", "--lower", lower, "--at", at, "--upper", upper)


def test_names_are_read_as_in_a_suite():
    (answer,) = advise(-1, 0, 1, solvers=[" SCIP"], encoding="Big_M", setting="no_presolve")
    assert " c1_ceiling: x + " in "".join(answer.constraints)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at 5 --at 2", "increasing order, but 2 follows 5"),
        ("--at 2 --at 2", "the breakpoint 2 is repeated"),
        ("--at 2 --at 3 --eps 0.6", "the gaps would overlap between 2 and 3"),
        ("--at 0 --equal above", "nothing to split"),
        ("--at 2 --equal under", "unknown place for x = a 'under'"),
        ("--at 2 --integer --eps 0.5", "always 1 for an integer"),
        (" ".join(f"--at {i / 20}" for i in range(101)), "101 breakpoints; give 1 to 100"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_splits(options, message):
    assert message in refusal("advise", "--lower", 0, "--upper", 9, *options.split())


@pytest.mark.parametrize(
    ("split", "options", "binaries"),
    [
        ((0, 0, 500), {}, 2),
        ((0, [500, 2000], 1e4), {"equal": "below"}, 3),
        ((-1e6, 0, 1e6), {"equal": "above", "encoding": "staged"}, 2),
    ],
)
def test_the_pasted_constraints_of_any_split_classify_rightly(split, options, binaries):
    (advice,) = advise(*split, solvers=["scip"], probes=["pinned", "pulled"], **options)
    assert advice.largest_failing < advice.safe_eps
    model = read_lp("\n".join(["Minimize", " obj: x", *advice.constraints, "End"]))
    names = [variable.name for variable in model.variables]
    assert sum(name[0] == "y" for name in names) == binaries
    meant = Split.checked(
        split[0], np.atleast_1d(split[1]), split[2], options.get("equal", "own"), False
    )
    for a in map(mpq, meant.breakpoints):
        for x in (a - mpq(repr(advice.safe_eps)), a, a + mpq(repr(advice.safe_eps))):
            if x >= meant.lower:
                pinned = model._replace(rows=(*model.rows, Row("pin", (0,), (mpq(1),), x, x)))
                point = solve_exactly(pinned, 60).point
                assert point[names.index(f"y{oracle.intended(meant, x) + 1}")] == 1


def test_an_integer_gets_its_step_or_a_remedy():
    said = tolbench("advise", "--lower", 0, "--at", 5, "--upper", 10, "--integer").stdout
    assert said.startswith("Use ε = 1, the step between integers. It is safe on gurobi, highs and")
    assert said.count("Subject To") == 1
    (wide,) = advise(0, 5, 1e8, integer=True, solvers=["highs"], probes=["pulled"])
    staged = next(remedy for remedy in wide.remedies if remedy.name == "staged")
    assert (wide.safe_eps, staged.safe_eps, staged.helps) == (None, 1, True)


def test_the_dominant_term_of_indicators_does_not_blame_the_bounds():
    line = (
        "--lower",
        -1e4,
        "--at",
        0,
        "--upper",
        1e4,
        "--encoding",
        "indicator",
        "--probe",
        "pinned",
    )
    said = tolbench("advise", *line, "--solver", "gurobi").stdout
    assert "active indicator row is allowed, whatever the bounds" in said
    assert re.search(r"tighten the bounds.*no real gain", said)
