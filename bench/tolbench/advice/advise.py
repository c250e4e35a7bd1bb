"""`advise`: the derived bound for one domain, checked live, with remedies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isfinite

from tolbench import defaults
from tolbench.advice.adviser import Adviser
from tolbench.advice.findings import GapFindings, TriedRemedy
from tolbench.advice.question import Question
from tolbench.advice.remedies import tightened
from tolbench.advice.result import Advice, Remedy
from tolbench.advice.wording.sentences import (
    CLOSED_HAS_NO_GAP,
    advice_note,
    assessment_note,
    constraint_lines,
    describe_change,
    remedy_note,
)
from tolbench.errors import InputError, known_name
from tolbench.formatting import full
from tolbench.iterables import distinct
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS, INTEGER_STEP
from tolbench.partition.probes import BASIC_PROBES, known_probe
from tolbench.partition.skips import Skip
from tolbench.partition.split import EQUALS, Split
from tolbench.results.wording import explain
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import SETTINGS, Setting, Unsupported

_SMALLEST_EPS = 1e-100
"""The same limit as on the gaps in a suite file."""
_HELPS_BELOW = 0.9
"""A remedy helps if it leaves less than this share of the gap. Otherwise it is "no real gain"."""


def advise(
    lower: float,
    at: float | Iterable[float],
    upper: float,
    *,
    solvers: Sequence[str] = (),
    formulation: str = defaults.FORMULATION,
    encoding: str = defaults.ENCODING,
    setting: str | Setting = defaults.SETTING,
    eps: float | None = None,
    probes: Sequence[str] = (),
    equal: str = defaults.EQUAL,
    integer: bool = False,
) -> list[Advice]:
    """Find the smallest gap that is safe, with presolve on and off.

    Args:
        lower: The lower bound of x.
        at: What x is compared with: a breakpoint, or several in increasing order.
        upper: The upper bound of x.
        solvers: Names of solvers that must all run. By default, those of Gurobi, HiGHS and SCIP
            that can.
        formulation: "gap" or "band"; "closed" has no safe gap.
        encoding: The name of an encoding in docs/method.md.
        setting: A built-in setting's name, or a `Setting`.
        eps: An ε to assess.
        probes: The probes that the gap must survive, such as "gated:1e6". By default, the four
            that test a split alone.
        equal: Where x = a belongs: in an interval of its "own", or in the one "below" or "above".
        integer: Whether x is an integer. The answer is then whether a step of 1 is safe.

    Returns:
        One `Advice` for each solver. Its gap is safe at every breakpoint.

    Raises:
        InputError: A number or name is not valid, or a named solver cannot run.
    """
    points = at if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    equal = known_name("place for x = a", equal, EQUALS)
    split = Split.checked(
        float(lower), map(float, points), float(upper), equal=equal, integer=bool(integer)
    )
    if eps is not None:
        _check_eps(split, eps)
    question = Question(
        split,
        known_name("formulation", formulation, FORMULATIONS),
        known_name("encoding", encoding, ENCODINGS),
        distinct(map(known_probe, probes or BASIC_PROBES)),
        eps,
    )
    if isinstance(setting, str):
        setting = SETTINGS[known_name("setting", setting, SETTINGS)]
    with Pool() as pool:
        found = find_solvers(pool, solvers, [setting, tightened(setting)])
        # Everything is queued before anything is awaited, so that all cores are busy.
        pending = [(info, _start(pool, info, question, setting)) for info in found]
        return [_finish(info, adviser, eps) for info, adviser in pending]


def _check_eps(split: Split, eps: float) -> None:
    if split.integer and eps != INTEGER_STEP:
        raise InputError(f"eps is always 1 for an integer x, not {eps!r}; leave it out")
    if not _SMALLEST_EPS <= eps <= split.room:
        problem = f"eps must be positive and at most {split.room:g} here, not {eps!r}"
        if eps > split.room:
            start, stop, open_start, open_stop = split.tightest
            what = "gaps would overlap" if open_start and open_stop else "gap would leave nothing"
            problem += f": the {what} between {full(start)} and {full(stop)}"
        raise InputError(problem)


def _start(pool: Pool, info: SolverInfo, question: Question, setting: Setting) -> Adviser | str:
    """The adviser, or why this solver has no answer."""
    if info.unavailable:
        return f"{info.name} cannot run: {info.unavailable}"
    if question.formulation == "closed":
        return CLOSED_HAS_NO_GAP
    if question.split.integer and question.formulation != "gap":
        return str(Skip.INTEGER_FORMULATION)
    try:
        return Adviser(pool, info, question, setting)
    except Unsupported as reason:
        return str(reason)


def _finish(info: SolverInfo, adviser: Adviser | str, eps: float | None) -> Advice:
    if isinstance(adviser, str):
        return Advice(info.name, info.version, note=adviser)
    try:
        found = adviser.findings(eps)
    except WorkerLost as loss:
        return Advice(info.name, info.version, note=f"the live check failed: {loss}")
    return _advice(info, found)


def _advice(info: SolverInfo, found: GapFindings) -> Advice:
    question, safe, failure = found.question, found.safe, found.failure
    safe_eps, safe_delta = _least_widths(question, safe)
    direct = found.bound_without_difference
    return Advice(
        solver=info.name,
        solver_version=info.version,
        safe_eps=safe_eps,
        safe_delta=safe_delta,
        note=advice_note(found),
        feas_tol=found.tolerances.row,
        int_tol=found.tolerances.integrality,
        bound=found.bound if isfinite(found.bound) else None,
        largest_failing=failure.gap if failure else None,
        failure=explain(failure) if failure else "",
        cases_solved=found.cases_solved,
        dominant_term=max(found.terms, key=lambda name: found.terms[name]),
        terms=found.terms,
        infeasible_fraction=None if safe is None else _share_in_strips(question.split, safe),
        eps_is_safe=found.assessment.is_safe if found.assessment else None,
        eps_note=assessment_note(found),
        remedies=[_remedy(tried, safe) for tried in found.remedies],
        constraints=[] if safe is None else constraint_lines(question, safe),
        bound_without_difference=direct if direct and isfinite(direct) else None,
    )


def _share_in_strips(split: Split, gap: float) -> float:
    strips = 0 if split.integer else len(split.pieces) - 1
    return strips * gap / (split.upper - split.lower)


def _least_widths(question: Question, gap: float | None) -> tuple[float | None, float | None]:
    """The ε and δ to advise for a safe gap, whatever ε the user asked about."""
    if gap is None:
        return None, None
    return replace(question, band_eps=None).widths(gap)


def _remedy(tried: TriedRemedy, safe: float | None) -> Remedy:
    gap = tried.gap if tried.confirmed else None
    safe_eps, safe_delta = _least_widths(tried.change.question, gap)
    return Remedy(
        name=str(tried.change.name),
        description=describe_change(tried.change),
        safe_eps=safe_eps,
        safe_delta=safe_delta,
        helps=gap is not None and _helps(tried.change.question.split, gap, safe),
        confirmed=tried.confirmed,
        note=remedy_note(tried),
    )


def _helps(split: Split, gap: float, safe_before: float | None) -> bool:
    if safe_before is None:
        return True
    # An integer's step stays 1, so there is nothing to gain once it is safe.
    return not split.integer and gap < _HELPS_BELOW * safe_before
