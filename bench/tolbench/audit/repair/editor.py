"""Edits a model one side of a row at a time. A two-sided row that is edited becomes two."""

from collections.abc import Iterator

from gmpy2 import mpq

from tolbench.audit.findings import Edit, Repair
from tolbench.exact.points import all_rows
from tolbench.exact.ranges import RowSide, row_sides
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Row, Variable


class Editor:
    """It starts from an earlier repair, and adds to its edits."""

    def __init__(self, earlier: Repair) -> None:
        self.model = earlier.model
        self.rows = all_rows(earlier.model)
        self.variables = list(earlier.model.variables)
        self.edits = list(earlier.edits)
        self._sides: dict[int, dict[int, RowSide]] = {}
        self._added: dict[int, list[Row[mpq]]] = {}
        self._names = {row.name for row in self.rows} | {v.name for v in self.variables}

    def inequalities(self) -> Iterator[tuple[int, RowSide]]:
        for place, row in enumerate(self.rows):
            if row.lower != row.upper:
                yield from ((place, side) for side in self._sides_of(place).values())

    def side(self, place: int, sign: int) -> RowSide:
        return self._sides_of(place)[sign]

    def put(self, place: int, side: RowSide, edit: Edit) -> None:
        self._sides[place] = self._sides_of(place) | {side.sign: side}
        self.edits.append(edit)

    def add_variable(self, variable: Variable[mpq]) -> int:
        self.variables.append(variable._replace(name=self._unused(variable.name)))
        return len(self.variables) - 1

    def add_row(self, row: Row[mpq], *, after: int) -> None:
        self._added.setdefault(after, []).append(row._replace(name=self._unused(row.name)))

    def finish(self) -> Repair:
        model = self.model
        plain = len(model.rows)
        changed = model._replace(
            variables=tuple(self.variables),
            costs=(*model.costs, *[ZERO] * (len(self.variables) - len(model.costs))),
            rows=tuple(
                row
                for place in range(plain)
                for row in (*self._new_rows(place), *self._added.get(place, ()))
            ),
            indicators=tuple(
                indicator._replace(row=row)
                for place, indicator in enumerate(model.indicators, plain)
                for row in self._new_rows(place)
            ),
        )
        # A later edit of the same kind supersedes an earlier one.
        latest = {(edit.kind, edit.name, edit.switch): edit for edit in self.edits}
        return Repair(changed, tuple(latest.values()))

    def _unused(self, name: str) -> str:
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name

    def _sides_of(self, place: int) -> dict[int, RowSide]:
        return self._sides.get(place) or {side.sign: side for side in row_sides(self.rows[place])}

    def _new_rows(self, place: int) -> Iterator[Row[mpq]]:
        row = self.rows[place]
        if place not in self._sides:
            yield row
            return
        for side in self._sides[place].values():
            name = row.name
            if len(self._sides[place]) > 1:
                name = self._unused(name + ("_up" if side.sign > 0 else "_lo"))
            yield side.as_row(name)
