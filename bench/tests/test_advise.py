import json

import pytest

from support import PLUGIN, SOLVERS, refusal, rows, tolbench, write
from tolbench import advise, run_sweep
from tolbench.advice import search
from tolbench.partition.intervals import Domain
from tolbench.results.record import Record
from tolbench_solvers import Setting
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


def test_when_no_eps_is_safe_it_says_what_to_change():
    said = tolbench(
        "advise", "--lower", -0.01, "--at", 0, "--upper", 1e6, "--solver", "scip"
    ).stdout
    assert "no ε is safe" in said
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


def test_the_search_finds_an_island_of_failure_to_within_ten_percent(monkeypatch):
    def failure_at(_, gap):
        return Record("", "", "", "", 1, 1, eps=gap) if gap < 0.2 or 0.8 < gap < 0.9 else None

    monkeypatch.setattr(search._Prober, "failure_at", failure_at)
    question = search.Question(Domain(-1e3, 0.0, 1e3), "gap", "hull", ("pinned",))
    found = search.find_threshold("highs", Setting(), question, bound=1.0)
    assert 0.9 / 1.1 <= found.failure.eps < 0.9


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        (("-inf", 0, 1), "lower is -inf"),
        ((0, "nan", 1), "at is nan"),
        ((5, 0, 1), "need lower < at < upper"),
        ((0, 0, 1), "need lower < at < upper"),
    ],
)
def test_bad_bounds(numbers, message):
    lower, at, upper = numbers
    assert message in refusal("advise", "--lower", lower, "--at", at, "--upper", upper)


def test_names_are_read_as_in_a_suite():
    (answer,) = advise(-1, 0, 1, solvers=[" SCIP"], encoding="Big_M", setting="no_presolve")
    assert " c1_ceiling: x + " in "".join(answer.constraints)
