"""`advise`: the derived bound for one domain, checked live, with remedies."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from math import isfinite

from tolbench.advice.remedies import Change, changes, tightened
from tolbench.advice.search import Found, Question, check_gap, find_threshold, margin_over
from tolbench.errors import InputError, unknown_name
from tolbench.explain.cases import explain
from tolbench.explain.rows import row_lines
from tolbench.formatting import full, short
from tolbench.partition.bound import bound_terms
from tolbench.partition.case import build_core
from tolbench.partition.encodings import ENCODINGS
from tolbench.partition.intervals import FORMULATIONS, Domain
from tolbench.partition.probes import PROBES
from tolbench.results.record import Record
from tolbench.runtime.discovery import SolverInfo, find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.worker import WorkerLost
from tolbench_solvers import SETTINGS, Setting

TERMS = {
    "rounding": "rounding and dropped coefficients",
    "rows": "the row tolerance on the rows that hold x",
    "integrality": "the integrality tolerance times the distance from a to the bounds",
    "choice": "the slack in y1 + y2 + y3 = 1, which a multiplies",
    "surroundings": "the row tolerance on the other rows that fix x",
}
_TIMEOUT = 300.0


@dataclass(frozen=True)
class Remedy:
    """`confirmed` is whether every probe passed at the remedy's own safe gap."""

    name: str
    description: str
    safe_eps: float | None = None
    safe_delta: float | None = None
    helps: bool = False
    confirmed: bool = False
    note: str = ""


@dataclass(frozen=True)
class Advice:
    """One solver's answer. `bound` and `largest_failing` are of ε, or for `band` of δ."""

    solver: str
    solver_version: str = ""
    safe_eps: float | None = None
    safe_delta: float | None = None
    note: str = ""
    feas_tol: float | None = None
    int_tol: float | None = None
    bound: float | None = None
    largest_failing: float | None = None
    failure: str = ""
    cases_solved: int = 0
    dominant_term: str = ""
    terms: dict[str, float] = field(default_factory=dict)
    infeasible_fraction: float | None = None
    eps_is_safe: bool | None = None
    eps_note: str = ""
    remedies: list[Remedy] = field(default_factory=list)
    constraints: list[str] = field(default_factory=list)


def advise(
    lower: float,
    at: float,
    upper: float,
    *,
    solvers: Sequence[str] = (),
    formulation: str = "gap",
    encoding: str = "hull",
    setting: str | Setting = "default",
    eps: float | None = None,
    probes: Sequence[str] = (),
) -> list[Advice]:
    """For each solver, the smallest gap that is safe with presolve on and off.

    `eps` is a value to assess. `probes` narrows the surrounding models that the gap must survive.
    """
    domain = Domain(float(lower), float(at), float(upper))
    domain.validate()
    if eps is not None and not 1e-100 <= eps <= domain.room:
        raise InputError(f"eps must be positive and at most {domain.room:g} here, not {eps!r}")
    question = Question(
        domain,
        _known("formulation", formulation, FORMULATIONS),
        _known("encoding", encoding, ENCODINGS),
        tuple(dict.fromkeys(_known("probe", name, PROBES) for name in probes or PROBES)),
        eps,
    )
    chosen = SETTINGS[_known("setting", setting, SETTINGS)] if isinstance(setting, str) else setting
    with Pool() as pool:
        found = find_solvers(pool, solvers, [chosen, tightened(chosen)])
        # Everything is queued before anything is awaited, so that all cores are busy.
        pending = [_Adviser(pool, info, question, chosen, eps) for info in found]
        return [adviser.advice() for adviser in pending]


def _known(what: str, name: str, known: Collection[str]) -> str:
    if name.lower() not in known:
        raise InputError(unknown_name(what, name, known))
    return name.lower()


def _obstacle(info: SolverInfo, question: Question, setting: Setting) -> str:
    if info.unavailable:
        return f"{info.name} cannot run: {info.unavailable}"
    if not ENCODINGS[question.encoding].needs <= info.features:
        return f"{info.name} has no indicator constraints"
    return info.unsupported.get(setting.name, "")


def _widest(checks: Sequence[Future[Found]]) -> Record | None:
    return max(
        filter(None, (check.result().failure for check in checks)),
        key=lambda r: r.gap,
        default=None,
    )


class _Adviser:
    """Queues one solver's live checks, and later turns them into advice."""

    def __init__(
        self, pool: Pool, info: SolverInfo, question: Question, setting: Setting, eps: float | None
    ) -> None:
        self._pool, self._info, self._question, self._setting = pool, info, question, setting
        self._eps = eps
        self._refusal = _obstacle(info, question, setting)
        if question.formulation == "closed" and not self._refusal:
            self._refusal = (
                "closed has no gap, so x = a may trigger any consequence; use gap or band"
            )
        if self._refusal:
            return
        self._bound = question.bound(info.tolerances[setting.name])
        self._searches = self._queue(find_threshold, question, setting, self._bound)
        self._remedies = [self._try(change) for change in changes(question, setting)]

    def _queue(
        self, check: Callable[..., Found], question: Question, setting: Setting, gap: float
    ) -> list[Future[Found]]:
        other = "no-presolve" if setting.presolve else "presolve"
        name = other if setting.name == "default" else f"{setting.name}, {other}"
        variants = setting, replace(setting, name=name, presolve=not setting.presolve)
        return [
            self._pool.submit(
                self._pool.call, check, self._info.name, variant, question, gap, timeout=_TIMEOUT
            )
            for variant in variants
        ]

    def _try(self, change: Change) -> tuple[Change, float | None, list[Future[Found]], str]:
        _, _, question, setting = change
        if obstacle := _obstacle(self._info, question, setting):
            return change, None, [], obstacle
        gap = question.bound(self._info.tolerances[setting.name])
        if not question.fits(gap):
            return change, None, [], f"it would still take ε = {short(question.widths(gap)[0])}"
        return change, gap, self._queue(check_gap, question, setting, gap), ""

    def advice(self) -> Advice:
        blank = Advice(self._info.name, self._info.version)
        if self._refusal:
            return replace(blank, note=self._refusal)
        try:
            return self._conclude(blank)
        except WorkerLost as loss:
            return replace(blank, note=f"the live check failed: {loss}")

    def _conclude(self, blank: Advice) -> Advice:
        question, tolerances = self._question, self._info.tolerances[self._setting.name]
        failure, safe, note = self._settle()
        gap = min(self._bound, question.domain.room)
        eps, delta = question.widths(gap)
        terms = bound_terms(
            question.encoding, question.domain, tolerances, question.probes, gap, delta and eps
        )
        width = question.domain.upper - question.domain.lower
        safe_eps, safe_delta = _least_widths(question, safe)
        eps_is_safe, eps_note = self._assess(safe)
        return replace(
            blank,
            safe_eps=safe_eps,
            safe_delta=safe_delta,
            note=note,
            feas_tol=tolerances.row,
            int_tol=tolerances.integrality,
            bound=self._bound if isfinite(self._bound) else None,
            largest_failing=failure.gap if failure else None,
            failure=explain(failure) if failure else "",
            cases_solved=sum(search.result().cases for search in self._searches),
            dominant_term=max(terms, key=lambda name: terms[name]),
            terms=terms,
            infeasible_fraction=None if safe is None else 2 * safe / width,
            eps_is_safe=eps_is_safe,
            eps_note=eps_note,
            remedies=[_remedy(*tried, safe) for tried in self._remedies],
            constraints=[] if safe is None else _constraints(question, safe),
        )

    def _settle(self) -> tuple[Record | None, float | None, str]:
        """The widest failure and the safe gap, raised above the bound if the solver broke it."""
        failure, safe, note = _widest(self._searches), self._bound, ""
        while failure and failure.gap >= safe and self._question.fits(margin_over(failure)):
            safe = margin_over(failure)
            note = "it failed above the derived bound, so this gap is measured, not derived"
            failure = (
                _widest(self._queue(check_gap, self._question, self._setting, safe)) or failure
            )
        if self._question.fits(safe) and not (failure and failure.gap >= safe):
            return failure, safe, note
        needed = self._question.widths(max(safe, margin_over(failure) if failure else 0.0))[0]
        room = short(self._question.domain.room)
        return failure, None, f"no ε is safe: it takes {short(needed)}, and a has room for {room}"

    def _assess(self, safe: float | None) -> tuple[bool | None, str]:
        if (eps := self._eps) is None:
            return None, ""
        is_band = self._question.formulation == "band"
        covered = safe is not None and (eps > safe if is_band else eps >= safe)
        gap = (safe if safe and covered else eps / 2) if is_band else eps
        if failure := _widest(self._queue(check_gap, self._question, self._setting, gap)):
            return False, f"ε = {full(eps)} is not safe. {explain(failure)}"
        if covered:
            return True, f"ε = {full(eps)} is safe{f' with δ = {full(gap)}' * is_band}."
        return (
            False,
            f"ε = {full(eps)} is not safe: no probe failed at it, but the tolerances allow it.",
        )


def _least_widths(question: Question, gap: float | None) -> tuple[float | None, float | None]:
    return (None, None) if gap is None else replace(question, band_eps=None).widths(gap)


def _remedy(
    change: Change, gap: float | None, checks: list[Future[Found]], note: str, safe: float | None
) -> Remedy:
    if gap is None:
        return Remedy(change.name, change.description, note=note)
    if failure := _widest(checks):
        return Remedy(
            change.name, change.description, note=f"the re-run failed. {explain(failure)}"
        )
    helps = safe is None or gap < 0.9 * safe
    return Remedy(
        change.name, change.description, *_least_widths(change.question, gap), helps, True
    )


def _constraints(question: Question, gap: float) -> list[str]:
    domain = question.domain
    core = build_core(question.formulation, question.encoding, domain, *question.widths(gap))
    model = core.model
    lines = [line for row in model.rows for line in row_lines(model, row)]
    lines += [line for guard in model.indicators for line in row_lines(model, guard.row, guard)]
    return [
        "Subject To",
        *(f" {line}" for line in lines),
        "Bounds",
        f" {full(domain.lower)} <= x <= {full(domain.upper)}",
        "Binaries",
        f" {' '.join(core.binaries.names)}",
    ]
