import pytest
from gmpy2 import mpq

from auditing import Audited, solver
from tolbench.audit.splits.gaps import find_gaps
from tolbench.partition.bound import derived_bound
from tolbench.partition.core import build_core
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.split import Split
from tolbench_solvers.formats import read_lp, write_lp


def test_the_six_gaps_of_two_trees_are_named():
    gaps = Audited("leaf_pair", {"t1a": 1, "t2b": 1, "temp": -1, "speed": -3}).findings.unsafe_gaps
    assert [gap.width for gap in gaps] == [mpq(1, 10**6)] * 6


def test_an_unsafe_gap_at_an_uneven_threshold_exposes_a_sound_answer():
    audited = Audited("uneven_threshold", {"high": 1, "temp": 3})
    assert (audited.verdict, audited.findings.exposure) == ("sound", "exposed")
    assert "The gap of 1e-06 at temp = 0.7318442 is unsafe" in audited.warnings
    (witness,) = audited.findings.search.witnesses
    assert witness.judgement.violation <= 1


def test_a_split_without_a_gap_is_named():
    audited = Audited("sparse_split", {"left": 1, "score": 1})
    assert "The split of feature at 1e-35 has no gap (rows go_left and go_right)" in audited.notes


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_split_is_recognised_in_each_of_our_encodings(encoding):
    split, tolerances = Split(-500.0, (20.25,), 4000.0), solver("gurobi").tolerances["default"]
    text = write_lp(build_core("gap", encoding, split, eps=2.0**-20, delta=None).model)
    gaps = [gap for gap in find_gaps(read_lp(text), [tolerances], strict=True) if gap.is_unsafe]
    assert [float(gap.width) for gap in gaps] == pytest.approx([2.0**-20] * 2)
    advised = derived_bound(encoding, split, tolerances, ["pinned"])
    assert max(gap.safe for gap in gaps) == pytest.approx(advised, rel=0.05)
