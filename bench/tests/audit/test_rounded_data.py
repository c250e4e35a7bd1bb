import pytest

from auditing import FAULTS, Audited
from tolbench_solvers.formats import read_lp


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
