"""The verdict on one answer to a user's model: its values, its assignment, and then the optimum."""

from math import isfinite

from gmpy2 import mpq

from tolbench.audit.findings import Judged
from tolbench.audit.judge.causes import (
    accepting_cause,
    as_accepted,
    as_returned,
    with_missing_cause,
)
from tolbench.audit.judge.costs import CostComparison
from tolbench.audit.judge.objectives import is_better, is_within_gap
from tolbench.audit.judge.standard import RoundedAnswer, Standard
from tolbench.audit.judge.values import (
    Misfit,
    excused_violation,
    far_from_whole,
    find_crossings,
    find_misfit,
    is_plainly_violated,
)
from tolbench.audit.judge.violations import find_violations, tiny_terms
from tolbench.audit.rounded_data import has_rounded_data, nearby_model, row_uncertainty, uncertainty
from tolbench.audit.thresholds import MATERIAL_SHARE, SMALL_SHARE
from tolbench.exact.engine import complete_assignment, shadow_prices, solve_exactly
from tolbench.exact.points import (
    Point,
    all_rows,
    fix_integers,
    is_point,
    rounded_point,
    settle_either_ors,
)
from tolbench.exact.residuals import (
    Requirement,
    as_loaded,
    excess_as_double,
    worst_excess,
)
from tolbench.exact.result import UNKNOWN, ExactResult, ExactStatus
from tolbench.runtime.solve import Answer
from tolbench.verdicts import WRONG, Cause, Judgement, Verdict
from tolbench_solvers import Model, Status
from tolbench_solvers.result import WITHOUT_A_POINT

LEAKED = (Verdict.IMPOSSIBLE, Verdict.WRONG_COST, Verdict.WRONG_VALUES)
"""The verdicts on a point that the solver accepted, and that exact arithmetic rules out."""


def judge_answer(
    model: Model[mpq], answer: Answer, completion: ExactResult | None, standard: Standard
) -> Judged:
    """`completion` is the best exact solution with the answer's integers."""
    judged = _judge(model, answer, completion, standard)
    if answer.result.dropped and judged.judgement.cause is Cause.ROUNDING:
        dropped = tiny_terms(model, all_rows(model), answer.tolerances.drop)
        return judged._replace(tiny_terms=dropped)
    return judged


def _judge(
    model: Model[mpq], answer: Answer, completion: ExactResult | None, standard: Standard
) -> Judged:
    if answer.crashed:
        return Judged(answer, Judgement(Verdict.CRASH))
    if answer.result.status in WITHOUT_A_POINT:
        return _judge_claim(model, answer, standard.reference)
    if completion is None or not is_point(answer.result.values, model):
        timed_out = answer.result.status is Status.TIMEOUT
        return Judged(answer, Judgement(Verdict.TIMEOUT if timed_out else Verdict.SOLVER_ERROR))
    judged = _PointJudge(model, answer, completion, standard).judge()
    if judged.judgement.verdict in WRONG and not standard.strict and has_rounded_data(model):
        return _judge_for_nearby_data(model, answer, standard)
    return judged


def _judge_for_nearby_data(model: Model[mpq], answer: Answer, standard: Standard) -> Judged:
    """An answer that is right for some data within the rounding of the numbers is sound."""
    values = answer.result.values or ()
    point = rounded_point(model, values)
    nearby = nearby_model(model, point)
    completion = complete_assignment(nearby, values, standard.seconds)
    # A proof of unboundedness or infeasibility may rest on the last digits, so it no longer holds.
    reference = standard.reference
    if reference.status is ExactStatus.UNBOUNDED:
        reference = solve_exactly(nearby, standard.seconds, completion.point)
    elif reference.status is ExactStatus.INFEASIBLE:
        reference = UNKNOWN
    judged = _PointJudge(nearby, answer, completion, standard._replace(reference=reference)).judge()
    if judged.judgement.verdict is not Verdict.SOUND:
        return judged
    return judged._replace(rounded_rows=_rounded_rows(model, point, standard.seconds))


def _judge_claim(model: Model[mpq], answer: Answer, reference: ExactResult) -> Judged:
    """The verdict on a claim of infeasibility or unboundedness."""
    status = answer.result.status
    if str(reference.status) in status.split(" or "):
        return Judged(answer, Judgement(Verdict.SOUND))
    is_bounded = reference.is_decided or reference.bound is not None
    denies_a_point = status is Status.INFEASIBLE or (status is not Status.UNBOUNDED and is_bounded)
    if denies_a_point and reference.point is not None:
        judged = Judged(answer, Judgement(Verdict.FALSE_INFEASIBLE))
        return with_missing_cause(model, judged, reference.point)
    if status is Status.UNBOUNDED and is_bounded:
        # No point or ray comes with this status, so there are no residuals to name a cause.
        cause = Cause.ROUNDING if answer.result.dropped else Cause.NONE
        return Judged(answer, Judgement(Verdict.FALSE_UNBOUNDED, cause))
    return Judged(answer, Judgement(Verdict.UNDECIDED))


class _PointJudge:
    """Judges an answer that has values."""

    def __init__(
        self, model: Model[mpq], answer: Answer, completion: ExactResult, standard: Standard
    ) -> None:
        self._model = model
        self._answer = answer
        self._completion = completion
        self._standard = standard
        self._rounded = RoundedAnswer.of(model, answer)
        self._loaded = as_loaded(model.as_doubles(), answer.tolerances)
        self._residuals = as_returned(self._loaded, self._rounded)
        self._costs = CostComparison(model, self._rounded, completion, standard)

    def judge(self) -> Judged:
        crossings = find_crossings(self._standard.gaps, self._rounded)
        misfit = self._misfit()
        fractions = far_from_whole(self._residuals)
        values_hold = not (crossings or misfit or fractions)
        verdict = self._verdict(values_hold)
        judged = Judged(
            self._answer,
            Judgement(verdict, violation=excess_as_double(worst_excess(self._residuals))),
            self._completion,
            violations=tuple(fractions),
            crossings=tuple(crossings),
            values_hold=values_hold,
        )
        if verdict is Verdict.SUBOPTIMAL:
            return self._with_missing_cause(judged)
        if verdict in LEAKED:
            return self._with_blame(judged, misfit)
        if self._answer.is_held and self._may_show_a_violation():
            return judged._replace(excused=excused_violation(self._loaded, self._rounded))
        return judged

    def _misfit(self) -> Misfit | None:
        if self._completion.point is None:
            return None
        share = MATERIAL_SHARE
        if self._answer.is_held and is_plainly_violated(self._residuals):
            share = SMALL_SHARE
        return find_misfit(
            self._model,
            self._rounded,
            share=share,
            seconds=self._standard.seconds,
            is_suspect=self._costs.is_too_good,
        )

    def _verdict(self, values_hold: bool) -> Verdict:
        model, answer, completion = self._model, self._answer, self._completion
        reference, costs = self._standard.reference, self._costs
        reported = answer.result.objective
        # An answer that stopped early never claimed to be best.
        if_beaten = Verdict.SUBOPTIMAL if answer.result.status is Status.OPTIMAL else Verdict.SOUND
        if ExactStatus.INFEASIBLE in (completion.status, reference.status):
            return Verdict.IMPOSSIBLE
        if completion.status is ExactStatus.UNBOUNDED:
            return if_beaten if values_hold else Verdict.WRONG_VALUES
        if completion.objective is None or completion.point is None:
            return Verdict.UNDECIDED if values_hold else Verdict.WRONG_VALUES
        if reported is None or not isfinite(reported):
            return Verdict.SOLVER_ERROR

        has_better_rival = is_better(model, reference, completion)
        is_right_in_all_else = values_hold and worst_excess(self._residuals) <= 1
        if has_better_rival and if_beaten is Verdict.SUBOPTIMAL:
            is_right_in_all_else &= is_within_gap(model, answer, reference)
        is_too_good = costs.is_too_good and not (is_right_in_all_else and costs.is_harmless)
        if is_too_good and completion.status is ExactStatus.OPTIMAL:
            return Verdict.WRONG_COST
        if not values_hold:
            return Verdict.WRONG_VALUES
        if is_too_good:
            # Only a proof rules out that another point with these integers reaches that value.
            return Verdict.UNDECIDED

        is_beaten = has_better_rival or costs.is_improvable
        if is_beaten and not is_within_gap(model, answer, reference):
            return if_beaten
        return Verdict.SOUND

    def _with_missing_cause(self, judged: Judged) -> Judged:
        best = self._completion
        if is_better(self._model, self._standard.reference, best):
            best = self._standard.reference
        own_point = None if best.objective is None else self._rounded.point
        return with_missing_cause(self._model, judged, best.point, own_point)

    def _may_show_a_violation(self) -> bool:
        """Without a fraction, rounding changes nothing, so the raw residuals already tell."""
        return any(
            residual.kind is Requirement.INTEGRALITY or residual.violation > residual.tolerance
            for residual in self._residuals
        )

    def _with_blame(self, judged: Judged, misfit: Misfit | None) -> Judged:
        """Adds the rows that let the answer through, and its cause."""
        model, seconds = self._model, self._standard.seconds
        verdict = judged.judgement.verdict
        rounded = as_accepted(self._loaded, self._rounded, self._residuals)
        found = self._residuals if rounded is self._rounded else as_returned(self._loaded, rounded)
        rows = all_rows(model)
        suspects = [rows[crossing.claimed.limit.row].name for crossing in judged.crossings]
        if misfit:
            suspects += misfit.rows
        if misfit and verdict is Verdict.WRONG_VALUES:
            lp = misfit.nearby
        else:
            lp = settle_either_ors(fix_integers(model, rounded.point), rounded.point)
        blame = find_violations(model, lp, rounded, suspects=suspects, seconds=seconds)
        cause = accepting_cause(
            self._loaded, rounded, found, completion=self._completion, seconds=seconds
        )
        worst = max(found, key=lambda residual: residual.excess, default=None)
        return judged._replace(
            judgement=judged.judgement._replace(cause=cause),
            violations=(*judged.violations, *blame.violations),
            conflicts=blame.conflicts if verdict is Verdict.IMPOSSIBLE else (),
            plain_conflicts=blame.plain_conflicts if verdict is Verdict.IMPOSSIBLE else (),
            tiny_terms=blame.tiny_terms,
            unexplained=worst if cause is Cause.BEYOND_TOLERANCE else None,
        )


def _rounded_rows(model: Model[mpq], point: Point, seconds: float) -> tuple[str, ...]:
    """The rows and bounds with rounded numbers that stand against the answer as written."""
    lp = settle_either_ors(fix_integers(model, point), point)
    if (prices := shadow_prices(lp, seconds)) is None:
        return ()
    rows = [
        row.name
        for row, y in zip(lp.rows, prices.rows, strict=True)
        if y and row_uncertainty(row, point)
    ]
    bounds = [
        f"the bound of {v.name}"
        for v, x in zip(model.variables, point, strict=True)
        if not v.lower <= x <= v.upper and (uncertainty(v.lower) or uncertainty(v.upper))
    ]
    return (*rows, *bounds)
