"""Checks a bug report as its recipient could: with fractions and a solver's own reader."""

import json
from fractions import Fraction
from math import inf

import highspy


def read_with_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs.getLp()


def violations(lp, values):
    """For each bound, integrality and row: its exact violation, and the size of its side."""
    point = [Fraction(values[name]) for name in lp.col_names_]
    activities = [Fraction(0)] * lp.num_row_
    matrix = lp.a_matrix_
    for j, x in enumerate(point):
        for k in range(matrix.start_[j], matrix.start_[j + 1]):
            activities[matrix.index_[k]] += Fraction(matrix.value_[k]) * x
    limited = [
        *zip(point, lp.col_lower_, lp.col_upper_, strict=True),
        *zip(activities, lp.row_lower_, lp.row_upper_, strict=True),
    ]
    for value, lower, upper in limited:
        if lower != -inf and value < Fraction(lower):
            yield Fraction(lower) - value, abs(lower)
        if upper != inf and value > Fraction(upper):
            yield value - Fraction(upper), abs(upper)
    for x, kind in zip(point, lp.integrality_, strict=False):
        if kind == highspy.HighsVarType.kInteger and x != round(x):
            yield abs(x - round(x)), 0


def witness_holds(folder):
    witness = json.loads((folder / "witness.json").read_text())
    return not any(violations(read_with_highs(folder / "model.mps"), witness))
