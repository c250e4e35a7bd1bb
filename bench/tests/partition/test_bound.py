from itertools import pairwise

import pytest
import z3
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import oracle
from drawing import splits
from tolbench.exact.residuals import as_loaded
from tolbench.partition.bound import bound_terms, derived_bound
from tolbench.partition.core import build_core
from tolbench.partition.encodings import ENCODINGS, Encoding
from tolbench.partition.probes import BASIC_PROBES
from tolbench.partition.split import Split
from tolbench_solvers import Tolerances

ABSOLUTE = Tolerances(1e-6, 1e-5, drop=1e-13)
RELATIVE = Tolerances(1e-6, 1e-6, True, 1e-9)
all_rules = st.sampled_from([ABSOLUTE, RELATIVE, Tolerances(1e-9, 1e-9, drop=1e-9)])


def accepted(core, tolerances, consequence, x):
    """The solver's stated tolerances, written out for z3 on the doubles that it would load."""
    model = as_loaded(core.model, tolerances)
    tau, fraction = map(oracle.real, (tolerances.row, tolerances.integrality))
    rounded = core.selectors.assignments[consequence]
    xs = [x, *(z3.Real(f"{v.name}_{consequence}") for v in model.variables[1:])]

    def holds(row, extra=0):
        finite = [abs(side) for _, side in row.sides()]
        scale = oracle.real(max(1.0, *finite)) if tolerances.relative else 1
        return oracle.between(oracle.activity(row, xs), row.lower, row.upper, tau * scale + extra)

    facts = [holds(row) for row in model.rows]
    facts += [holds(row, fraction) for j, on, row in model.indicators if rounded[j - 1] == on]
    for y, value in zip(xs[1:], rounded, strict=False):
        facts += [oracle.between(y, value, value, fraction), oracle.between(y, 0, 1, tau)]

    # Integrality is asked only where it matters, since z3 is slow on near-integers.
    def skips(value, left):
        return z3.Or(value <= left + fraction, value >= left + 1 - fraction)

    for k, variable in list(zip(xs, model.variables, strict=True))[1 + len(rounded) :]:
        facts += [
            oracle.between(k, variable.lower, variable.upper, fraction),
            skips(k, -1),
            skips(k, 0),
        ]
    if core.parts.split.integer:
        facts += [skips(x, int(high)) for _, high in core.parts.intervals]
    return z3.And(facts)


def neighbours_meet(encoding, split, tolerances, eps, *, delta=None):
    core = build_core("band" if delta else "gap", encoding, split, eps=eps, delta=delta)
    x = z3.Real("x")
    accepted_in = [accepted(core, tolerances, k, x) for k in range(len(split.pieces))]
    return any(oracle.possible(left, right) for left, right in pairwise(accepted_in))


@settings(max_examples=100)
@given(
    st.sampled_from(list(ENCODINGS)),
    splits(integer=False),
    all_rules,
    st.sampled_from([1, 1.5, 40]),
)
def test_the_bound_is_safe_and_tight(encoding, domain, tolerances, multiple):
    bound = derived_bound(encoding, domain, tolerances, probes=[])
    assume(bound * multiple <= domain.room)
    assert not neighbours_meet(encoding, domain, tolerances, bound * multiple)
    # At 1e-9, the allowances for rounding and dropping are a large part of the bound.
    if tolerances.row > 1e-9 and bound < domain.room:
        assert neighbours_meet(encoding, domain, tolerances, bound * 0.95)


@settings(max_examples=40)
@given(st.sampled_from(list(ENCODINGS)), splits(integer=False), all_rules)
def test_the_bound_on_delta_is_safe(encoding, domain, tolerances):
    eps = 10 * derived_bound(encoding, domain, tolerances)
    assume(eps <= domain.room)
    delta = derived_bound(encoding, domain, tolerances, probes=[], band_eps=eps)
    assert not neighbours_meet(encoding, domain, tolerances, eps, delta=delta)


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
    domain = Split(-1.0, (0.0,), 1.0)
    bound = derived_bound("scaled", domain, ABSOLUTE, probes=[])
    assert bound == pytest.approx(2e-3, rel=0.03)
    assert not neighbours_meet("scaled", domain, ABSOLUTE, bound)


@pytest.mark.parametrize(
    ("encoding", "domain", "dominant"),
    [
        ("hull", Split(-1e4, (0.0,), 1e4), "integrality"),
        ("hull", Split(1e6 - 1, (1e6,), 1e6 + 1), "choice"),
        ("indicator", Split(-1e4, (0.0,), 1e4), "indicator"),
        ("hull", Split(-0.001, (0.0,), 0.001), "rows"),
    ],
)
def test_the_terms_add_up_and_name_the_cause(encoding, domain, dominant):
    bound = derived_bound(encoding, domain, ABSOLUTE)
    terms = bound_terms(encoding, domain, ABSOLUTE, list(BASIC_PROBES), gap=bound)
    assert sum(terms.values()) == pytest.approx(bound, rel=0.02)
    assert max(terms, key=terms.get) == dominant


@settings(max_examples=60)
@given(st.sampled_from(list(ENCODINGS)), splits(integer=True), all_rules)
def test_an_integer_step_within_the_bound_is_safe(encoding, split, tolerances):
    bound = derived_bound(encoding, split, tolerances, probes=[])
    assert bound > 1 or not neighbours_meet(encoding, split, tolerances, 1.0)


@pytest.mark.parametrize("tolerances", [ABSOLUTE, RELATIVE])
def test_staging_shrinks_the_bound_unless_the_tolerance_reaches_a_whole_unit(tolerances):
    split = Split(-1e6, (0.0,), 1e6)
    hull, staged = (derived_bound(e, split, tolerances, ["pulled"]) for e in ("hull", "staged"))
    assert staged < hull / 1000
    assert derived_bound("staged", split, Tolerances(1e-3, 1e-3), ["pulled"]) > 1000
