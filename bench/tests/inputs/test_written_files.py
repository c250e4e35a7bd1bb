"""Random models with awkward names, written by each library and read back."""

import random
from math import inf

import pytest

from modelling import Gurobipy, Highspy, Linopy, Pulp, Pyomo, Pyscipopt
from support import require
from tolbench.inputs.given import given_model
from tolbench_solvers import Kind, Model, Row, Variable, adapter

STEMS = [
    *("x", "flow(New-York)", "ship[a,b]", "2024_", "3x", "a-b", "a+b", "a.b", "e1", "größe", "p/q"),
    *(
        "cost$",
        "$c",
        "n#",
        "a:b",
        "a<=b",
        "x y",
        "x(1, 2)",
        "{k}",
        "it's",
        "a*b",
        "50%",
        "a,",
        "(t",
        "_",
    ),
]
KEYWORDS = ["end", "int", "free", "bin", "st", "max", "bounds", "gen", "RHS", "MARKER"]


def random_model(rng):
    def number():
        return rng.choice(
            [1.0, -1.0, float(rng.randint(2, 99)), rng.uniform(-9, 9) * 10 ** rng.randint(-3, 5)]
        )

    def names(count, tag):
        chosen = [f"{rng.choice(STEMS)}{tag}{k}" for k in range(count)]
        return [rng.choice(KEYWORDS), *chosen[1:]] if tag == "v" else chosen

    variables = []
    for name in names(rng.randint(2, 7), "v"):
        kind = rng.choice([Kind.CONTINUOUS, Kind.INTEGER, Kind.BINARY])
        low = float(rng.randint(-20, 5))
        bounds = rng.choice([(0.0, inf), (-inf, inf), (-inf, low), (low, inf), (low, low + 30)])
        variables.append(Variable(name, *((0.0, 1.0) if kind is Kind.BINARY else bounds), kind))
    # The costs are distinct, so that they identify the columns whatever becomes of the names.
    costs = tuple(float(3 * j + 2) * rng.choice([1, -1]) for j in range(len(variables)))
    rows = []
    for name in names(rng.randint(1, 5), "r"):
        columns = tuple(rng.sample(range(len(variables)), rng.randint(1, len(variables))))
        side = number()
        sides = rng.choice([(side, side), (-inf, side), (side, inf)])
        rows.append(Row(name, columns, tuple(number() for _ in columns), *sides))
    return Model(tuple(variables), costs, tuple(rows), maximize=rng.random() < 0.5)


def meaning(model):
    """By the size of each column's cost. Rows are sorted, and whatever has no cost is left out."""
    model = model.as_doubles()
    keys = [abs(cost) for cost in model.costs]
    sign = -1 if model.maximize else 1
    columns = {
        key: (v[1:], sign * cost)
        for key, v, cost in zip(keys, model.variables, model.costs, strict=True)
    }
    rows = []
    for row in model.rows:
        terms = zip(row.columns, row.coefficients, strict=True)
        in_order = sorted(terms, key=lambda term: keys[term[0]])
        row_keys = [keys[j] for j, _ in in_order]
        coefficients = [a for _, a in in_order]
        for sense, side in row.sides():
            rows.append((row_keys, sense, [side, *coefficients]))
    return columns, sorted(rows)


def by_pulp(model, path):
    # PuLP 4 keeps a leading underscore for the rows that it names itself.
    rows = tuple(row._replace(name=row.name.lstrip("_")) for row in model.rows)
    m = Pulp().build(model._replace(rows=rows)).model
    (m.writeLP if path.suffix == ".lp" else m.writeMPS)(str(path))


def by_pyomo(model, path):
    Pyomo().build(model).model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_linopy(model, path):
    # Its MPS files are HiGHS's.
    Linopy().build(model).model.to_file(
        path, explicit_coordinate_names=path.suffix == ".lp", progress=False
    )


def by_gurobipy(model, path):
    Gurobipy().build(model).model.write(str(path))


def by_highspy(model, path):
    Highspy().build(model).model.writeModel(str(path))


def by_pyscipopt(model, path):
    Pyscipopt().build(model).model.writeProblem(str(path), verbose=False)


def by_glpk(model, path):
    glp = require("swiglpk")
    if model.maximize and path.suffix == ".mps":  # GLPK writes no sense there.
        model = model._replace(costs=tuple(-cost for cost in model.costs), maximize=False)
    problem = glp.glp_create_prob()
    with adapter("glpk")() as solver:
        solver._load(problem, model)
    for rename, items in (
        (glp.glp_set_col_name, model.variables),
        (glp.glp_set_row_name, model.rows),
    ):
        for place, item in enumerate(items, 1):
            rename(problem, place, item.name)
    if path.suffix == ".lp":
        glp.glp_write_lp(problem, None, str(path))
    else:
        glp.glp_write_mps(problem, glp.GLP_MPS_FILE, None, str(path))
    glp.glp_delete_prob(problem)


# The digits that each keeps in LP and in MPS.
WRITERS = {
    by_pulp: (12, 13),
    by_pyomo: (16, 16),
    by_linopy: (16, 15),
    by_gurobipy: (6, 16),
    by_highspy: (15, 15),
    by_pyscipopt: (15, 15),
    by_glpk: (15, 7),
}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__[3:])
def test_what_a_library_writes_reads_back_without_a_doubt(writer, suffix, tmp_path):
    rng, path = random.Random(f"{writer.__name__}{suffix}"), tmp_path / f"model{suffix}"
    digits = WRITERS[writer][suffix == ".mps"]
    for _ in range(4 if writer is by_linopy else 30):
        writer(model := random_model(rng), path)
        given = given_model(path)
        (columns, rows), (wanted_columns, wanted_rows) = meaning(given.model), meaning(model)
        assert columns == wanted_columns, path.read_text()
        assert [row[:2] for row in rows] == [row[:2] for row in wanted_rows], path.read_text()
        for (*_, numbers), (*_, wanted) in zip(rows, wanted_rows, strict=True):
            assert numbers == pytest.approx(wanted, rel=10.0 ** (1 - digits), abs=0)
        assert [note for note in given.notes if "PuLP's comment" not in note.message] == []
