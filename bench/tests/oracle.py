"""An exact reference that shares no code with the judge or the audit: z3 and `Fraction`."""

from fractions import Fraction
from math import inf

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
    xs = [z3.Real(f"x{j}") for j in range(len(model.variables))]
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
    solver.add(*facts)
    answer = solver.check()
    assert answer != z3.unknown
    return answer == z3.sat


def expected(case):
    """The consequences that the design's table allows at the target."""
    a, x, eps = Fraction(case.domain.at), Fraction(case.target), Fraction(case.eps)
    if case.formulation == "closed":
        allowed = [x <= a, x == a, x >= a]
    elif case.formulation == "gap":
        allowed = [x <= a - eps, x == a, x >= a + eps]
    else:
        allowed = [x <= a - eps, abs(x - a) <= eps - Fraction(case.delta), x >= a + eps]
    return tuple(k for k in range(3) if allowed[k])
