"""Model files as cases of a sweep."""

import glob
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from tolbench.audit.checker import Checker, Judged
from tolbench.audit.judge import RunVerdict
from tolbench.errors import InputError
from tolbench.exact.engine import ExactResult
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.results.files import MODELS, write_atomically
from tolbench.results.record import Record
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer
from tolbench.verdicts import Verdict
from tolbench_solvers import Solver

EXACT_SECONDS = 10.0
"""The limit on each exact computation for a model file in a sweep."""

_VERDICTS = {
    RunVerdict.SOUND: Verdict.CORRECT,
    RunVerdict.IMPOSSIBLE: Verdict.FALSE_FEASIBLE,
    RunVerdict.WRONG_COST: Verdict.MISCLASSIFIED,
    RunVerdict.FALSE_UNBOUNDED: Verdict.FALSE_FEASIBLE,
}


class ModelCase(NamedTuple):
    """It carries its text, so that a cluster's workers need no shared disk."""

    name: str
    digest: str
    text: str

    @property
    def stored_name(self) -> str:
        return f"{self.digest}.txt"


def collect_models(patterns: Iterable[str], base: Path) -> tuple[ModelCase, ...]:
    """Read and check the files, which are named relative to the suite file."""
    cases: dict[str, ModelCase] = {}
    for name in (name for pattern in patterns for name in _matches(pattern, base)):
        text = model_text(base / name)
        parse_model(text, str(base / name))
        # An absolute path would make case ids, and published results, depend on the machine.
        label = Path(name).name if Path(name).is_absolute() else Path(name).as_posix()
        label = "".join(letter if letter.isprintable() else "?" for letter in label)
        case = ModelCase(label, sha256(text.encode()).hexdigest()[:16], text)
        if cases.setdefault(label, case) != case:
            raise InputError(f"models: two different files are both called {label!r}")
    return tuple(cases.values())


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


def audit_case(case: ModelCase, solver: Solver) -> tuple[Judged, ExactResult]:
    checker = Checker(parse_model(case.text, case.name), InProcess(), EXACT_SECONDS)
    tolerances = solver.tolerances()
    own = Answer(solver.name, solver.setting, tolerances, solver.solve(checker.model.as_doubles()))
    (judged,), reference = checker.judge([own])
    if reference.status in ("feasible", "unknown"):
        # Without a proof, a second opinion is the only way to meet a better plan.
        flipped = replace(solver.setting, presolve=not solver.setting.presolve)
        second = checker.attempt(solver.name, flipped, tolerances)
        (judged, _), reference = checker.judge([own, second], reference, prove=False)
    return judged, reference


def judge_model_case(record: Record, case: ModelCase, solver: Solver) -> Record:
    judged, reference = audit_case(case, solver)
    result, (verdict, cause, violation) = judged.attempt.result, judged.judgement
    return record._replace(
        status=result.status,
        verdict=sweep_verdict(verdict),
        cause=cause,
        seconds=round(result.seconds, 7),
        violation=violation,
        dropped=result.dropped,
        objective=result.objective,
        exact_objective=None if reference.proven is None else float(reference.proven),
        message=" ".join(judged.explanation.split()),
    )


def sweep_verdict(verdict: RunVerdict) -> Verdict:
    return _VERDICTS.get(verdict) or Verdict(verdict)
