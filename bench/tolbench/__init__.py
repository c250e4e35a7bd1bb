"""Stress-test MIP solver tolerances. The names here are the public API; see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from tolbench.errors import InputError
from tolbench.verdicts import AuditVerdict, Cause, Exposure, Verdict
from tolbench.version import __version__

if TYPE_CHECKING:
    from tolbench.advice.add_split import AddedSplit, add_split
    from tolbench.advice.advise import advise
    from tolbench.advice.result import Advice, Remedy
    from tolbench.audit.audit_model import audit_file, audit_model
    from tolbench.audit.check_solution import assert_sound, check_solution
    from tolbench.audit.plan import Plan
    from tolbench.audit.plan_fields import PlanStatus
    from tolbench.audit.result import Audit
    from tolbench.audit.result_fields import (
        AuditRun,
        BrokenRow,
        ConflictSet,
        Finding,
        SkippedSolver,
        SplitGap,
        Suggestion,
        Topic,
    )
    from tolbench.audit.solve_model import solve_model
    from tolbench.exact.result import ExactStatus
    from tolbench.hunting.hunt import HuntResult, hunt
    from tolbench.hunting.reduce import Reduction, reduce_model
    from tolbench.inputs.model_file import read_model
    from tolbench.regressions.compare import Comparison, compare_runs
    from tolbench.regressions.differences import Changes, MovedThreshold
    from tolbench.regressions.hunt_finds import NightFind
    from tolbench.regressions.nightly import NightlyResult, run_nightly
    from tolbench.report.publish import publish
    from tolbench.report.write import write_report
    from tolbench.results.manifest import Manifest
    from tolbench.results.record import Record
    from tolbench.runtime.discovery import SolverInfo
    from tolbench.runtime.listing import list_solvers
    from tolbench.sweep.reproduce import Reproduction, reproduce
    from tolbench.sweep.run import SweepResult, plan_sweep, run_sweep

# Loaded on first use, so that `tolbench --help` and the workers start quickly.
_MODULES = {
    "advice.add_split": ("AddedSplit", "add_split"),
    "advice.advise": ("advise",),
    "advice.result": ("Advice", "Remedy"),
    "audit.audit_model": ("audit_file", "audit_model"),
    "audit.check_solution": ("assert_sound", "check_solution"),
    "audit.plan": ("Plan",),
    "audit.plan_fields": ("PlanStatus",),
    "audit.solve_model": ("solve_model",),
    "audit.result": ("Audit",),
    "audit.result_fields": (
        "Topic",
        "AuditRun",
        "BrokenRow",
        "ConflictSet",
        "Finding",
        "SkippedSolver",
        "SplitGap",
        "Suggestion",
    ),
    "exact.result": ("ExactStatus",),
    "hunting.hunt": ("HuntResult", "hunt"),
    "hunting.reduce": ("Reduction", "reduce_model"),
    "inputs.model_file": ("read_model",),
    "regressions.compare": ("Comparison", "compare_runs"),
    "regressions.differences": ("Changes", "MovedThreshold"),
    "regressions.hunt_finds": ("NightFind",),
    "regressions.nightly": ("NightlyResult", "run_nightly"),
    "report.publish": ("publish",),
    "report.write": ("write_report",),
    "results.manifest": ("Manifest",),
    "results.record": ("Record",),
    "runtime.discovery": ("SolverInfo",),
    "runtime.listing": ("list_solvers",),
    "sweep.reproduce": ("Reproduction", "reproduce"),
    "sweep.run": ("SweepResult", "plan_sweep", "run_sweep"),
}

__all__ = [
    "AddedSplit",
    "Advice",
    "Audit",
    "AuditRun",
    "AuditVerdict",
    "BrokenRow",
    "Cause",
    "Changes",
    "Comparison",
    "ConflictSet",
    "ExactStatus",
    "Exposure",
    "Finding",
    "HuntResult",
    "InputError",
    "Manifest",
    "MovedThreshold",
    "NightFind",
    "NightlyResult",
    "Plan",
    "PlanStatus",
    "Record",
    "Reduction",
    "Remedy",
    "Reproduction",
    "SkippedSolver",
    "SolverInfo",
    "SplitGap",
    "Suggestion",
    "SweepResult",
    "Topic",
    "Verdict",
    "__version__",
    "add_split",
    "advise",
    "assert_sound",
    "audit_file",
    "audit_model",
    "check_solution",
    "compare_runs",
    "hunt",
    "list_solvers",
    "plan_sweep",
    "publish",
    "read_model",
    "reduce_model",
    "reproduce",
    "run_nightly",
    "run_sweep",
    "solve_model",
    "write_report",
]


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"tolbench.{module}"), name)
    raise AttributeError(f"module 'tolbench' has no attribute {name!r}")
