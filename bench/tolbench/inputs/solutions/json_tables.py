"""Any JSON that holds names and values, laid out as a table."""

from collections.abc import Iterator, Sequence
from typing import Any

from tolbench.inputs.solutions.grid import Grid
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.numbers import Typed
from tolbench.inputs.solutions.solution import BadSolution
from tolbench.inputs.solutions.titles import is_a_summary, means_values

_Path = tuple[str, ...]
_Cell = tuple[str, _Path, str]
"""A variable's name, the title of a column, and what stands there."""
_MOST_COLUMNS = 100
_DEEPEST = 20


def grid_of_json(document: Any, names: Names) -> Grid:
    """Each place where the document gives the variables a value becomes a column."""
    table: dict[str, dict[_Path, str]] = {}
    titles: dict[_Path, None] = {}
    for name, title, cell in _cells(document, (), names):
        if title in table.setdefault(name, {}):
            raise BadSolution(f"{name[:80]} is given twice")
        table[name][title] = cell
        titles[title] = None
        if len(titles) > _MOST_COLUMNS:
            raise BadSolution(f"it has over {_MOST_COLUMNS} sets of values; keep one")
    if not table:
        return Grid([[name, cell] for name, cell in _leaves(document)][:1], [0])
    # What one of several objects leaves out is 0, as it would be if that object stood alone.
    rows = [[name, *(own.get(title, "0") for title in titles)] for name, own in table.items()]
    header = ["name", *("/".join(title) or "value" for title in titles)]
    if len(titles) == 1:
        header[1] = "value"
    return Grid([header, *rows], [0] * (len(rows) + 1))


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _text(node: Any) -> str:
    return node if isinstance(node, str) else {None: "null"}.get(node, str(node))


def _items(node: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        return iter(node.items())
    return ((str(place), item) for place, item in enumerate(node))


def _cells(node: Any, path: _Path, names: Names) -> Iterator[_Cell]:
    if _is_scalar(node) or len(path) > _DEEPEST:
        return
    node = _as_records(node, names)
    if isinstance(node, list) and (key := _name_field(node, names)) is not None:
        for record in node:
            fields = dict(_items(record))
            name = _text(fields.pop(key, ""))
            for title, item in fields.items():
                if _is_scalar(item):
                    yield name, (*path, title), _text(item)
    elif isinstance(node, dict) and _is_by_name(node, names):
        for name, item in node.items():
            yield from _of_one_name(name, item, path, names)
    else:
        for title, item in _items(node):
            yield from _cells(item, (*path, title), names)


def _as_records(node: Any, names: Names) -> Any:
    """pandas also writes a table column by column, or as its index beside its data."""
    if not isinstance(node, dict):
        return node
    if isinstance(node.get("index"), list) and isinstance(node.get("data"), list):
        titles = node.get("columns") if isinstance(node.get("columns"), list) else ["value"]
        rows = [row if isinstance(row, list) else [row] for row in node["data"]]
        return [
            {"": name, **dict(zip(map(_text, titles), row, strict=False))}  # type: ignore[arg-type]
            for name, row in zip(node["index"], rows, strict=False)
        ]
    columns = {title: dict(_items(item)) for title, item in node.items() if not _is_scalar(item)}
    for column in columns.values():
        if any(_is_a_name(cell, names) for cell in column.values()):
            alike = {title: own for title, own in columns.items() if own.keys() == column.keys()}
            if len(alike) > 1:
                return [{title: own[key] for title, own in alike.items()} for key in column]
    return node


def _is_a_name(cell: Any, names: Names) -> bool:
    return isinstance(cell, str) and not isinstance(cell, Typed) and cell in names


def _name_field(records: Sequence[Any], names: Names) -> str | None:
    if any(map(_is_scalar, records)):
        return None
    fields = (key for record in records for key, cell in _items(record) if _is_a_name(cell, names))
    return next(fields, None)


def _is_by_name(node: dict[str, Any], names: Names) -> bool:
    return any(
        name in names or any(found for found, _ in _indexed(name, item, names))
        for name, item in node.items()
    )


def _of_one_name(name: str, item: Any, path: _Path, names: Names) -> Iterator[_Cell]:
    if _is_scalar(item):
        yield name, path, _text(item)
    elif name in names and not _holds_other_names(name, item, names):
        for title, cell in _items(item):
            yield name, (*path, title), _text(cell) if _is_scalar(cell) else ""
    elif inner := list(_cells(item, (*path, name), names)):
        yield from inner
    elif not is_a_summary(name):
        # An index that the model does not know must be refused, or its variable would count as 0.
        for found, cell in _indexed(name, item, names):
            yield found or f"{name}[...]", path, cell


def _holds_other_names(name: str, item: Any, names: Names) -> bool:
    """A variable may be called like a title, such as value or x."""
    inside = [key if isinstance(item, dict) else cell for key, cell in _items(item)]
    keys = [key for key in inside if isinstance(key, str)]
    is_data = any(key in names and not means_values(key) for key in keys)
    return is_data or (means_values(name) and not any(map(means_values, keys)))


def _indexed(stem: str, item: Any, names: Names, index: _Path = ()) -> Iterator[tuple[str, str]]:
    """In {"ship": {"north": 5}}, the name is ship[north], ship(north) or ship_north."""
    if len(index) > _DEEPEST or (_is_scalar(item) and not index):
        return
    if not _is_scalar(item):
        for key, inner in _items(item):
            yield from _indexed(stem, inner, names, (*index, key))
        return
    inside = ",".join(index)
    spellings = f"{stem}[{inside}]", f"{stem}({inside})", "_".join((stem, *index))
    yield next((name for name in spellings if name in names), ""), _text(item)


def _leaves(node: Any, name: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """What looks like a name with its number, for the refusal to quote."""
    if isinstance(node, Typed) and not is_a_summary(name):
        yield name, node
    elif not _is_scalar(node) and depth < _DEEPEST:
        items = list(_items(node))
        texts = [item for _, item in items if type(item) is str]
        for key, item in items:
            is_a_record = texts and depth and isinstance(item, Typed)
            yield from _leaves(item, texts[0] if is_a_record else key, depth + 1)
