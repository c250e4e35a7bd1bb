from gmpy2 import mpq

from planning_models import generate
from tolbench.audit.infeasible.subset import conflicting_subset, proven_subset
from tolbench_solvers import Row
from tolbench_solvers.formats import read_lp


def test_one_odd_row_proves_a_large_model_infeasible():
    model = read_lp(generate("lotsize", 2000))
    binaries = [j for j, variable in enumerate(model.variables) if variable.kind == "binary"]
    odd = Row("odd", tuple(binaries[:3]), (mpq(2),) * 3, mpq(3), mpq(3))
    with_odd = model._replace(rows=(*model.rows, odd))
    assert conflicting_subset(with_odd, 60)[:3] == ((len(model.rows),), (), True)


def test_a_solvers_word_is_no_proof():
    text = "Minimize\n x\nSubject To\n tiny: 1e-10 x >= 1\n other: y <= 1\nEnd"
    assert proven_subset(read_lp(text), 60) == []
