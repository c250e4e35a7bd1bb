"""LP and MPS writers that keep every digit, in the subset on which solvers' readers agree."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from typing import Any

from tolbench_solvers.formats.builder import FormatError
from tolbench_solvers.formats.decimals import number_text
from tolbench_solvers.formats.lp_cursor import SECTIONS
from tolbench_solvers.formats.lp_reader import read_lp
from tolbench_solvers.formats.lp_tokens import TYPED
from tolbench_solvers.formats.notes import ReadingNotes
from tolbench_solvers.formats.ranges import range_card
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS, Kind, Model, Row, Variable

_RESERVED = {*SECTIONS, "free", "obj", "s1", "s2", "subject", "such", "rhs", "bnd", "marker"}
# Readers take a name that starts like these for a number.
_LIKE_A_NUMBER = re.compile(r"[0-9.]|[eE](?:[0-9]|$)|inf|nan", re.IGNORECASE)
_TERMS_PER_LINE = 4


def write_lp(model: Model[Any], keep_names: bool = False) -> str:
    """With `keep_names`, only a name that would not read back is respelled."""
    keeps = _is_lp_name if keep_names else None
    model = _portable(model, keeps)
    if model.offset:
        # Gurobi reads a constant in the objective as a variable's name.
        one: Variable[float] = Variable("objective_constant", 1.0, 1.0)
        costs = (*model.costs, model.offset)
        model = _portable(model._replace(variables=(*model.variables, one), costs=costs), keeps)
    names = [variable.name for variable in model.variables]

    def expression(columns: Sequence[int], values: Sequence[float]) -> str:
        pairs = zip(columns, values, strict=True)
        terms = [f"{'-' if v < 0 else '+'} {number_text(abs(v))} {names[j]}" for j, v in pairs]
        return _wrapped(terms or [f"0 {names[0]}"])

    def comparison(row: Row[float]) -> str:
        ((sense, side),) = row.sides()
        return f"{expression(row.columns, row.coefficients)} {sense} {number_text(side)}"

    lines = ["Maximize" if model.maximize else "Minimize"]
    lines += [f" obj: {expression(range(len(names)), model.costs)}", "Subject To"]
    lines += [f" {row.name}: {comparison(row)}" for row in model.rows]
    lines += [
        f" {row.name}: {names[switch]} = {active} -> {comparison(row)}"
        for switch, active, row in model.indicators
    ]
    lines.append("Bounds")
    for v in model.variables:
        sign = "+" if v.upper >= 0 else ""
        upper = number_text(v.upper + 0)  # Adding 0 turns -0.0 into 0.0.
        lines.append(f" {number_text(v.lower)} <= {v.name} <= {sign}{upper}")
    plain = {v.name for v in model.variables if _is_plain_binary(v)}
    for title, members in (
        ("Binaries", [name for name in names if name in plain]),
        ("Generals", [n for n, *_, k in model.variables if k in INTEGRAL_KINDS and n not in plain]),
        ("Semi-continuous", [v.name for v in model.variables if v.kind in SEMI_KINDS]),
    ):
        lines += [title, f" {_wrapped(members)}"] if members else []
    lines += ["SOS"] if model.sos else []
    for name, order, columns, weights in model.sos:
        members = [f"{names[j]}:{number_text(w)}" for j, w in zip(columns, weights, strict=True)]
        lines.append(f" {name}: S{order} :: {_wrapped(members)}")
    return "\n".join([*lines, "End", ""])


def write_mps(model: Model[Any], keep_names: bool = False, *, ranges: bool = False) -> str:
    """Free MPS. A two-sided row becomes two rows, so that both sides keep every digit.

    With `ranges`, which is for a model of doubles, it stays one row wherever a width in RANGES
    gives a solver the same two doubles.
    """
    model = _portable(model, _is_mps_name if keep_names else None, ranges=ranges)
    names = [variable.name for variable in model.variables]
    rows = [*model.rows, *(indicator.row for indicator in model.indicators)]
    entries = [[("obj", cost)] for cost in model.costs]
    for row in rows:
        for column, value in zip(row.columns, row.coefficients, strict=True):
            entries[column].append((row.name, value))
    cards = {row.name: card for row in model.rows if (card := range_card(row))}
    sides = [cards[row.name][:2] if row.name in cards else next(row.sides()) for row in rows]
    letters = {"=": "E", ">=": "G", "<=": "L"}

    lines = ["NAME model", *(["OBJSENSE", "    MAX"] if model.maximize else []), "ROWS", " N  obj"]
    lines += [f" {letters[sense]}  {row.name}" for row, (sense, _) in zip(rows, sides, strict=True)]
    lines.append("COLUMNS")
    for variable, own in zip(model.variables, entries, strict=True):
        body = [_card("", variable.name, row, number_text(value)) for row, value in own]
        if variable.kind in INTEGRAL_KINDS:
            start, end = (_card("", "MARKER", "'MARKER'", m) for m in ("'INTORG'", "'INTEND'"))
            body = [start, *body, end]
        lines += body
    lines += [
        "RHS",
        *([_card("", "RHS", "obj", number_text(-model.offset))] if model.offset else []),
    ]
    lines += [
        _card("", "RHS", r.name, number_text(s)) for r, (_, s) in zip(rows, sides, strict=True)
    ]
    if cards:
        lines.append("RANGES")
        lines += [_card("", "RANGE", name, number_text(c.width)) for name, c in cards.items()]
    lines += ["BOUNDS", *(card for variable in model.variables for card in _bound_cards(variable))]
    lines += ["SOS"] if model.sos else []
    for name, order, columns, weights in model.sos:
        lines.append(f" S{order} {name}")
        lines += [
            _card("", names[j], number_text(w)) for j, w in zip(columns, weights, strict=True)
        ]
    lines += ["INDICATORS"] if model.indicators else []
    lines += [_card("IF", row.name, names[j], str(active)) for j, active, row in model.indicators]
    return "\n".join([*lines, "ENDATA", ""])


def written_names(model: Model[Any]) -> list[str]:
    """What both writers call the columns, unless they are told to keep names."""
    only_columns = Model(model.variables, model.costs)
    return [variable.name for variable in _portable(only_columns, None).variables]


def _is_plain_binary(variable: Variable[float]) -> bool:
    return variable.kind is Kind.BINARY and (variable.lower, variable.upper) == (0, 1)


def _bound_cards(variable: Variable[float]) -> Iterator[str]:
    name, lower, upper, kind = variable
    if _is_plain_binary(variable):
        yield _card("BV", "BND", name)
        return
    yield (
        _card("MI", "BND", name) if lower == -inf else _card("LO", "BND", name, number_text(lower))
    )
    if kind in SEMI_KINDS:
        yield _card("SC", "BND", name, number_text(min(upper, 1e30)))
    else:
        yield (
            _card("PL", "BND", name)
            if upper == inf
            else _card("UP", "BND", name, number_text(upper))
        )


def _card(code: str, *fields: str) -> str:
    return f" {code:2} {'  '.join(f'{cell:8}' for cell in fields)}".rstrip()


def _wrapped(words: Sequence[str]) -> str:
    starts = range(0, len(words), _TERMS_PER_LINE)
    return "\n   ".join(" ".join(words[i : i + _TERMS_PER_LINE]) for i in starts)


def _is_lp_name(name: str) -> bool:
    text = f"Min\n 1 {name}\nst\n {name}: 1 {name} >= 0\nBounds\n 0 <= {name} <= 1\nEnd"
    try:
        model = read_lp(text, notes := ReadingNotes())
    except FormatError:
        return False
    # A name that only its use tells from terms would not read back in every model, or solver.
    is_plain = bool(TYPED.fullmatch(name)) and not any(notes)
    return is_plain and [v.name for v in model.variables] == [row.name for row in model.rows] == [
        name
    ]


def _is_mps_name(name: str) -> bool:
    return name.split() == [name] and name[0] not in "*$'"


def _portable(
    model: Model[Any], keeps: Callable[[str], bool] | None, *, ranges: bool = False
) -> Model[float]:
    """The model with distinct names that every reader accepts. Only `ranges` keep two sides."""
    taken = {"obj"}

    def legal(name: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_.#]", "_", name)[:200]
        stem = f"_{stem}" if not stem or _LIKE_A_NUMBER.match(stem) else stem
        if keeps and stem != name and keeps(name):
            stem = name
        name = stem
        while name in taken or name.lower() in (SECTIONS if keeps else _RESERVED):
            name = f"{stem}_{len(taken)}"
            stem += "_"
        taken.add(name)
        return name

    def halves(row: Row[float]) -> Iterable[Row[float]]:
        parts = [row] if len(list(row.sides())) == 1 else []
        if len(list(row.sides())) == 2:
            parts = [
                row._replace(name=f"{row.name}_lo", upper=inf),
                row._replace(name=f"{row.name}_up", lower=-inf),
            ]
        return [part._replace(name=legal(part.name)) for part in parts]

    def whole_or_halves(row: Row[float]) -> Iterable[Row[float]]:
        return [row._replace(name=legal(row.name))] if ranges and range_card(row) else halves(row)

    variables = tuple(v._replace(name=legal(v.name)) for v in model.variables)
    if keeps:
        taken = {"obj"}  # A row may share its name with a variable.
    return model._replace(
        variables=variables,
        rows=tuple(half for row in model.rows for half in whole_or_halves(row)),
        indicators=tuple(i._replace(row=half) for i in model.indicators for half in halves(i.row)),
        sos=tuple(sos._replace(name=legal(sos.name)) for sos in model.sos),
    )
