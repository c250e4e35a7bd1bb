"""Model files as cases of a sweep."""

import glob
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from tolbench.audit.checker import Checker
from tolbench.audit.findings import Judged
from tolbench.audit.thresholds import CLEAR_VIOLATION
from tolbench.audit.wording.answers import explain_run, violation_beyond_tolerance
from tolbench.errors import InputError
from tolbench.exact.result import ExactResult
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.output.files import write_atomically
from tolbench.results.files import MODELS
from tolbench.results.record import Record
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer, answer_from
from tolbench.sweep.checked import solve_checked
from tolbench.verdicts import Cause, Verdict
from tolbench_solvers import Model, Solver, Status, Unsupported
from tolbench_solvers.formats.notes import ReadingNotes

EXACT_SECONDS = 10.0
"""The limit on each exact computation for a model file in a sweep."""


class ModelCase(NamedTuple):
    """It carries its text, so that a cluster's workers need no shared disk."""

    name: str
    digest: str
    text: str
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, text: str) -> "ModelCase":
        return cls(name, sha256(text.encode()).hexdigest()[:16], text)

    @property
    def stored_name(self) -> str:
        return f"{self.digest}.txt"


def collect_models(patterns: Iterable[str], base: Path) -> tuple[ModelCase, ...]:
    """Read and check the files, which are named relative to the suite file."""
    cases: dict[str, ModelCase] = {}
    for pattern in patterns:
        for name in _matches(pattern, base):
            case = _read_case(name, base)
            if cases.setdefault(case.name, case) != case:
                raise InputError(f"models: two different files are both called {case.name!r}")
    return tuple(cases.values())


def _read_case(name: str, base: Path) -> ModelCase:
    notes = ReadingNotes()
    text = model_text(base / name, notes)
    # Parsing it now refuses a bad file before the sweep starts.
    parse_model(text, str(base / name), notes)
    # An absolute path would make case ids, and published results, depend on the machine.
    label = Path(name).name if Path(name).is_absolute() else Path(name).as_posix()
    label = "".join(letter if letter.isprintable() else "?" for letter in label)
    return ModelCase.of(label, text)._replace(notes=tuple(f"{label}: {note}" for note in notes))


def _matches(pattern: str, base: Path) -> Iterator[str]:
    if not pattern.isprintable():
        raise InputError(f"models: {pattern!r} is not a file name")
    names = [pattern] if (base / pattern).is_file() else glob.glob(pattern, root_dir=base)
    if not names:
        raise InputError(f"models: no file matches {pattern!r} in {base}")
    yield from sorted(names)


def store_models(cases: Iterable[ModelCase], folder: Path) -> None:
    """Keep a copy in the results folder, for `repro`."""
    for case in cases:
        (folder / MODELS).mkdir(exist_ok=True)
        write_atomically(folder / MODELS / case.stored_name, case.text)


def judge_model_case(record: Record, case: ModelCase, solver: Solver) -> Record:
    checker = Checker(parse_model(case.text, case.name), InProcess(), EXACT_SECONDS)
    if solver.setting.checked:
        result, solves = solve_checked(solver, checker.model, strict=False)
        own = Answer(solver.name, solver.setting, solver.tolerances(), result)
        record = record._replace(solves=solves)
    else:
        own = answer_from(solver, checker.model.as_doubles())
    (judged,), reference = checker.judge([own])
    if not reference.is_decided:
        # Without a proof, a second opinion is the only way to meet a better solution.
        flipped = replace(solver.setting, presolve=not solver.setting.presolve)
        # Under `checked`, the solver may have answered a model that it cannot take as it is.
        with suppress(Unsupported):
            second = checker.solve(solver.name, flipped, own.tolerances)
            (judged, _), reference = checker.judge([own, second], reference, prove=False)
    return with_answer(record, checker.model, judged, reference)


def with_answer(
    record: Record, model: Model[mpq], judged: Judged, reference: ExactResult
) -> Record:
    result = judged.answer.result
    cause = judged.judgement.cause
    message = explain_run(model, judged, reference)
    if _is_sound_but_violated(judged):
        cause = Cause.BEYOND_TOLERANCE
        message += f" {violation_beyond_tolerance(judged)}"
    return record._replace(
        status=result.status,
        verdict=sweep_verdict(judged),
        cause=cause,
        seconds=round(result.seconds, 7),
        violation=judged.judgement.violation,
        dropped=result.dropped,
        objective=result.objective,
        exact_objective=None if reference.proven is None else float(reference.proven),
        message=" ".join(message.split()),
    )


def sweep_verdict(judged: Judged) -> Verdict:
    """An incumbent can be wrong, but a solve that did not finish is never a correct answer."""
    verdict = judged.judgement.verdict
    status = judged.answer.result.status
    if verdict in (Verdict.SOUND, Verdict.UNDECIDED) and status in (Status.TIMEOUT, Status.ERROR):
        return Verdict.TIMEOUT if status is Status.TIMEOUT else Verdict.SOLVER_ERROR
    return Verdict.FALSE_FEASIBLE if _is_sound_but_violated(judged) else verdict.in_sweep


def _is_sound_but_violated(judged: Judged) -> bool:
    """A violation that is small beside the values does a modeller no harm, but a sweep judges the
    solver, and one this far beyond its tolerance is a bug."""
    is_clear = (judged.judgement.violation or 0.0) >= CLEAR_VIOLATION
    return is_clear and judged.judgement.verdict is Verdict.SOUND
