"""One solver's advice: the derived bound, checked live, with remedies."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tolbench.advice.findings import Assessment, GapFindings, TriedRemedy
from tolbench.advice.question import Question
from tolbench.advice.remedies import Change, changes
from tolbench.advice.search import Found, check_gap, find_threshold, margin_over, probe_at
from tolbench.partition.bound import bound_terms
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import INTEGER_STEP
from tolbench.results.record import Record
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.pool import GRACE_SECONDS, Pool
from tolbench.runtime.progress_file import ProgressFile
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import Setting, Tolerances, Unsupported

_LONGEST_SOLVE = 300.0
"""A solve counts as hung after this many seconds, even if the setting allows it longer."""


class _ProbeLost(WorkerLost):
    def __init__(self, loss: WorkerLost, probe: str | None) -> None:
        super().__init__(*loss.args)
        self.probe = probe


class Adviser:
    """Queues the live checks when made, so that several solvers share the cores."""

    def __init__(self, pool: Pool, info: SolverInfo, question: Question, setting: Setting) -> None:
        """Raises `Unsupported` if the solver cannot be asked this."""
        self._pool = pool
        self._info = info
        self._question = question
        self._setting = setting
        self._lost: _ProbeLost | None = None
        self._tolerances = self._tolerances_for(question, setting)
        self._bound = question.bound(self._tolerances)
        self._searches = self._queue(find_threshold, question, setting, self._bound)
        self._checks = self._queue(check_gap, question, setting, self._bound)
        self._remedies = [self._try(change) for change in changes(question, setting)]

    def findings(self, eps: float | None) -> GapFindings:
        """`eps` is a value to assess. Raises `WorkerLost` if a live check cannot finish."""
        try:
            return self._findings(eps)
        except _ProbeLost as loss:
            untested = (*self._question.untested, loss.probe or "")
            if not loss.probe or set(untested) >= set(self._question.probes):
                raise
        question = replace(self._question, untested=untested)
        return Adviser(self._pool, self._info, question, self._setting).findings(eps)

    def _findings(self, eps: float | None) -> GapFindings:
        failure, needed = self._settle()
        safe = self._safe_gap(needed)
        return GapFindings(
            question=self._question,
            tolerances=self._tolerances,
            bound=self._bound,
            needed=needed,
            safe=safe,
            failure=failure,
            cases_solved=sum(search.result().cases for search in (*self._searches, *self._checks)),
            terms=self._terms(),
            assessment=None if eps is None else self._assess(eps, safe),
            remedies=[tried._replace(failure=_widest(checks)) for tried, checks in self._remedies],
            bound_without_difference=self._bound_without_difference(),
        )

    def _safe_gap(self, needed: float) -> float | None:
        if not self._question.fits(needed):
            return None
        return INTEGER_STEP if self._question.split.integer else needed

    def _terms(self) -> dict[str, float]:
        question = self._question
        gap = min(self._bound, question.split.room)
        eps, delta = question.widths(gap)
        return bound_terms(
            question.encoding,
            question.split,
            self._tolerances,
            question.probes,
            gap=gap,
            band_eps=eps if delta else None,
        )

    def _bound_without_difference(self) -> float | None:
        probes = self._question.probes
        others = tuple(probe for probe in probes if probe != "difference")
        if not others or others == probes:
            return None
        return replace(self._question, probes=others).bound(self._tolerances)

    def _tolerances_for(self, question: Question, setting: Setting) -> Tolerances:
        tolerances = self._info.tolerances_under(setting)
        if reason := self._info.lacks(ENCODINGS[question.encoding].needs):
            raise Unsupported(reason)
        return tolerances

    def _queue(
        self, check: Callable[..., Found], question: Question, setting: Setting, gap: float
    ) -> list[Future[Found]]:
        """Start `check` with presolve on and with it off."""
        other = "no-presolve" if setting.presolve else "presolve"
        name = other if setting.name == "default" else f"{setting.name}, {other}"
        variants = setting, replace(setting, name=name, presolve=not setting.presolve)
        return [self._pool.submit(self._run, check, variant, question, gap) for variant in variants]

    def _run(
        self, check: Callable[..., Found], setting: Setting, question: Question, gap: float
    ) -> Found:
        if self._lost:
            raise self._lost
        name = self._info.name
        timeout = min(setting.time_limit, _LONGEST_SOLVE) + GRACE_SECONDS
        with (
            TemporaryDirectory() as folder,
            ProgressFile.temporary(path := Path(folder, "progress")) as progress,
        ):
            task = partial(check, name, setting, question, gap, progress=path)
            try:
                return self._pool.call(task, timeout=timeout, solver=name, progress=progress)
            except WorkerLost as loss:
                if self._lost is None:
                    self._lost = _ProbeLost(loss, probe_at(progress.position, question.probes))
        raise self._lost

    def _try(self, change: Change) -> tuple[TriedRemedy, list[Future[Found]]]:
        question, setting = change.question, change.setting
        try:
            gap = question.bound(self._tolerances_for(question, setting))
        except Unsupported as reason:
            return TriedRemedy(change, unsupported=str(reason)), []
        check = partial(check_gap, everywhere=False)
        return TriedRemedy(change, gap), self._queue(check, question, setting, gap)

    def _failure_at(self, gap: float) -> Record | None:
        return _widest(self._queue(check_gap, self._question, self._setting, gap))

    def _settle(self) -> tuple[Record | None, float]:
        """The widest failure and the gap needed, which exceeds the bound if that failed."""
        failure = _widest([*self._searches, *self._checks])
        needed = self._bound
        while failure and failure.gap >= needed:
            needed = margin_over(failure)
            failure = self._failure_at(needed) or failure
        return failure, needed

    def _assess(self, eps: float, safe: float | None) -> Assessment:
        if self._question.formulation != "band":
            covered = safe is not None and eps >= safe
            gap = eps
        elif safe is not None and eps > safe:
            # In `band` the gap is δ, and the safe δ fits inside this ε.
            covered = True
            gap = safe
        else:
            covered = False
            gap = eps / 2
        return Assessment(eps, gap, covered=covered, failure=self._failure_at(gap))


def _widest(checks: Sequence[Future[Found]]) -> Record | None:
    failures = filter(None, (check.result().failure for check in checks))
    return max(failures, key=lambda record: record.gap, default=None)
