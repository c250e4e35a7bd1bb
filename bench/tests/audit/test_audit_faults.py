"""One small model for each kind of fault that the audit once had. The right results are
model-labelled, and the optima are exact.

Where a verdict needs a solver to fail, the failing answer is recorded here, so that a better solver
changes nothing.
"""

import json
from dataclasses import replace
from functools import cache

import pytest
from gmpy2 import mpq

from audit_models import write_model
from support import DATA, PLUGIN, refusal, tolbench, write
from tolbench import audit_file, read_model
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Findings, Repair
from tolbench.audit.judge.exposure import search_exposure
from tolbench.audit.judge.verdict import Standard
from tolbench.audit.repair.confirm import REMEDY_SETTINGS
from tolbench.audit.repair.repaired_file import write_repaired
from tolbench.audit.run import audit_answers, collect_answers
from tolbench.audit.splits.gaps import find_gaps
from tolbench.audit.wording.answers import explain_run
from tolbench.audit.wording.fixes import changed_rows, describe_fix
from tolbench.audit.wording.remarks import notes_of, warnings_of
from tolbench.errors import InputError
from tolbench.exact.engine import find_point, solve_exactly
from tolbench.exact.ranges import row_sides
from tolbench.exact.result import ExactResult, ExactStatus
from tolbench.partition.bound import derived_bound
from tolbench.partition.core import build_core
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.split import Split
from tolbench.runtime.discovery import inspect_solver
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer
from tolbench_solvers import (
    SETTINGS,
    Kind,
    Model,
    Result,
    Row,
    Status,
    Unsupported,
    Variable,
    adapter,
)
from tolbench_solvers.formats import read_lp, write_lp

FAULTS = DATA / "faults"


@cache
def solver(name):
    return inspect_solver(name, [*SETTINGS.values(), *REMEDY_SETTINGS])


class Audited:
    """The audit of one recorded answer, with fixes tested on the real solver."""

    def __init__(self, name, values, status="optimal", on="scip", dropped=0, strict=False):
        self.model = model = read_model(FAULTS / f"{name}.lp") if isinstance(name, str) else name
        point = values and [float(values.get(v.name, 0)) for v in model.variables]
        cost = point and sum(float(c) * x for c, x in zip(model.costs, point, strict=True))
        seconds = 0.5 if status == "timeout" else 60
        answer = Answer(
            on,
            replace(SETTINGS["no-presolve"], time_limit=seconds),
            solver(on).tolerances["default"],
            Result(Status(status), point, cost, dropped=dropped),
            optimality_tolerance=1e-7,
        )
        self.findings = found = audit_answers(
            Checker(model, InProcess(), seconds, strict=strict), [answer], [solver(on)]
        )
        self.verdict, self.cause = found.runs[0].judgement[:2]
        self.explanation = explain_run(model, found.runs[0], found.reference)
        self.warnings = " ".join(remark.message for remark in warnings_of(found))
        self.notes = " ".join(remark.message for remark in notes_of(found, [], 1))
        self.fix = next((fix for fix in found.fixes if isinstance(fix.change, Repair)), None)
        if self.fix:
            self.advice = describe_fix(self.fix, found.reference)
            self.rows, self.repaired = changed_rows(model, self.fix.change), self.fix.change.model


def can_be_on(model, binary):
    column = [variable.name for variable in model.variables].index(binary)
    held = model._replace(rows=(*model.rows, Row("on", (column,), (mpq(1),), lower=mpq(1))))
    return find_point(held, 60).point is not None


@pytest.mark.parametrize(
    ("name", "values", "as_written", "named"),
    [
        ("rounded_sum", {"x": 0.1, "y": 0.7}, "infeasible", "total"),
        ("rounded_third", {"staff": 3}, 4, "cover"),
        ("rounded_rate", {"staff": 3}, 4, "cover"),
        ("rounded_tight_m", {"setup1": 1, "make1": 30.3, "stock": 20.2}, 200, "gate1"),
        ("rounded_cost", {"sell": 10}, "unbounded", "the objective"),
    ],
)
def test_rounded_data_is_sound_with_a_note_unless_strict(name, values, as_written, named):
    audited = Audited(name, values)
    assert (audited.verdict, audited.warnings, audited.findings.fixes) == ("sound", "", [])
    assert f"The numbers in {named} were printed by a program" in audited.notes
    assert as_written in audited.findings.reference[:2]
    assert Audited(name, values, strict=True).findings.verdict == "wrong"


def test_a_short_number_means_what_it_says_and_rounding_hides_no_leak():
    text = (FAULTS / "rounded_third.lp").read_text().replace("0.333333333333", "0.3333333")
    assert Audited(read_lp(text), {"staff": 3}).verdict == "impossible"
    text = (FAULTS / "fails_without_presolve.lp").read_text().replace(">= 5", ">= 5.33333333333")
    assert Audited(read_lp(text), {"x": 5.33333333333, "open": 6e-12}).verdict == "wrong_cost"


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        (
            "leak_beside_large_flow",
            {"main": 49999600, "cheap": 400, "open": 4e-7},
            "gate is broken by 400",
        ),
        ("leak_at_equal_cost", {"ship_b": 80, "open_b": 8e-8}, "gate_b is broken by 80"),
        ("leaf_pair", {"t1a": 1, "t2b": 1, "temp": -0.500027, "speed": -3}, "in another interval"),
    ],
)
def test_values_are_judged_even_when_the_objective_is_right(name, values, words):
    audited = Audited(name, values)
    assert (audited.verdict, audited.findings.exposure) == ("wrong_values", "exposed")
    assert words in audited.explanation
    assert audited.fix.reference.proven == audited.findings.reference.proven


def test_a_leak_that_is_small_against_the_real_range_is_noise():
    values = {"total": 134999.82, "open": 1e-6, "x": 0.05, "buy": 14999.95}
    audited = Audited("healthy_fixed_cost", values, on="gurobi")
    assert (audited.verdict, audited.warnings, audited.findings.fixes) == ("sound", "", [])
    assert audited.findings.exposure == "none_found"


def test_an_incumbent_at_the_time_limit_is_judged():
    model = read_model(FAULTS / "leak_at_time_limit.lp")
    values = {"ship": 5, "open": 5e-7} | {
        f"s{i}": float(row.lower) for i, row in enumerate(model.rows[2:])
    }
    audited = Audited(model, values, "timeout")
    assert (audited.verdict, audited.cause) == ("impossible", "integrality")


def test_the_six_gaps_of_two_trees_are_named():
    gaps = Audited("leaf_pair", {"t1a": 1, "t2b": 1, "temp": -1, "speed": -3}).findings.unsafe_gaps
    assert [gap.width for gap in gaps] == [mpq(1, 10**6)] * 6


def test_an_unsafe_gap_at_an_uneven_threshold_exposes_a_sound_answer():
    audited = Audited("uneven_threshold", {"high": 1, "temp": 3})
    assert (audited.verdict, audited.findings.exposure) == ("sound", "exposed")
    assert "The gap of 1e-06 at temp = 0.7318442 is unsafe" in audited.warnings
    (witness,) = audited.findings.search.witnesses
    assert witness.judgement.violation <= 1


def test_a_switched_off_pair_that_limits_the_optimum_gets_a_note():
    audited = Audited("small_m_line", {"old_flow": 450, "local": 350, "angle": 0.45})
    assert audited.verdict == "sound"
    assert "M = 450 may be too small: without them it is 8000" in audited.notes


def test_a_branch_that_this_data_rules_out_still_gets_its_m():
    audited = Audited("unreached_tier", {"cheap": 9, "on": 9e-9})
    assert audited.rows == ["cap: cheap - 9 on <= 0"]
    assert audited.advice.startswith("Valid for this data only")


def test_every_row_keeps_its_binary_so_the_repair_survives_other_data():
    values = {"slot_a": 1, "slot_b": 2, "last": 2, "b_after": 1e-8}
    repaired = Audited("order_flags", values).repaired
    assert [len(row.columns) for row in repaired.rows[:4]] == [3] * 4
    follow = repaired.rows[-1]
    reverse = follow._replace(coefficients=tuple(-a for a in follow.coefficients))
    best = solve_exactly(repaired._replace(rows=(*repaired.rows[:-1], reverse)), 60)
    assert (best.proven, best.point[[v.name for v in repaired.variables].index("a_after")]) == (
        2,
        1,
    )


@pytest.mark.parametrize("name", ["split_gap_1e-6", "split_gap_1e-4"])
def test_wider_gaps_keep_every_branch_and_say_what_they_cost(name):
    audited = Audited(name, {"above": 1, "x": 2500})
    assert all(can_be_on(audited.repaired, binary) for binary in ("below", "equal", "above"))
    assert audited.advice.startswith("It moves the optimum from 1.00")


def test_a_gap_around_a_forbidden_value_widens_on_both_sides():
    not_equal = read_lp(
        "Minimize\n t\nSubject To\n over: d + 1000 b >= 0.00001\n under: d + 1000 b <= 999.99999\n"
        " t - d >= 0\n t + d >= 0\nBounds\n -999 <= d <= 999\nBinary\n b\nEnd\n"
    )
    audited = Audited(not_equal, {"b": 1e-8})
    assert "at d = 0 is unsafe" in audited.warnings
    (gap,) = find_gaps(audited.repaired, [solver("scip").tolerances["default"]])
    assert gap.right.end == -gap.left.end >= gap.safe


def test_a_wider_gap_never_takes_a_limit_past_the_bounds():
    loans = read_lp(
        "Minimize\n 0.03 a + 0.04 b + 1e6 ya + 2e6 yb\nSubject To\n need: a + b >= 2000001000\n"
        " ga: a - 2e9 ya <= 0\n gb: b - 1.5e9 yb <= 0\nBinary\n ya yb\nEnd\n"
    )
    audited = Audited(loans, {"a": 2e9, "ya": 1, "b": 1000, "yb": 1000 / 1.5e9})
    assert [row.upper for row in audited.repaired.rows[1:]] == [0, 0]


def test_a_fixed_charge_without_bounds_gets_its_ms_from_the_best_cost():
    plants = read_lp(
        "Minimize\n 1000 ya + 700 yb + 3 a + 5 b\nSubject To\n need: a + b >= 50\n"
        " ga: a - 1e9 ya <= 0\n gb: b - 1e9 yb <= 0\nBinary\n ya yb\nEnd\n"
    )
    audited = Audited(plants, {"a": 50, "ya": 5e-8})
    assert audited.rows == ["ga: a - 316.667 ya <= 0", "gb: b - 190 yb <= 0"]


def test_a_violation_that_two_tolerances_share_names_both():
    model = read_lp(
        "Maximize\n d\nSubject To\n off: d - 1e8 b <= 0\n on: d + 1e8 b <= 1e8\nBinary\n b\nEnd\n"
    )
    explanation = Audited(model, {"b": 1 - 8e-7, "d": 170}).explanation
    assert "lets 80 pass; the solver allows this row 100." in explanation


def test_a_fix_is_confirmed_on_the_run_that_failed():
    text = (FAULTS / "fails_without_presolve.lp").read_text()
    for m, settings in (("1e12", 0), ("1e7", 1)):
        fixes = Audited(
            read_lp(text.replace("1e12", m)), {"x": 5, "open": 5 / float(m)}
        ).findings.fixes
        assert sum(not isinstance(fix.change, Repair) for fix in fixes) == settings
        assert {run.answer.setting.presolve for fix in fixes for run in fix.reruns} == {False}


def test_a_tiny_coefficient_is_named_and_its_row_rescaled():
    audited = Audited("trace_vitamin", {"growth": 0.4, "sugar_in": 10, "vit_waste": -8e-8})
    assert "In row vitamin_inside, the coefficient 2e-07 of growth" in audited.explanation
    assert any(
        row.startswith("vitamin_inside: 10000000 vit_import - 2 growth") for row in audited.rows
    )
    audited = Audited("dropped_coefficient", None, "unbounded", dropped=1)
    assert "the coefficient 1e-10 of x is dropped" in audited.explanation
    assert audited.rows == ["cap: x <= 10000000000"]


def test_a_split_without_a_gap_is_named():
    audited = Audited("sparse_split", {"left": 1, "score": 1})
    assert "The split of feature at 1e-35 has no gap (rows go_left and go_right)" in audited.notes


@pytest.mark.parametrize(
    ("name", "values"),
    [("tiny_rewards", {"y": 0}), ("costs_below_tolerance", {"x": 899999999, "b": 1})],
)
def test_the_optimality_tolerance_is_a_cause_and_the_objective_is_rescaled(name, values):
    audited = Audited(name, values)
    assert (audited.verdict, audited.cause) == ("suboptimal", "optimality")
    assert "report it" not in audited.explanation
    assert audited.advice.startswith("Rescale the objective")


def test_a_semi_variables_upper_bound_is_its_big_m():
    audited = Audited("semi_batch", {"make": 0.05}, on="gurobi")
    assert (audited.verdict, audited.cause) == ("wrong_cost", "integrality")
    assert "its upper bound acts as a big M" in audited.explanation
    assert audited.rows == ["60 <= make <= 89.975"]


@pytest.mark.parametrize(("name", "optimum"), [("semi_above_cap", 200000), ("semi_negative", 0)])
def test_a_solvers_limit_on_semi_variables_is_named(name, optimum):
    model = read_model(FAULTS / f"{name}.lp").as_doubles()
    with adapter("highs")() as highs, pytest.raises(Unsupported, match="bounds from 0 to 100,000"):
        highs.solve(model)
    with adapter("scip")() as scip:
        assert scip.solve(model).objective == optimum


def test_an_lp_is_held_to_the_lp_tolerance_which_tight_sets():
    model = read_model(FAULTS / "barely_infeasible_lp.lp").as_doubles()
    with adapter("highs")() as usual, adapter("highs")(SETTINGS["tight"]) as tight:
        assert (usual.tolerances_for(model).row, tight.tolerances_for(model).row) == (1e-7, 1e-9)
        assert tight.solve(model).status == "infeasible"


def test_the_allowance_quoted_is_the_one_that_the_verdict_used():
    audited = Audited("strict_indicator", {"x": 17, "bonus": 1}, on="gurobi")
    assert "broken by 1e-05" in audited.explanation
    assert "allows this row 1.1e-05. It is within" in audited.explanation


def test_a_strict_comparison_gets_a_note():
    (note,) = audit_file(FAULTS / "strict_apart.lp", solvers=["scip"]).notes
    assert "In a_left and b_left, < or > was read as <=" in note
    assert "a step of 1" in note


def test_an_error_gets_the_words_of_the_solvers_log():
    line = "audit", FAULTS / "strict_apart.lp", "--solver", "faulty", "--json"
    audit = json.loads(tolbench(*line, env=PLUGIN | {"FAULT": "complain"}).stdout)
    assert 'Its log says: "ERROR: the basis is singular"' in audit["runs"][0]["explanation"]
    assert "feasibility_tolerance = 1e-09" in audit["suggestions"][0]["description"]


def test_a_thousand_like_rows_are_one_line():
    count = 1000
    costs = " + ".join(f"x{i} + 9 z{i} + 50 y{i}" for i in range(count))
    rows = "".join(
        f" need{i}: x{i} + z{i} = 10\n gate{i}: x{i} - 1e8 y{i} <= 0\n" for i in range(count)
    )
    model = read_lp(
        f"Min\n {costs}\nst\n{rows}Binary\n {' '.join(f'y{i}' for i in range(count))}\nEnd"
    )
    values = {f"{name}{i}": value for i in range(count) for name, value in (("x", 10), ("y", 1))}
    point = tuple(mpq(values.get(v.name, 0)) for v in model.variables)
    best, tolerances = (
        ExactResult(ExactStatus.FEASIBLE, mpq(60 * count), point),
        solver("highs").tolerances["default"],
    )
    search = search_exposure(model, "highs", tolerances, best, Standard(60), ["highs"])
    (warning,) = warnings_of(Findings(model, [], best, [], search, [], []))
    assert len(warning.rows) == count
    assert len(warning.message) < 500


@pytest.mark.parametrize("out", ["fixed.lp", "FIXED.MPS", "fixed.lp.gz"])
def test_the_repaired_file_keeps_names_and_untouched_numbers(out, tmp_path):
    text = (FAULTS / "uneven_threshold.lp").read_text().replace("temp", "temp[a,1]")
    source = write(tmp_path / "m.lp", text.replace("2 low", "2.00000000000000000001 low"))
    line = "audit", source, "--solver", "scip", "--fix", tmp_path / out
    said = tolbench(*line, "--fail-on", "exposed", status=1).stdout
    assert said.splitlines()[3].startswith(f"What to do: use {tmp_path / out}")
    before, after = read_model(source), read_model(tmp_path / out)
    assert after._replace(rows=()) == before._replace(rows=())
    for old, new in zip(before.rows[:2], after.rows[:2], strict=True):
        assert (new.name, *row_sides(new)) == (old.name, *row_sides(old))
    assert audit_file(tmp_path / out, solvers=["scip"]).exposure == "none_found"


def test_a_fix_never_overwrites_the_model(tmp_path):
    source = write(tmp_path / "m.lp", (FAULTS / "unreached_tier.lp").read_text())
    (tmp_path / "link.lp").symlink_to(source)
    assert "would overwrite the input" in refusal("audit", source, "--fix", tmp_path / "link.lp")
    assert "ends in .lp or .mps" in refusal("audit", source, "--fix", tmp_path / "m.txt")
    assert "there is no folder" in refusal("audit", source, "--fix", tmp_path / "no/m.lp")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_split_is_recognised_in_each_of_our_encodings(encoding):
    split, tolerances = Split(-500.0, (20.25,), 4000.0), solver("gurobi").tolerances["default"]
    text = write_lp(build_core("gap", encoding, split, 2.0**-20, None).model)
    gaps = [gap for gap in find_gaps(read_lp(text), [tolerances], strict=True) if gap.is_unsafe]
    assert [float(gap.width) for gap in gaps] == pytest.approx([2.0**-20] * 2)
    advised = derived_bound(encoding, split, tolerances, ["pinned"])
    assert max(gap.safe for gap in gaps) == pytest.approx(advised, rel=0.05)


@pytest.mark.parametrize("fragile", [False, True])
def test_a_sample_of_generated_models(fragile, tmp_path):
    for seed in range(5 if fragile else 14):
        model = read_model(write_model(tmp_path, seed, fragile))
        checker, solvers = Checker(model, InProcess(), 30), [solver("scip")]
        answers, _ = collect_answers(checker, solvers, [SETTINGS["default"]])
        findings = audit_answers(checker, answers, solvers)
        assert findings.exposure == ("exposed" if fragile else "none_found")
        assert fragile or (findings.verdict, list(warnings_of(findings))) == ("sound", [])


@pytest.mark.parametrize(("bounds", "sense"), [("2.5 <= x <= 4", "+"), ("-4 <= x <= -1.5", "-")])
def test_our_rewrite_of_a_semi_integer_keeps_its_zero(bounds, sense):
    model = read_lp(
        f"Minimize\n {sense} x\nSubject To\n x <= 9\nBounds\n {bounds}\n"
        "Generals\n x\nSemi-continuous\n x\nEnd"
    )
    with adapter("scip")(SETTINGS["no-presolve"]) as scip:
        assert scip.solve(model.as_doubles()).values == [0]


def test_a_model_that_the_format_cannot_hold_is_refused_and_nothing_is_written(tmp_path):
    model = Model((Variable("x", mpq(-4), mpq(0), Kind.SEMICONTINUOUS),), (mpq(1),))
    with pytest.raises(InputError, match="this format cannot hold the model"):
        write_repaired(model, tmp_path / "out.mps")
    assert not list(tmp_path.iterdir())
