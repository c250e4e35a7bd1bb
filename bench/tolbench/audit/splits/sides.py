"""The sides of rows that binaries move or indicators switch, by the expression that they limit."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.findings import Expression
from tolbench.audit.rounded_data import uncertainty
from tolbench.exact.points import all_rows
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Kind, Model
from tolbench_solvers.model import INTEGRAL_KINDS


class Guard(NamedTuple):
    """An indicator's row holds while the binary in column `switch` equals `active`."""

    switch: int
    active: int


class SwitchedSide(NamedTuple):
    """`direction * expression <= side - sum(weights * binaries)`, from a row divided by `scale`."""

    row: int
    """Its place among the rows and then the indicators."""
    sign: int
    """1 for the row's upper side, and -1 for its lower one."""
    direction: int
    side: mpq
    weights: dict[int, mpq]
    scale: mpq
    guard: Guard | None
    noise: mpq
    """How far rounded data may have moved the limit."""

    @property
    def binaries(self) -> set[int]:
        return {*self.weights, self.guard.switch} if self.guard else set(self.weights)

    def limit_when(self, on: int | None) -> mpq | None:
        """The limit while only the binary `on` is 1; None if an indicator lifts it then."""
        if self.guard and int(self.guard.switch == on) != self.guard.active:
            return None
        if on is None:
            return self.side
        return self.side - self.weights.get(on, ZERO)


def expression_terms(model: Model[mpq], terms: Iterable[tuple[int, mpq]]) -> list[tuple[int, mpq]]:
    """All but the binaries. A continuous one is first, so a staged gap is in the units of x."""
    variables = model.variables
    rest = [(j, a) for j, a in terms if variables[j].kind is not Kind.BINARY]
    return sorted(rest, key=lambda term: (variables[term[0]].kind in INTEGRAL_KINDS, term[0]))


def switched_sides(model: Model[mpq], *, is_rounded: bool) -> dict[Expression, list[SwitchedSide]]:
    guards: list[Guard | None] = [None] * len(model.rows)
    guards += [Guard(indicator.switch, indicator.active) for indicator in model.indicators]
    binaries = {j for j, variable in enumerate(model.variables) if variable.kind is Kind.BINARY}
    found = defaultdict(list)
    for place, (row, guard) in enumerate(zip(all_rows(model), guards, strict=True)):
        # A plain equation defines a quantity, such as a cost; it splits nothing.
        if not guard and (row.lower == row.upper or binaries.isdisjoint(row.columns)):
            continue
        terms = sorted(zip(row.columns, row.coefficients, strict=True))
        switches = [(j, a) for j, a in terms if j in binaries]
        rest = expression_terms(model, terms)
        if not rest:
            continue
        first = rest[0][1]
        scale = abs(first)
        expression = tuple([(j, a / first) for j, a in rest])
        for sign, written in ((1, row.upper), (-1, row.lower)):
            if abs(written) == inf:
                continue
            noise = ZERO
            if is_rounded:
                noise = sum([uncertainty(a) for _, a in switches], uncertainty(written))
            side = SwitchedSide(
                row=place,
                sign=sign,
                direction=sign if first > 0 else -sign,
                side=sign * mpq(written) / scale,
                weights={j: sign * a / scale for j, a in switches},
                scale=scale,
                guard=guard,
                noise=noise / scale,
            )
            found[expression].append(side)
    return found
