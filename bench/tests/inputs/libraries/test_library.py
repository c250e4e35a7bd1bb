"""What must hold for every modelling library."""

import subprocess
import sys

import pytest

from library_models import AWKWARD, LEAKING, by_name, each_library
from modelling import Gurobipy, Pywraplp
from tolbench import InputError, audit_model, check_solution
from tolbench.inputs.given import given_model


@each_library
def test_the_model_is_read_with_its_names_and_every_digit(library):
    m = library().build(AWKWARD)
    assert by_name(given_model(m.model).model) == by_name(AWKWARD)
    m.solve()
    assert by_name(given_model(m.model).model) == by_name(AWKWARD)


@each_library
def test_a_leak_is_named_and_nothing_is_changed(library):
    m = library().build(LEAKING)
    result = m.solve()
    before = [m.value(x) for x in m.xs]
    checked = check_solution(m.model, result)
    assert [m.value(x) for x in m.xs] == before
    assert by_name(given_model(m.model).model) == by_name(LEAKING)
    # Every solver takes the bonus today. One that stops must be called sound.
    leaked = before[2] > 0.5
    assert checked.verdict == ("wrong" if leaked else "sound")
    recorded = check_solution(m.model, {"stock": 0, "spare": 0, "on": 1})
    for audit in (checked, recorded) if leaked else (recorded,):
        assert {row.row for row in audit.runs[0].culprits} & {"some_stock", "sold_out"}
        assert audit.runs[0].within_tolerance


@each_library
def test_an_unsolved_model_says_so(library):
    with pytest.raises(InputError, match="holds no solution"):
        check_solution(library().build(LEAKING).model)


def test_no_library_is_imported_until_it_is_met():
    code = "import sys, tolbench; tolbench.add_split; tolbench.check_solution; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"pulp", "pyomo", "gurobipy", "highspy", "pyscipopt", "linopy", "ortools"}.isdisjoint(
        loaded
    )


def test_an_unknown_object_is_refused_by_name():
    with pytest.raises(InputError, match=r"builtins\.dict is not a model of PuLP"):
        audit_model({})


def test_a_model_that_changed_after_its_solve_is_not_blamed_on_the_solver():
    for m, message in ((Gurobipy(), "changed after its solve"), (Pywraplp(), "holds no solution")):
        m.build(AWKWARD).solve()
        m.constrain("later", 1 * m.xs[1], "<=", 5)
        with pytest.raises(InputError, match=message):
            check_solution(m.model)
