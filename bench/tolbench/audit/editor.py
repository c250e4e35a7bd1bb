"""Edits the rows of a model."""

from collections.abc import Iterator
from math import inf

from gmpy2 import mpq

from tolbench.audit.findings import Edit, Repair, Scope, Weakness, WeakRow
from tolbench.audit.weak_rows import all_rows
from tolbench.exact.ranges import RowSide, row_sides
from tolbench_solvers import Model, Row


class Editor:
    """Edits rows one side at a time; a two-sided row that is edited becomes two."""

    def __init__(self, model: Model[mpq]) -> None:
        self.model, self._rows = model, all_rows(model)
        self._edits: dict[int, dict[int, RowSide]] = {}
        self._made: list[Edit] = []

    def half(self, switch: WeakRow) -> RowSide:
        return self._halves(switch.row)[switch.sign]

    def put(self, switch: WeakRow, half: RowSide, value: mpq) -> None:
        self._edits[switch.row] = self._halves(switch.row) | {switch.sign: half}
        self._made.append(Edit(self._rows[switch.row].name, switch.kind, value))

    def _halves(self, index: int) -> dict[int, RowSide]:
        return self._edits.get(index) or {half.sign: half for half in row_sides(self._rows[index])}

    def _new_rows(self, index: int) -> Iterator[Row[mpq]]:
        row = self._rows[index]
        if index not in self._edits:
            yield row
            return
        for terms, limit, sign in self._edits[index].values():
            name = row.name + ("" if len(self._edits[index]) == 1 else "_up" if sign > 0 else "_lo")
            kept = {j: sign * weight for j, weight in terms.items() if weight}
            sides = (-inf, limit) if sign > 0 else (-limit, inf)
            yield Row(name, tuple(kept), tuple(kept.values()), *sides)

    def repair(self, kind: Weakness, scope: Scope) -> Repair | None:
        if not self._made:
            return None
        model, plain = self.model, len(self.model.rows)
        changed = model._replace(
            rows=tuple(row for index in range(plain) for row in self._new_rows(index)),
            indicators=tuple(
                indicator._replace(row=row)
                for index, indicator in enumerate(model.indicators, plain)
                for row in self._new_rows(index)
            ),
        )
        rows = [
            (row, model.indicators[index - plain] if index >= plain else None)
            for index in sorted(self._edits)
            for row in self._new_rows(index)
        ]
        return Repair(kind, scope, edits=self._made, rows=rows, model=changed)
