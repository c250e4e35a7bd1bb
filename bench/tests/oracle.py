"""An exact reference that shares no code with the judge or the audit: z3 and `Fraction`."""

from fractions import Fraction
from itertools import pairwise
from math import floor, inf

import z3


def real(value):
    return z3.RealVal(Fraction(*value.as_integer_ratio()))


def between(term, lower, upper, slack=0):
    return z3.And(
        True if lower == -inf else term >= real(lower) - slack,
        True if upper == inf else term <= real(upper) + slack,
    )


def activity(row, xs):
    return z3.Sum([real(c) * xs[j] for j, c in zip(row.columns, row.coefficients, strict=True)])


def constraints(model):
    xs = [
        z3.ToReal(z3.Int(f"x{j}")) if v.kind == "integer" else z3.Real(f"x{j}")
        for j, v in enumerate(model.variables)
    ]
    facts = [between(x, v.lower, v.upper) for x, v in zip(xs, model.variables, strict=True)]
    facts += [
        z3.Or(x == 0, x == 1)
        for x, v in zip(xs, model.variables, strict=True)
        if v.kind == "binary"
    ]
    facts += [between(activity(row, xs), row.lower, row.upper) for row in model.rows]
    facts += [
        z3.Implies(xs[switch] == active, between(activity(row, xs), row.lower, row.upper))
        for switch, active, row in model.indicators
    ]
    return xs, facts


def possible(*facts):
    solver = z3.Solver()
    solver.set("timeout", 60_000)
    solver.add(*facts)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def _label(split, x):
    """How many boundaries lie below x. Labels rise from left to right, but may skip a number."""
    passed = sum(x > a for a in split.breakpoints)
    reached = sum(x >= a for a in split.breakpoints)
    return {"own": passed + reached, "below": passed, "above": reached}[split.equal]


def intended(split, x):
    """The interval of x, counting only those that hold some value."""
    marks = [Fraction(v) for v in (split.lower, *split.breakpoints, split.upper)]
    if split.integer:
        samples = [floor(mark) + step for mark in marks for step in (-1, 0, 1)]
    else:
        samples = marks + [(a + b) / 2 for a, b in pairwise(marks)]
    labels = sorted({_label(split, v) for v in samples if marks[0] <= v <= marks[-1]})
    return labels.index(_label(split, x))


def expected(case):
    """The consequences that the formulation allows at the target, from its definition."""
    split = case.split
    x = Fraction(case.target)
    eps = Fraction(case.eps)
    if split.integer:
        return (intended(split, x),)
    if case.formulation == "closed":
        near = (x + step * Fraction(1, 10**400) for step in (-1, 0, 1))
        return tuple(sorted({intended(split, v) for v in near if split.lower <= v <= split.upper}))
    for a in map(Fraction, split.breakpoints):
        if abs(x - a) < eps and intended(split, x) != intended(split, a):
            in_band = case.formulation == "band" and abs(x - a) <= eps - Fraction(case.delta)
            return (intended(split, a),) if in_band else ()
    return (intended(split, x),)
