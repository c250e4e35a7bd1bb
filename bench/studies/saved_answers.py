"""Right answers, saved in the layouts, separators, number styles and encodings that people use."""

import csv
import io
import json

import openpyxl
import pandas as pd

from tolbench_solvers.formats import read_lp

NAME_STYLES = (["open_a", "ship_a", "ship_b", "sold"], ["y[1]", "x[1,a]", "x[2,b]", "value"])
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "cp1252")


def right_answer(rng):
    """A model that pins each variable, so that any misreading is wrong, and its one solution."""
    names = rng.choice(NAME_STYLES)
    amounts = [0, 7, 12_000, 12_345, 1_250_000, 0.5, 1.125, 12.5, 2500.25, -3000]
    values = dict(zip(names, [1, *rng.choices(amounts, k=3)], strict=True))
    rows = "".join(f" pin{k}: v{k} = {value}\n" for k, value in enumerate(values.values()))
    bounds = "".join(f" -1e7 <= v{k} <= 1e7\n" for k in (1, 2, 3))
    model = read_lp(f"Min\n v0 + 2 v1 + 3 v2 + 5 v3\nst\n{rows}Bounds\n{bounds}Binary\n v0\nEnd")
    named = [v._replace(name=name) for v, name in zip(model.variables, names, strict=True)]
    return model._replace(variables=tuple(named)), values


def _shown(value, style):
    """`style` has the thousands separator, the decimal mark, and the places always shown."""
    group, mark, places = style
    text = f"{value:,.{places}f}" if places else f"{value:,}"
    return text.translate({ord(","): group, ord("."): mark})


def _table(rng, values, show):
    """Rows of cells, in one of the layouts."""
    pairs = [(name, show(value)) for name, value in values.items()]
    zero, low, high = show(0), show(-10_000_000), show(10_000_000)
    total = show(sum(values.values()))
    layouts = [
        pairs,
        [("name", "value"), *pairs],
        [("", "0"), *pairs],
        [("", "name", "value"), *((k, *pair) for k, pair in enumerate(pairs))],
        [("Plan for May",), (), ("Item", "Amount"), ("", "t"), *pairs, ("Total", total)],
        [("Variable", "Lower", "Level", "Upper", "Marginal")]
        + [(name, low, cell, high, zero) for name, cell in pairs],
        [("Objective Cell (Min)",), ("", "Cell", "Name", "Original Value", "Final Value")]
        + [("", "$B$9", "Outlay", zero, total), (), ("Variable Cells",)]
        + [("", "Cell", "Name", "Original Value", "Final Value", "Integer")]
        + [("", "$B$2", name, zero, cell, "Contin") for name, cell in pairs]
        + [(), ("Constraints",), ("", "$B$2", pairs[0][0], zero, "$B$2=Binary")],
        [("name", "before", "after"), *((name, zero, cell) for name, cell in pairs)],
        [("value", "name", "unit"), *((cell, name, "t") for name, cell in pairs)],
        list(zip(*pairs, strict=True)),
        list(zip(("", "0"), *pairs, strict=True)),
    ]
    return rng.choice(layouts)


def _delimited(rng, values, show):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting).writerows(
        _table(rng, values, show)
    )
    return text.getvalue()


def _joined(rng, values, show):
    """As a script prints it, without quotes."""
    separator = rng.choice([",", ";", " ", "    ", " | "])
    return "\n".join(separator.join(map(str, row)) for row in _table(rng, values, show))


def _lines(rng, values, show):
    pattern = rng.choice(["{} = {}", "{}={};", "{}: {}", "---- VAR {}  -INF  {}  +INF  ."])
    title = rng.choice(["", "Status: optimal\n", "Results\n\n"])
    if "VAR" in pattern:
        title += "   LOWER  LEVEL  UPPER  MARGINAL\n"
    return title + "\n".join(pattern.format(name, show(x)) for name, x in values.items())


def _ampl(rng, values, show):
    rows = [f"{k}  '{name}'  {show(x)}" for k, (name, x) in enumerate(values.items(), 1)]
    return "\n".join([":  _varname  _var  :=", *rows, ";"])


def _pandas(rng, values, show):
    frame = pd.DataFrame({"name": list(values), "lower": -1e7, "value": list(values.values())})
    indexed, series = frame.set_index("name"), pd.Series(values)
    ways = [frame.to_csv, indexed.to_csv, series.to_csv, frame.to_string, indexed.to_string]
    ways += [series.__str__, series.to_json, frame.to_json, indexed.to_json]
    ways += [lambda: indexed.to_json(orient=rng.choice(["index", "split"]))]
    ways += [lambda: frame.to_json(orient="records", lines=rng.random() < 0.5)]
    return rng.choice(ways)()


def _json(rng, values, show):
    return json.dumps(
        rng.choice(
            [
                {"status": "optimal", "objective": 5, "variables": values},
                {"result": {"values": values, "reduced_costs": dict.fromkeys(values, 3)}},
                {"vars": [{"VarName": name, "X": x, "LB": -1} for name, x in values.items()]},
                {"names": list(values), "values": list(values.values())},
                {name: {"Value": x} for name, x in values.items()},
                list(values.items()),
            ]
        )
    )


def _workbook(rng, values):
    book, data = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("Answer")
    for row in _table(rng, values, lambda value: value):
        sheet.append(list(row))
    book.save(data)
    return data.getvalue()


def as_text(rng, values):
    group, mark = rng.choice([("", ".")] * 3 + [("", ","), (",", "."), (".", ","), (" ", ",")])
    style = group, mark, rng.choice([0, 0, 3, 6])
    save = rng.choice([_delimited] * 4 + [_joined, _lines, _ampl, _pandas, _json])
    return save(rng, values, lambda value: _shown(value, style))


def as_file(rng, values):
    if rng.random() < 0.05:
        return _workbook(rng, values)
    return as_text(rng, values).encode(rng.choice(ENCODINGS))
