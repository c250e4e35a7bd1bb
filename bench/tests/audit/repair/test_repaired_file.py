import pytest
from gmpy2 import mpq

from auditing import FAULTS
from support import refusal, tolbench, write
from tolbench import audit_file, read_model
from tolbench.audit.repair.repaired_file import write_repaired
from tolbench.errors import InputError
from tolbench.exact.ranges import row_sides
from tolbench_solvers import (
    Kind,
    Model,
    Variable,
)


@pytest.mark.parametrize("out", ["fixed.lp", "FIXED.MPS", "fixed.lp.gz"])
def test_the_repaired_file_keeps_names_and_untouched_numbers(out, tmp_path):
    text = (FAULTS / "uneven_threshold.lp").read_text().replace("temp", "temp[a,1]")
    source = write(tmp_path / "m.lp", text.replace("2 low", "2.00000000000000000001 low"))
    line = "audit", source, "--solver", "scip", "--fix", tmp_path / out
    said = tolbench(*line, "--fail-on", "exposed", status=1).stdout
    assert said.splitlines()[2].startswith("What to do: use the repaired model")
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


def test_a_model_that_the_format_cannot_hold_is_refused_and_nothing_is_written(tmp_path):
    model = Model((Variable("x", mpq(-4), mpq(0), Kind.SEMICONTINUOUS),), (mpq(1),))
    with pytest.raises(InputError, match="this format cannot hold the model"):
        write_repaired(model, tmp_path / "out.mps")
    assert not list(tmp_path.iterdir())
