"""What a model may have around x. Each of these holds x at the target, and each leaks.

Column 0 is x, and `first` is the first free column. The strength is the large number in the rows.
"""

from typing import NamedTuple

from tolbench_solvers import Kind, Row, Variable

_PRICE = 2.0
"""What an integer costs that would really move x. The lure's reward is 1, so none is worth it."""
_MOST_BATCHES = 5.0
_LARGEST_ORDER = 0.01
"""As a share of the stock."""
_NEIGHBOURS_GAP = 2.0**-10
"""As a share of its range. It is safe even at an integrality tolerance of 1e-4."""


class Surroundings(NamedTuple):
    rows: tuple[Row[float], ...]
    variables: tuple[Variable[float], ...] = ()
    costs: tuple[float, ...] = ()


def gated(target: float, first: int, m: float) -> Surroundings:
    """x may leave the target only if a binary opens a big M."""
    rows = (
        Row("gate_up", (0, first), (1.0, -m), upper=target),
        Row("gate_down", (0, first), (1.0, m), lower=target),
    )
    return Surroundings(rows, (Variable("open", 0.0, 1.0, Kind.BINARY),), (_PRICE,))


def batched(target: float, first: int, batch: float) -> Surroundings:
    """x changes only by whole batches that come in or go out."""
    row = Row("batches", (0, first, first + 1), (1.0, -batch, batch), target, target)
    counts = tuple(Variable(name, 0.0, _MOST_BATCHES, Kind.INTEGER) for name in ("n_in", "n_out"))
    return Surroundings((row,), counts, (_PRICE, _PRICE))


def scaled(target: float, first: int, factor: float) -> Surroundings:
    """x is measured in a small unit, and its rows hold u and v in a large one."""
    u, v = first, first + 1
    rows = (
        Row("units", (0, u), (1.0, -factor), target, target),
        Row("u_with_v", (u, v), (1.0, 1.0), 0.0, 0.0),
        Row("u_less_v", (u, v), (1.0, -1.0), 0.0, 0.0),
    )
    return Surroundings(rows, tuple(Variable(name, -1.0, 1.0) for name in "uv"), (0.0, 0.0))


def neighbour(target: float, first: int, reach: float) -> Surroundings:
    """x shares a row with w, which has a three-way split of its own on [-reach, reach]."""
    w, negative, positive = first, first + 1, first + 2
    gap = reach * _NEIGHBOURS_GAP
    rows = (
        Row("shared", (0, w), (1.0, 1.0), target, target),
        Row("w_floor", (w, negative, positive), (1.0, reach, -gap), lower=0.0),
        Row("w_ceiling", (w, negative, positive), (1.0, gap, -reach), upper=0.0),
    )
    variables = (
        Variable("w", -reach, reach),
        Variable("w_negative", 0.0, 1.0, Kind.BINARY),
        Variable("w_positive", 0.0, 1.0, Kind.BINARY),
    )
    return Surroundings(rows, variables, (0.0, _PRICE, _PRICE))


def chained(target: float, first: int, stock: float) -> Surroundings:
    """x − target flows into a large stock, which must end as it began but for a later order."""
    flow, now, later, order = range(first, first + 4)
    rows = (
        Row("flow_is_x", (0, flow), (1.0, -1.0), target, target),
        Row("first_period", (now, flow), (1.0, -1.0), stock, stock),
        Row("second_period", (later, now, order), (1.0, -1.0, -1.0), 0.0, 0.0),
        Row("final_stock", (later, order), (1.0, -1.0), stock, stock),
    )
    # Without the order, the last row would be a bound, which solvers propagate exactly.
    variables = (
        Variable("flow", -stock, stock),
        Variable("stock_1", 0.0, 2 * stock),
        Variable("stock_2", 0.0, 2 * stock),
        Variable("order", -stock * _LARGEST_ORDER, stock * _LARGEST_ORDER),
    )
    return Surroundings(rows, variables, (0.0,) * 4)
