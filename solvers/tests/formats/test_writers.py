"""What the writers write is read back, whole or damaged."""

from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tolbench_solvers import Indicator, Kind, Model, Row, Sos, Variable
from tolbench_solvers.formats import FormatError, read_lp, read_mps, write_lp, write_mps
from tolbench_solvers.formats.notes import ReadingNotes

FORMATS = [(write_lp, read_lp), (write_mps, read_mps)]
numbers = st.floats(-1e19, 1e19)
nonzero = numbers.filter(bool)
names = st.text(max_size=6) | st.sampled_from(["end", "Bounds", "inf", "e1", "free", "RHS", "S1"])


@st.composite
def models(draw):
    variables = []
    for kind in draw(st.lists(st.sampled_from(Kind), min_size=1, max_size=5)):
        lower, upper = draw(numbers | st.just(-inf)), draw(nonzero | st.just(inf))
        bounds = (0.0, 1.0) if kind is Kind.BINARY else (lower, upper)
        variables.append(Variable(draw(names), *bounds, kind))
    subsets = st.lists(st.sampled_from(range(len(variables))), unique=True).map(tuple)

    def row():
        columns, side, other = draw(subsets), draw(numbers), draw(numbers)
        sides = [(side, side), (-inf, side), (side, inf), (min(side, other), max(side, other))]
        coefficients = tuple(draw(nonzero) for _ in columns)
        return Row(draw(names), columns, coefficients, *draw(st.sampled_from(sides)))

    switches = [j for j, v in enumerate(variables) if v.kind is Kind.BINARY]
    members = draw(subsets)
    weights = tuple(float(i) for i in range(len(members)))
    return Model(
        tuple(variables),
        tuple(draw(numbers) for _ in variables),
        tuple(row() for _ in range(draw(st.integers(0, 4)))),
        tuple(Indicator(j, draw(st.integers(0, 1)), row()) for j in switches),
        (Sos(draw(names), draw(st.integers(1, 2)), members, weights),) if members else (),
        draw(st.just(0.0) | numbers),
        draw(st.booleans()),
    )


def meaning(model):
    """The model without names, and with the rewrites that the writers may make undone."""
    model = model.as_doubles()
    if model.variables[-1].name.startswith("objective_constant"):
        model = model._replace(
            variables=model.variables[:-1], costs=model.costs[:-1], offset=model.costs[-1]
        )

    def sides(row):
        return [(sorted(zip(*row[1:3], strict=True)), side) for side in row.sides()]

    def kind(variable):
        return Kind.INTEGER if variable.kind is Kind.BINARY else variable.kind

    return (
        [(v.lower, v.upper, kind(v)) for v in model.variables],
        model.costs,
        [side for row in model.rows for side in sides(row)],
        [(i.switch, i.active, side) for i in model.indicators for side in sides(i.row)],
        [sos[1:] for sos in model.sos],
        model.offset,
        model.maximize,
    )


@pytest.mark.parametrize(("write", "read"), FORMATS)
@given(models())
def test_a_round_trip_keeps_every_double(write, read, model):
    assert meaning(read(write(model))) == meaning(model)


junk = st.sampled_from([*"+-<>=:[]\\*\n '", "1e999", "1e-999", "nan", "End", "ENDATA", "::", "->"])


@pytest.mark.parametrize(("write", "read"), FORMATS)
@settings(max_examples=200)
@given(
    models(), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), junk | st.text(max_size=3)))
)
def test_damaged_text_is_read_or_refused_with_a_line(write, read, model, edits):
    text = write(model)
    for where, length, insert in edits:
        start = int(where * len(text))
        text = text[:start] + insert + text[start + length :]
    try:
        line = 1 if read(text).variables else 0
    except FormatError as error:
        line = error.line
    assert 1 <= line <= text.count("\n") + 1


@pytest.mark.parametrize(("write", "read"), FORMATS)
@given(models(), st.floats(0, 1))
def test_a_truncated_file_is_never_read_in_silence(write, read, model, share):
    text, notes = write(model).rstrip(), ReadingNotes()
    try:
        read(text[: int(share * (len(text) - 1))], notes)
    except FormatError:
        return
    assert "may be cut short" in " ".join(map(str, notes))


@pytest.mark.parametrize(
    ("lower", "upper"), [(1.0, 11.25), (-85661.0, -84761.0), (0.1, 0.3), (-1e-9, 7e8), (0.1, 1e17)]
)
def test_a_range_stays_one_row_if_a_solver_gets_the_same_doubles(lower, upper, tmp_path):
    import highspy

    row = Row("range", (0,), (1.0,), lower, upper)
    model = Model((Variable("x", 0.0, 1.0),), (1.0,), (row,))
    (tmp_path / "m.mps").write_text(write_mps(model, ranges=True))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "m.mps"))
    lp = highs.getLp()
    assert (lp.row_lower_, lp.row_upper_) == ([lower], [upper])
    assert "RANGES" not in write_mps(model)
