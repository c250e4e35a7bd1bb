"""HiGHS's floating-point simplex, as a source of guesses. Nothing that it says is trusted."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from tolbench.exact.certificate import Bound
from tolbench.exact.deadline import seconds_until
from tolbench_solvers import Row

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

# These are HiGHS's codes.
_ROW_WISE = 2
_MINIMISE = 1
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4
_BASIS_STATUS_COUNT = 5

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e300,
}


class Place(IntEnum):
    """Where a basis holds a column or a row's activity. The numbers are HiGHS's."""

    LOWER = 0
    BASIC = 1
    UPPER = 2
    ZERO = 3


class Basis(NamedTuple):
    columns: list[int]
    rows: list[int]


class Matrix(NamedTuple):
    """The entries in doubles, row by row."""

    height: int
    width: int
    rows: Indices
    columns: Indices
    values: Floats

    @classmethod
    def of(cls, rows: Sequence[Row[mpq]], width: int) -> Self:
        lengths = [len(row.columns) for row in rows]
        return cls(
            height=len(rows),
            width=width,
            rows=np.repeat(np.arange(len(rows), dtype=np.int32), lengths),
            columns=np.fromiter(chain.from_iterable(row.columns for row in rows), np.int32),
            values=doubles(chain.from_iterable(row.coefficients for row in rows)),
        )

    def by_row(self, entries: Floats) -> Floats:
        return np.bincount(self.rows, entries, self.height).astype(float, copy=False)

    def by_column(self, entries: Floats) -> Floats:
        return np.bincount(self.columns, entries, self.width).astype(float, copy=False)


def doubles(numbers: Iterable[Bound]) -> Floats:
    """The nearest doubles. Raises `OverflowError` for a finite number beyond their range."""
    return np.fromiter(map(float, numbers), float)


class Simplex:
    def __init__(
        self,
        matrix: Matrix,
        costs: Floats,
        bounds: tuple[Floats, Floats],
        sides: tuple[Floats, Floats],
    ) -> None:
        import highspy

        library: Any = highspy
        self._library = library
        self._highs = library.Highs()
        library.Highs.resetGlobalScheduler(True)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        starts = np.searchsorted(matrix.rows, np.arange(matrix.height)).astype(np.int32)
        offset = 0.0
        all_continuous = np.zeros(matrix.width, np.int32)
        status = self._highs.passModel(
            matrix.width,
            matrix.height,
            len(matrix.values),
            _ROW_WISE,
            _MINIMISE,
            offset,
            costs,
            *bounds,
            *sides,
            starts,
            matrix.columns,
            matrix.values,
            all_continuous,
        )
        self._loaded = status != library.HighsStatus.kError

    def solve(self, deadline: float, presolve: bool = False, primal: bool = False) -> bool:
        """Whether it believes that it has an optimum. Raises `OutOfTime`."""
        highs = self._highs
        # Its clock runs on from one solve to the next.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds_until(deadline))
        highs.setOptionValue("presolve", "on" if presolve else "off")
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        if self._loaded:
            highs.run()
        seconds_until(deadline)
        return bool(highs.getModelStatus() == self._library.HighsModelStatus.kOptimal)

    def basis(self) -> Basis | None:
        basis = self._highs.getBasis()
        if not basis.valid:
            return None
        return Basis(list(map(int, basis.col_status)), list(map(int, basis.row_status)))

    def start_from(self, basis: Basis) -> None:
        native = self._library.HighsBasis()
        statuses = list(map(self._library.HighsBasisStatus, range(_BASIS_STATUS_COUNT)))
        native.col_status = [statuses[place] for place in basis.columns]
        native.row_status = [statuses[place] for place in basis.rows]
        self._highs.setBasis(native)

    def solution(self) -> tuple[Floats, Floats]:
        """The point and the row multipliers."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def dual_ray(self) -> Floats | None:
        if self._highs.getModelStatus() != self._library.HighsModelStatus.kInfeasible:
            return None
        _, found, ray = self._highs.getDualRay()
        return np.array(ray) if found else None

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)
