"""Remedies for a wrong answer or a weak switch, each re-run to see whether it works."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from time import monotonic

from tolbench.audit.checker import Checker, Judged
from tolbench.audit.editor import Repair
from tolbench.audit.judge import PROVEN_WRONG, RunVerdict
from tolbench.audit.repairs import repairs
from tolbench.exact.engine import ExactResult
from tolbench.runtime.discovery import SolverInfo
from tolbench.runtime.solve import Answer
from tolbench_solvers import SETTINGS, Tolerances, Unsupported

REMEDY_SETTINGS = (
    SETTINGS["tight"],
    SETTINGS["careful"],
    replace(SETTINGS["tight"], name="tight, no-presolve", presolve=False),
)


@dataclass(frozen=True)
class Suggestion:
    """`sound_on` and `not_sound_on` name the re-runs; both are empty if there was no time."""

    kind: str
    description: str
    rows: list[str]
    confirmed: bool
    sound_on: list[str]
    not_sound_on: list[str]
    exact_status: str
    exact_objective: float | None


def suggest(
    checker: Checker,
    judged: Sequence[Judged],
    reference: ExactResult,
    solvers: Sequence[SolverInfo],
    tolerances: Tolerances,
) -> list[Suggestion]:
    wrong = [run.attempt for run in judged if run.judgement.verdict in PROVEN_WRONG]
    culprits = sorted((culprit.amount, culprit.row) for run in judged for culprit in run.culprits)
    implicated = {row: amount for amount, row in culprits}
    arguments = checker.model, tolerances, implicated, reference, checker.seconds / 2
    none: list[Repair] = []
    found = checker.exactly(none, repairs, *arguments)
    # A change to the model must not break a run that was sound, so those are repeated too.
    answered = wrong + [run.attempt for run in judged if run.judgement.verdict is RunVerdict.SOUND]
    suggestions = [
        _try_repair(checker, repair, answered, reference, bool(wrong)) for repair in found
    ]
    for info in solvers:
        if mine := [attempt for attempt in wrong if attempt.solver == info.name]:
            suggestions.append(_try_settings(checker, info, mine[0].setting.time_limit, reference))
    return suggestions


def _try_repair(
    checker: Checker,
    repair: Repair,
    attempts: Sequence[Answer],
    reference: ExactResult,
    urgent: bool,
) -> Suggestion:
    changed = replace(checker, model=repair.model)
    # Mere warnings get one time limit's worth of re-runs, the quickest first.
    deadline = float("inf") if urgent else monotonic() + checker.seconds
    reruns = []
    for attempt in sorted(attempts, key=lambda attempt: not urgent and attempt.result.seconds):
        if monotonic() + attempt.result.seconds < deadline:
            try:
                reruns.append(changed.attempt(*attempt[:3]))
            except Unsupported:
                continue  # Splitting a range can push the model past a licence's size.
    known = reference if repair.keeps_optimum else None
    prove = not repair.keeps_optimum and reference.status != "feasible"
    judged, new_reference = changed.judge(reruns, known, prove)
    return _suggestion(repair.kind, repair.description, repair.rows, judged, new_reference)


def _try_settings(
    checker: Checker, info: SolverInfo, time_limit: float, reference: ExactResult
) -> Suggestion:
    tried: list[Judged] = []
    for run in _setting_runs(checker, info, time_limit, reference):
        if run.judgement.verdict is RunVerdict.SOUND:
            usual = info.parameters["default"]
            changes = info.parameters[run.attempt.setting.name].items()
            native = [f"{name} = {value}" for name, value in changes if name not in usual]
            return _suggestion(
                "setting", f"On {info.name}, set {', '.join(native)}.", [], [run], reference
            )
        tried.append(run)
    return _suggestion("setting", f"No setting tried puts {info.name} right.", [], tried, reference)


def _setting_runs(
    checker: Checker, info: SolverInfo, time_limit: float, reference: ExactResult
) -> Iterator[Judged]:
    for setting in REMEDY_SETTINGS:
        if tolerances := info.tolerances.get(setting.name):
            attempt = checker.attempt(
                info.name, replace(setting, time_limit=time_limit), tolerances
            )
            yield checker.judge([attempt], reference, prove=False)[0][0]


def _suggestion(
    kind: str, description: str, rows: list[str], judged: Sequence[Judged], reference: ExactResult
) -> Suggestion:
    names: dict[bool, list[str]] = {True: [], False: []}
    for run in judged:
        label = f"{run.attempt.solver} ({run.attempt.setting.name})"
        names[run.judgement.verdict is RunVerdict.SOUND].append(label)
    return Suggestion(
        kind,
        description,
        rows,
        confirmed=bool(names[True]) and not names[False],
        sound_on=names[True],
        not_sound_on=names[False],
        exact_status=reference.status,
        exact_objective=None if reference.proven is None else float(reference.proven),
    )
