"""Questions about a model, put to z3 in exact arithmetic."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from time import monotonic
from typing import Any

from gmpy2 import mpq

from tolbench.exact.deadline import OutOfTime
from tolbench.exact.points import Point
from tolbench.exact.residuals import sos_windows
from tolbench.iterables import distinct
from tolbench_solvers import Kind, Model, Row
from tolbench_solvers.model import INTEGRAL_KINDS, SEMI_KINDS


def satisfy(model: Model[mpq], deadline: float, below: mpq | None = None) -> Point | None:
    """A point of `model`, with costs that sum to less than `below`; None if there is none."""
    cap = "" if below is None else f"(assert (< {_objective(model)} {_number(below)}))"
    return _ask(model, cap, deadline, optimise=False)


def minimise(model: Model[mpq], deadline: float) -> Point | None:
    """z3's idea of a best point. Its optimiser has had bugs, so this proves nothing."""
    return _ask(model, f"(minimize {_objective(model)})", deadline, optimise=True)


def _ask(model: Model[mpq], goal: str, deadline: float, optimise: bool) -> Point | None:
    import z3

    if monotonic() >= deadline:
        raise OutOfTime
    context = z3.Context()
    if optimise:
        solver = z3.Optimize(ctx=context)
    elif all(variable.kind is Kind.CONTINUOUS for variable in model.variables):
        # On a plain LP, z3's own choice of strategy can be hundreds of times slower.
        solver = z3.Then("simplify", "propagate-values", "solve-eqs", "smt", ctx=context).solver()
    else:
        solver = z3.Solver(ctx=context)
    solver.from_string("\n".join([*_statements(model), goal]))
    milliseconds = int(1000 * (deadline - monotonic()))
    solver.set("timeout", min(max(1, milliseconds), 2**31))
    try:
        answer = solver.check()
    except z3.Z3Exception as error:
        raise OutOfTime from error
    if answer == z3.unsat:
        return None
    if answer != z3.sat:
        raise OutOfTime
    found = solver.model()
    values: dict[str, Any] = {symbol.name(): found[symbol] for symbol in found.decls()}
    names = (f"v{column}" for column in range(len(model.variables)))
    return tuple(mpq(values[name].as_string()) if name in values else mpq(0) for name in names)


def _statements(model: Model[mpq]) -> Iterator[str]:
    # Columns are named by number, so a user's text never reaches z3's parser.
    for column, (_, lower, upper, kind) in enumerate(model.variables):
        integral = kind in INTEGRAL_KINDS
        yield f"(declare-const v{column} {'Int' if integral else 'Real'})"
        as_real = f"(to_real v{column})" if integral else f"v{column}"
        yield f"(define-fun x{column} () Real {as_real})"
        within = _between(f"x{column}", lower, upper)
        if kind in SEMI_KINDS:
            yield f"(assert (or (= x{column} 0.0) {within}))"
        else:
            yield f"(assert {within})"
        if kind is Kind.BINARY:
            yield f"(assert (or (<= v{column} 0) (>= v{column} 1)))"
    for row in model.rows:
        yield f"(assert {_holds(row)})"
    for switch, active, row in model.indicators:
        yield f"(assert (=> (= x{switch} {active}.0) {_holds(row)}))"
    for sos in model.sos:
        yield f"(assert {_one_window(sos_windows(sos))})"


def _one_window(windows: list[list[int]]) -> str:
    """Nonzero members lie in one window: after a nonzero, all beyond its window are zero."""
    members = list(distinct(column for window in windows for column in window))
    order = len(windows[0])
    # Each `let` defines z{i} as "member i and all after it are zero".
    tails = []
    clauses = []
    for i in reversed(range(len(members))):
        rest = f"z{i + 1}" if i + 1 < len(members) else "true"
        tails.append(f"(let ((z{i} (and (= x{members[i]} 0.0) {rest})))")
        if i + order < len(members):
            clauses.append(f"(or (= x{members[i]} 0.0) z{i + order})")
    closing = ")" * len(tails)
    return f"{' '.join(tails)} (and true {' '.join(clauses)}){closing}"


def _holds(row: Row[mpq]) -> str:
    return _between(_sum(row.columns, row.coefficients), row.lower, row.upper)


def _between(term: str, lower: mpq | float, upper: mpq | float) -> str:
    if lower == upper:
        return f"(= {term} {_number(mpq(lower))})"
    above = "" if lower == -inf else f"(>= {term} {_number(mpq(lower))})"
    below = "" if upper == inf else f"(<= {term} {_number(mpq(upper))})"
    return f"(and true {above} {below})"


def _objective(model: Model[mpq]) -> str:
    return _sum(range(len(model.costs)), model.costs)


def _sum(columns: Iterable[int], weights: Sequence[mpq]) -> str:
    terms = (f"(* {_number(w)} x{j})" for j, w in zip(columns, weights, strict=True) if w)
    return f"(+ 0.0 0.0 {' '.join(terms)})"


def _number(value: mpq) -> str:
    size = f"{abs(value.numerator)}.0"
    if value.denominator != 1:
        size = f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size
