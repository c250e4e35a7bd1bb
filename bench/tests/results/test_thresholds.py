import pytest

from tolbench.results.record import Record
from tolbench.results.thresholds import ThresholdFinder
from tolbench_solvers import Tolerances

VERDICTS = {".": "correct", "x": "misclassified", "e": "solver_error", "a": "ambiguous"}
CASE = Record("c", "s", "1", "default", 1e-6, 1e-6, "gap", "hull", "pinned", -1e3, 0.0, 1e3)


def thresholds(*records):
    finder = ThresholdFinder()
    for record in records:
        finder.add(record)
    return list(finder.thresholds(lambda solver, setting: Tolerances(1e-6, 1e-6)))


def ladder(pattern, **fields):
    """One case for each letter, at ε = 1e-5, 1e-4 and so on. The bound is about 2e-3."""
    case = CASE._replace(target=0.0, expected="C2")._replace(**fields)
    return [
        case._replace(eps=float(f"1e{i - 5}"), verdict=VERDICTS[v]) for i, v in enumerate(pattern)
    ]


@pytest.mark.parametrize(
    ("pattern", "largest", "passes_from", "monotone", "bracketed", "above"),
    [
        ("xx...", 1e-4, 1e-3, True, True, 0),
        ("x.x..", 1e-3, 1e-2, False, True, 0),
        ("x..e.", 1e-2, 1e-1, False, True, 1),
        (".....", None, 1e-5, True, False, 0),
        ("xxxxx", 1e-1, None, True, False, 2),
    ],
)
def test_a_ladder(*, pattern, largest, passes_from, monotone, bracketed, above):
    (t,) = thresholds(*reversed(ladder(pattern)))
    assert (t.largest_failing, t.passes_from, t.monotone) == (largest, passes_from, monotone)
    assert (t.bracketed, t.failures_above_bound) == (bracketed, above)
    assert ("not bracketed" in t.note) != bracketed


def test_a_gap_passes_only_if_all_its_cases_do():
    (t,) = thresholds(*ladder("x...."), *ladder(".x..."))
    assert (t.largest_failing, t.passes_from, t.monotone) == (1e-4, 1e-3, True)


def test_a_band_edge_says_nothing_about_eps():
    centre = ladder("x....", formulation="band", delta=1e-6)
    edge = ladder("xxxxx", formulation="band", delta=1e-6, target=1.0, expected="C3")
    found = {t.parameter: t.largest_failing for t in thresholds(*centre, *edge)}
    assert found == {"eps": 1e-5, "delta": 1e-6}


def test_closed_has_no_safe_gap():
    (t,) = thresholds(*ladder("a.a", formulation="closed"))
    assert (t.passes_from, t.bound) == (None, None)


def test_an_accepted_strip_is_kept_apart():
    strip = CASE._replace(target=1.5e-3, eps=3e-3, verdict="false_feasible")
    (t,) = thresholds(*ladder("x...."), strip)
    assert (t.largest_failing, t.largest_strip_accepted, t.failures_above_bound) == (1e-5, 3e-3, 0)
