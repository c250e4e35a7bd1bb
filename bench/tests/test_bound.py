import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
from drawing import domains
from tolbench.exact.residuals import as_loaded
from tolbench.partition.bound import bound_terms, derived_bound
from tolbench.partition.case import build_core
from tolbench.partition.encodings import ENCODINGS, Encoding, assignment
from tolbench.partition.intervals import Domain
from tolbench.partition.probes import PROBES
from tolbench_solvers import Tolerances

ABSOLUTE, RELATIVE = Tolerances(1e-6, 1e-5, drop=1e-13), Tolerances(1e-6, 1e-6, True, 1e-9)
all_rules = st.sampled_from([ABSOLUTE, RELATIVE, Tolerances(1e-9, 1e-9, drop=1e-9)])


def accepted(core, tolerances, consequence, x):
    """The solver's stated rules, written out for z3 on the doubles that it would load."""
    model, tau, fraction = (
        as_loaded(core.model, tolerances),
        *map(oracle.real, (tolerances.row, tolerances.integrality)),
    )
    rounded = assignment(core.binaries, consequence)
    xs = [x, *(z3.Real(f"y{consequence}{j}") for j in range(len(rounded)))]

    def holds(row, extra=0):
        finite = [abs(side) for _, side in row.sides()]
        scale = oracle.real(max(1.0, *finite)) if tolerances.relative else 1
        return oracle.between(oracle.activity(row, xs), row.lower, row.upper, tau * scale + extra)

    facts = [holds(row) for row in model.rows]
    facts += [holds(row, fraction) for j, on, row in model.indicators if rounded[j - 1] == on]
    for y, value in zip(xs[1:], rounded, strict=True):
        facts += [oracle.between(y, value, value, fraction), oracle.between(y, 0, 1, tau)]
    return z3.And(facts)


def neighbours_meet(encoding, domain, tolerances, eps, delta=None):
    core, x = build_core("band" if delta else "gap", encoding, domain, eps, delta), z3.Real("x")
    outer = z3.Or(accepted(core, tolerances, 0, x), accepted(core, tolerances, 2, x))
    return oracle.possible(accepted(core, tolerances, 1, x), outer)


@settings(max_examples=60)
@given(st.sampled_from(list(ENCODINGS)), domains(), all_rules, st.sampled_from([1, 1.5, 40]))
def test_the_bound_is_safe_and_tight(encoding, domain, tolerances, multiple):
    bound = derived_bound(encoding, domain, tolerances, probes=[])
    assert not neighbours_meet(encoding, domain, tolerances, bound * multiple)
    # At 1e-9, the allowances for rounding and dropping are a large part of the bound.
    if tolerances.row > 1e-9 and bound < domain.room:
        assert neighbours_meet(encoding, domain, tolerances, bound * 0.95)


@settings(max_examples=40)
@given(st.sampled_from(list(ENCODINGS)), domains(), all_rules)
def test_the_bound_on_delta_is_safe(encoding, domain, tolerances):
    eps = 10 * derived_bound(encoding, domain, tolerances)
    delta = derived_bound(encoding, domain, tolerances, probes=[], band_eps=eps)
    assert not neighbours_meet(encoding, domain, tolerances, eps, delta)


def test_a_new_encoding_needs_no_formula(monkeypatch):
    def scaled(split):
        hull = ENCODINGS["hull"].encode(split)
        rows = [
            row._replace(
                coefficients=tuple(-c / 1000 for c in row.coefficients),
                lower=-row.upper,
                upper=-row.lower,
            )
            for row in hull.rows[1:]
        ]
        return hull._replace(rows=(hull.rows[0], *rows))

    monkeypatch.setitem(ENCODINGS, "scaled", Encoding(scaled))
    domain = Domain(-1.0, 0.0, 1.0)
    bound = derived_bound("scaled", domain, ABSOLUTE, probes=[])
    assert bound == pytest.approx(2e-3, rel=0.03)
    assert not neighbours_meet("scaled", domain, ABSOLUTE, bound)


@pytest.mark.parametrize(
    ("encoding", "domain", "dominant"),
    [
        ("hull", Domain(-1e4, 0.0, 1e4), "integrality"),
        ("hull", Domain(1e6 - 1, 1e6, 1e6 + 1), "choice"),
        ("indicator", Domain(-1e4, 0.0, 1e4), "integrality"),
        ("hull", Domain(-0.001, 0.0, 0.001), "rows"),
    ],
)
def test_the_terms_add_up_and_name_the_cause(encoding, domain, dominant):
    bound = derived_bound(encoding, domain, ABSOLUTE)
    terms = bound_terms(encoding, domain, ABSOLUTE, list(PROBES), bound, None)
    assert sum(terms.values()) == pytest.approx(bound, rel=0.02)
    assert max(terms, key=terms.get) == dominant
