"""Audits of recorded answers. data/faults/ has one small model for each kind of fault.

The right results are model-labelled, and the optima are exact. Where a verdict needs a solver to
fail, the failing answer is recorded in the test, so that a better solver changes nothing.
"""

from dataclasses import replace
from functools import cache

from gmpy2 import mpq

from support import DATA
from tolbench import audit_file, check_solution, read_model
from tolbench.audit.checker import Checker
from tolbench.audit.findings import Repair
from tolbench.audit.repair.settings import REMEDY_SETTINGS
from tolbench.audit.run import audit_answers
from tolbench.audit.wording.answers import explain_run
from tolbench.audit.wording.fixes import changed_rows, describe_fix
from tolbench.audit.wording.notes import notes_of
from tolbench.audit.wording.warnings import warnings_of
from tolbench.exact.engine import find_point
from tolbench.runtime.discovery import inspect_solver
from tolbench.runtime.pool import InProcess
from tolbench.runtime.solve import Answer
from tolbench_solvers import (
    SETTINGS,
    Result,
    Row,
    Status,
)

FAULTS = DATA / "faults"
REPORTS = DATA / "audit"
"""Models rebuilt from public reports of trouble."""
SOLUTIONS = DATA / "solutions"
TINY, LEAK = SOLUTIONS / "tiny.lp", SOLUTIONS / "leak.lp"
GATE = """Minimize
 cost: 1000 open + made + 20 bought
Subject To
 demand: made + bought >= 80
 gate: made - 1000000000 open <= 0
Binary
 open
End
"""


@cache
def solver(name):
    return inspect_solver(name, [*SETTINGS.values(), *REMEDY_SETTINGS])


class Audited:
    """The audit of one recorded answer, with fixes tested on the real solver."""

    def __init__(
        self,
        name,
        values,
        status="optimal",
        on="scip",
        dropped=0,
        strict=False,
        presolve=False,
        seconds=None,
    ):
        if isinstance(name, str):
            name = read_model(next(DATA.glob(f"[af]*/{name}.lp")))
        self.model = model = name
        point = values and [float(values.get(v.name, 0)) for v in model.variables]
        cost = point and sum(float(c) * x for c, x in zip(model.costs, point, strict=True))
        seconds = seconds or (0.5 if status == "timeout" else 60)
        answer = Answer(
            on,
            replace(SETTINGS["default" if presolve else "no-presolve"], time_limit=seconds),
            solver(on).tolerances["default"],
            Result(Status(status), point, cost, dropped=dropped),
            optimality_tolerance=1e-7,
        )
        self.findings = found = audit_answers(
            Checker(model, InProcess(), seconds, strict=strict), [answer], [solver(on)]
        )
        self.verdict, self.cause = found.runs[0].judgement[:2]
        self.explanation = explain_run(model, found.runs[0], found.reference)
        self.warnings = " ".join(remark.message for remark in warnings_of(found))
        self.notes = " ".join(remark.message for remark in notes_of(found, [], 1))
        self.fix = next((fix for fix in found.fixes if isinstance(fix.change, Repair)), None)
        if self.fix:
            self.advice = describe_fix(self.fix, found.reference)
            self.rows, self.repaired = (
                changed_rows(model, self.fix.change.model),
                self.fix.change.model,
            )


def audit_of(name, **options):
    """On the real solvers, for a result that does not depend on their going wrong."""
    return audit_file(REPORTS / f"{name}.lp", **{"solvers": ["highs", "scip"], **options})


def check_of(name, **options):
    return check_solution(REPORTS / f"{name}.lp", REPORTS / f"{name}.sol", **options)


def first_lines(audit):
    """The verdict without the file's name, the optimum, and what to do."""
    lines = str(audit).splitlines()
    assert max(map(len, lines)) <= 100
    assert lines[2].startswith("What to do: ")
    return lines[0].partition(": ")[2], lines[1], lines[2].removeprefix("What to do: ")


def can_be_on(model, binary):
    column = [variable.name for variable in model.variables].index(binary)
    held = model._replace(rows=(*model.rows, Row("on", (column,), (mpq(1),), lower=mpq(1))))
    return find_point(held, 60).point is not None
