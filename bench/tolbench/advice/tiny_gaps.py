"""Rows that keep a tiny ε in a library's model, which would drop it as a coefficient."""

from math import inf

from tolbench.exact.rationals import round_up
from tolbench_solvers import Row

_SMALLEST_KEPT = 1e-7
"""Libraries and solvers drop coefficients up to 1e-9, but keep a side of any size."""


def without_tiny_coefficients(row: Row[float], binaries: int) -> list[Row[float]]:
    """Rows that say the same. Columns 1 to `binaries` are the split's, of which one is on.

    `x - 1e-9 y2 >= 0` becomes `x >= 0` and `x + M y1 >= 1e-9`.
    """
    terms = dict(zip(row.columns, row.coefficients, strict=True))
    selectors = range(1, binaries + 1)
    tiny = [j for j in selectors if 0 < abs(terms.get(j, 0.0)) < _SMALLEST_KEPT]
    if not tiny:
        return [row]
    # With this sign, a larger coefficient loosens the row.
    sign = 1.0 if row.upper == inf else -1.0
    loosened = terms | {j: sign * _SMALLEST_KEPT if sign * terms[j] > 0 else 0.0 for j in tiny}
    rows = [_with_terms(row, loosened)]
    m = round_up(2 * max(1.0, *(abs(terms.get(j, 0.0)) for j in selectors)), 2)
    for on in tiny:
        guard = _with_terms(row, terms | {j: 0.0 if j == on else sign * m for j in selectors})
        rows.append(
            guard._replace(
                name=f"{row.name}_y{on}", lower=row.lower - terms[on], upper=row.upper - terms[on]
            )
        )
    return rows


def _with_terms(row: Row[float], terms: dict[int, float]) -> Row[float]:
    kept = {j: a for j, a in terms.items() if a}
    return row._replace(columns=tuple(kept), coefficients=tuple(kept.values()))
