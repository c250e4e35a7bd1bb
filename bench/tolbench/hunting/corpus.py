"""The built-in corpus: models that some solver gets wrong, with their exact answers."""

import json
from pathlib import Path
from typing import NamedTuple

from tolbench.audit.checker import Checker
from tolbench.errors import InputError
from tolbench.formatting import full
from tolbench.hunting.bug_report import MODEL, SUMMARY
from tolbench.hunting.reduction.faults import FaultKind
from tolbench.inputs.model_file import model_text, parse_model
from tolbench.inputs.table import open_table
from tolbench.inputs.text import read_text
from tolbench.output.csv_text import plain_csv_text
from tolbench.output.files import write_atomically
from tolbench.runtime.discovery import find_solvers
from tolbench.runtime.pool import Pool
from tolbench.runtime.releases import family
from tolbench.sweep.model_cases import EXACT_SECONDS, ModelCase, sweep_verdict
from tolbench.sweep.suite import BUILT_IN
from tolbench.verdicts import FAILED
from tolbench_solvers import SETTINGS

CORPUS = BUILT_IN / "corpus"
_EXPECTED = "expected.csv"
_SIZE_LIMIT = 4_000_000


class Entry(NamedTuple):
    """One row of expected.csv."""

    file: str
    solver: str
    wrong_in: str
    """The versions that are known to get it wrong."""
    fault: str
    exact_optimum: str
    """A fraction, or else "infeasible" or "unbounded"."""
    reported: str


def entries(corpus: Path = CORPUS) -> list[Entry]:
    path = corpus / _EXPECTED
    lines = iter(read_text(path, _SIZE_LIMIT).splitlines())
    with open_table(path, lines, Entry._fields) as (names, rows):
        return [Entry(*(row[names.index(field)] for field in Entry._fields)) for row in rows]


def add_find(folder: Path, corpus: Path = CORPUS) -> Entry:
    """Add a bug report's model, once a sweep is seen to fail on it and its answer is proven."""
    solver, fault = _summary(folder)
    text = model_text(folder / MODEL)
    model = parse_model(text, str(folder / MODEL))
    setting = SETTINGS["default"]
    with Pool() as pool:
        (info,) = find_solvers(pool, [solver], [setting])
        if not info.publishable:
            raise InputError(
                f"{folder} is a find on {solver}, whose licence bars publishing results; "
                "list its model.mps in a suite of your own instead"
            )
        checker = Checker(model, pool, EXACT_SECONDS)
        answer = checker.solve(info.name, setting, info.tolerances_under(setting))
        (judged,), reference = checker.judge([answer])
    if sweep_verdict(judged) not in FAILED:
        raise InputError(f"{folder}: a sweep finds {solver} right on it at default settings")
    if not reference.is_decided:
        raise InputError(f"{folder}: its exact answer was not proven in {EXACT_SECONDS:g} s")

    result = answer.result
    # Named for its text, so that adding a find twice changes nothing.
    name = f"{family(solver)}_{fault}_{ModelCase.of('', text).digest[:8]}.mps"
    entry = Entry(
        file=name,
        solver=family(solver),
        wrong_in=info.version.split()[0],
        fault=fault,
        exact_optimum=str(reference.status if reference.proven is None else reference.proven),
        reported=str(result.status) if result.objective is None else full(result.objective),
    )
    others = [old for old in entries(corpus) if old.file != name]
    write_atomically(corpus / name, text)
    write_atomically(corpus / _EXPECTED, plain_csv_text([Entry._fields, *others, entry]))
    return entry


def _summary(folder: Path) -> tuple[str, str]:
    """The solver and the fault that a bug report names."""
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(f"{folder} is not a bug report of hunt or reduce: it has no {SUMMARY}")
    text = read_text(path, _SIZE_LIMIT)
    try:
        summary = json.loads(text)
        return str(summary["solver"]), str(FaultKind(summary["fault"]))
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"{path} must name a solver and one of our faults") from None
