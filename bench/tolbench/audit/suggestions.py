"""Remedies for a wrong answer or a weak switch, each re-run to see whether it works."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from time import monotonic

from tolbench.audit.editor import Repair
from tolbench.audit.exact_solve import Exact
from tolbench.audit.repairs import repairs
from tolbench.audit.runs import PROVEN_WRONG, RunVerdict
from tolbench.audit.trial import Judged, Trial
from tolbench.isolated import Attempt
from tolbench.roster import SolverInfo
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
    trial: Trial,
    judged: Sequence[Judged],
    truth: Exact,
    solvers: Sequence[SolverInfo],
    rules: Tolerances,
) -> list[Suggestion]:
    wrong = [run.attempt for run in judged if run.ruling.verdict in PROVEN_WRONG]
    culprits = sorted((culprit.amount, culprit.row) for run in judged for culprit in run.culprits)
    implicated = {row: amount for amount, row in culprits}
    arguments = trial.model, rules, implicated, truth, trial.seconds / 2
    none: list[Repair] = []
    found = trial.exactly(none, repairs, *arguments)
    # A change to the model must not break a run that was sound, so those are repeated too.
    answered = wrong + [run.attempt for run in judged if run.ruling.verdict is RunVerdict.SOUND]
    suggestions = [_try_repair(trial, repair, answered, truth, bool(wrong)) for repair in found]
    for info in solvers:
        if mine := [attempt for attempt in wrong if attempt.solver == info.name]:
            suggestions.append(_try_settings(trial, info, mine[0].setting.time_limit, truth))
    return suggestions


def _try_repair(
    trial: Trial, repair: Repair, attempts: Sequence[Attempt], truth: Exact, urgent: bool
) -> Suggestion:
    changed = replace(trial, model=repair.model)
    # Mere warnings get one time limit's worth of re-runs, the quickest first.
    deadline = float("inf") if urgent else monotonic() + trial.seconds
    reruns = []
    for attempt in sorted(attempts, key=lambda attempt: not urgent and attempt.result.seconds):
        if monotonic() + attempt.result.seconds < deadline:
            try:
                reruns.append(changed.attempt(*attempt[:3]))
            except Unsupported:
                continue  # Splitting a range can push the model past a licence's size.
    known = truth if repair.keeps_optimum else None
    prove = not repair.keeps_optimum and truth.status != "feasible"
    judged, new_truth = changed.judge(reruns, known, prove)
    return _suggestion(repair.kind, repair.description, repair.rows, judged, new_truth)


def _try_settings(trial: Trial, info: SolverInfo, time_limit: float, truth: Exact) -> Suggestion:
    tried: list[Judged] = []
    for run in _setting_runs(trial, info, time_limit, truth):
        if run.ruling.verdict is RunVerdict.SOUND:
            usual = info.parameters["default"]
            changes = info.parameters[run.attempt.setting.name].items()
            native = [f"{name} = {value}" for name, value in changes if name not in usual]
            return _suggestion(
                "setting", f"On {info.name}, set {', '.join(native)}.", [], [run], truth
            )
        tried.append(run)
    return _suggestion("setting", f"No setting tried puts {info.name} right.", [], tried, truth)


def _setting_runs(
    trial: Trial, info: SolverInfo, time_limit: float, truth: Exact
) -> Iterator[Judged]:
    for setting in REMEDY_SETTINGS:
        if rules := info.tolerances.get(setting.name):
            attempt = trial.attempt(info.name, replace(setting, time_limit=time_limit), rules)
            yield trial.judge([attempt], truth, prove=False)[0][0]


def _suggestion(
    kind: str, description: str, rows: list[str], judged: Sequence[Judged], truth: Exact
) -> Suggestion:
    names: dict[bool, list[str]] = {True: [], False: []}
    for run in judged:
        label = f"{run.attempt.solver} ({run.attempt.setting.name})"
        names[run.ruling.verdict is RunVerdict.SOUND].append(label)
    return Suggestion(
        kind,
        description,
        rows,
        confirmed=bool(names[True]) and not names[False],
        sound_on=names[True],
        not_sound_on=names[False],
        exact_status=truth.status,
        exact_objective=None if truth.proven is None else float(truth.proven),
    )
