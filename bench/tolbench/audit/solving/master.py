"""The model that the solver gets: the user's, with the cuts so far written as rows.

It need only admit every solution that could be better, since each answer is checked exactly. The
cuts themselves must not leak, or the solver would return the same answer again.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from math import ceil, floor, inf

from gmpy2 import mpq

from tolbench.audit.solving.cuts import Cut, Move
from tolbench.audit.thresholds import LARGEST_CUT_LEAK, LARGEST_LINKING_M
from tolbench.exact.ranges import Range, implied_ranges, largest, row_sides
from tolbench.exact.rationals import ZERO
from tolbench_solvers import Indicator, Kind, Model, Row, Variable

Ends = tuple[float, float]
Branch = Mapping[int, Ends]
"""Tighter bounds on some integers."""


class Master:
    def __init__(self, model: Model[mpq], *, has_indicators: bool, tolerance: float) -> None:
        """`model` has no SOS or semi variable. `tolerance` is the larger of the solver's two."""
        self._exact = model
        self._has_indicators = has_indicators
        self._largest_number = LARGEST_CUT_LEAK / tolerance
        # The indicators that no M covers. They are found when `_base` is first built.
        self._left_out: list[Indicator[mpq]] = []

    @cached_property
    def _ranges(self) -> list[Range]:
        return implied_ranges(self._exact)

    @cached_property
    def _base(self) -> Model[float]:
        model = self._exact
        if not self._has_indicators:
            rows = [row for indicator in model.indicators for row in self._big_m_rows(indicator)]
            model = model._replace(rows=(*model.rows, *rows), indicators=())
        return model.as_doubles()

    def _big_m_rows(self, indicator: Indicator[mpq]) -> Iterator[Row[mpq]]:
        """A side that no M covers is left out. The cuts then enforce it, one answer at a time."""
        for terms, limit, _ in row_sides(indicator.row):
            most = largest(terms.items(), self._ranges)
            if most is None or most - limit > LARGEST_LINKING_M:
                self._left_out.append(indicator)
                continue
            if most <= limit:
                continue
            m = mpq(ceil(most - limit))
            weight = m if indicator.active else -m
            terms[indicator.switch] = terms.get(indicator.switch, ZERO) + weight
            side = limit + m if indicator.active else limit
            yield Row(indicator.row.name, tuple(terms), tuple(terms.values()), upper=side)

    def build(self, branch: Branch, cuts: Iterable[Cut]) -> Model[float] | list[Branch]:
        """The model for this branch, or the branches that take its place.

        There are none if the cuts leave no solution, and two if no row can state a cut safely.
        """
        rows = _CutRows(self._base, self._largest_number)
        bounds = dict(branch)
        open_cuts = []
        for cut in cuts:
            # A cut may rely on an implied bound, which the solver would keep only within tolerance.
            bounds |= {move.column: self._ends(move.column, bounds) for move in cut}
            moves = self._possible_moves(cut, bounds)
            if moves == []:
                return []
            if moves and len(moves) == 1:
                bounds[moves[0].column] = _with(moves[0], self._ends(moves[0].column, bounds))
            elif moves:
                open_cuts.append(cut)
        for cut in open_cuts:
            moves = self._possible_moves(cut, bounds)
            if moves == []:
                return []
            ends = {move: self._ends(move.column, bounds) for move in moves or ()}
            for move in ends:
                if not rows.can_state(move, ends[move]):
                    return _branches(bounds, move, ends[move])
            if ends:
                rows.add(ends)
        in_force = [
            indicator.row.as_doubles()
            for indicator in self._left_out
            if self._ends(indicator.switch, bounds) == (indicator.active, indicator.active)
        ]
        return rows.model(bounds, in_force)

    def branches_on_a_left_out_row(self, branch: Branch) -> list[Branch]:
        """Such a row may be all that bounds the model. Empty if the branch settles them all."""
        for indicator in self._left_out:
            if self._ends(indicator.switch, branch) == (0, 1):
                return _branches(branch, Move(indicator.switch, 1, 1), (0, 1))
        return []

    def _possible_moves(self, cut: Cut, bounds: Branch) -> list[Move] | None:
        """None if one of them is certain."""
        moves = []
        for move in sorted(cut):
            ends = self._ends(move.column, bounds)
            low, high = _with(move, ends)
            if low > high:
                continue
            if (low, high) == ends:
                return None
            moves.append(move)
        return moves

    def _ends(self, column: int, bounds: Branch) -> Ends:
        """An implied bound serves where the declared one is too far off to use."""
        if column in bounds:
            return bounds[column]
        variable = self._base.variables[column]
        low, high = float(variable.lower), float(variable.upper)
        if max(-low, high) > self._largest_number:
            implied = self._ranges[column]
            low = low if implied.low is None else float(ceil(implied.low))
            high = high if implied.high is None else float(floor(implied.high))
        return low, high


def _with(move: Move, ends: Ends) -> Ends:
    low, high = ends
    return (max(low, move.value), high) if move.direction > 0 else (low, min(high, move.value))


def _branches(bounds: Branch, move: Move, ends: Ends) -> list[Branch]:
    opposite = Move(move.column, -move.direction, move.value - move.direction)
    return [{**bounds, move.column: _with(side, ends)} for side in (move, opposite)]


class _CutRows:
    """Writes each cut as a sum of terms that are 0 until their move is made, and then 1 or more."""

    def __init__(self, base: Model[float], largest_number: float) -> None:
        self._base = base
        self._largest_number = largest_number
        self._rows: list[Row[float]] = []
        self._helpers: dict[Move, int] = {}

    def can_state(self, move: Move, ends: Ends) -> bool:
        start = _start(move, ends)
        return abs(start) + abs(move.value - start) <= self._largest_number

    def add(self, moves: Mapping[Move, Ends]) -> None:
        terms: dict[int, float] = {}
        side = 1.0
        for move, ends in moves.items():
            start = _start(move, ends)
            if abs(move.value - start) == 1 and abs(start) <= 1:
                terms[move.column] = float(move.direction)
                side += move.direction * start
            else:
                terms[self._helper(move, start)] = 1.0
        self._add_row(terms, side)

    def _helper(self, move: Move, start: float) -> int:
        """A binary that can be 1 only if the integer makes its move."""
        if move not in self._helpers:
            helper = self._helpers[move] = len(self._base.variables) + len(self._helpers)
            terms = {move.column: float(move.direction), helper: -abs(move.value - start)}
            self._add_row(terms, move.direction * start)
        return self._helpers[move]

    def _add_row(self, terms: dict[int, float], side: float) -> None:
        name = f"tolbench_cut{len(self._rows)}"
        self._rows.append(Row(name, tuple(terms), tuple(terms.values()), float(side), inf))

    def model(self, bounds: Branch, more_rows: list[Row[float]]) -> Model[float]:
        variables = list(self._base.variables)
        for j, (low, high) in bounds.items():
            variables[j] = variables[j]._replace(lower=float(low), upper=float(high))
        for column in self._helpers.values():
            variables.append(Variable(f"tolbench_move{column}", 0.0, 1.0, Kind.BINARY))
        return self._base._replace(
            variables=tuple(variables),
            costs=self._base.costs + (0.0,) * len(self._helpers),
            rows=(*self._base.rows, *more_rows, *self._rows),
        )


def _start(move: Move, ends: Ends) -> float:
    """The bound that the move leads away from."""
    return ends[0] if move.direction > 0 else ends[1]
