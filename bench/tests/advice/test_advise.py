import json

import pytest

from support import SOLVERS, refusal, rows, tolbench, write
from tolbench import advise, run_sweep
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


@pytest.mark.parametrize(
    ("options", "note"),
    [({"formulation": "closed"}, "no gap"), ({"encoding": "indicator"}, "no indicator")],
)
def test_a_question_without_an_answer_gets_the_reason(options, note):
    (answer,) = advise(-10, 0, 10, solvers=["highs"], **options)
    assert answer.safe_eps is None
    assert note in answer.note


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


def test_an_integer_gets_its_step_or_a_remedy():
    said = tolbench("advise", "--lower", 0, "--at", 5, "--upper", 10, "--integer").stdout
    assert said.startswith("Use ε = 1, the step between integers. It is safe on gurobi, highs and")
    assert said.count("Subject To") == 1
    (wide,) = advise(0, 5, 1e8, integer=True, solvers=["highs"], probes=["pulled"])
    staged = next(remedy for remedy in wide.remedies if remedy.name == "staged")
    assert (wide.safe_eps, staged.safe_eps, staged.helps) == (None, 1, True)
