"""repro.py for a bug report: it checks the witness exactly, solves, and looks for the fault."""

from tolbench.exact.residuals import Requirement
from tolbench.hunting.reduction.faults import FaultKind
from tolbench.hunting.reduction.trials import Find
from tolbench.output.reproducer import Reproducer
from tolbench.runtime.releases import adapter_of
from tolbench_solvers.script import solve_source

_SCRIPT_SEES = (Requirement.ROW, Requirement.BOUND, Requirement.INTEGRALITY, Requirement.INDICATOR)
_HEADER = '''"""Shows one wrong answer. Prints REPRODUCED and exits 0 if it recurs."""

import subprocess
import sys
from fractions import Fraction
from math import inf
'''

_HELPERS = '''
def objective(point):
    return sum(Fraction(v[4]) * Fraction(x) for v, x in zip(VARIABLES, point))


def violations(point):
    """How far the point is outside each bound, integrality, row and indicator, exactly."""
    point = [Fraction(x) for x in point]
    found = []
    for (name, lower, upper, kind, _), x in zip(VARIABLES, point):
        if x or not kind.startswith("semi"):
            found.append(("bound", name, outside(x, lower, upper)))
        if "continuous" not in kind:
            found.append(("integrality", name, abs(x - round(x))))
    active = [entry[2:] for entry in INDICATORS if round(point[entry[0]]) == entry[1]]
    for name, terms, lower, upper in ROWS + active:
        activity = sum(Fraction(a) * point[j] for j, a in terms.items())
        found.append(("row", name, outside(activity, lower, upper)))
    return [entry for entry in found if entry[2]]


def outside(value, lower, upper):
    if value < lower:
        return Fraction(lower) - value
    return value - Fraction(upper) if value > upper else 0

'''

_CHECK_WITNESS = """
WITNESS = [Fraction(text) for text in WITNESS]
assert not violations(WITNESS), violations(WITNESS)
print("The witness is exactly feasible. Its objective:", float(objective(WITNESS)) + OFFSET)
"""

_SOLVE = """
try:
    status, values = solve()
except Exception as error:
    status, values = "error", None
    print("the solver raised:", error)
print("status:", status)
for variable, value in zip(VARIABLES, values or ()):
    print(ascii(variable[0]), "=", repr(value))
"""

_SOLVE_IN_A_CHILD = """
if sys.argv[1:] == ["--child"]:
    solve()
    sys.exit(0)
status = subprocess.run([sys.executable, __file__, "--child"]).returncode
print("the solve's exit status:", status)
"""

_FOOTER = """print("REPRODUCED" if is_wrong else "NOT REPRODUCED")
sys.exit(0 if is_wrong else 1)
"""


def bug_script(reproducer: Reproducer, find: Find) -> str:
    solver = adapter_of(reproducer.solver)
    parts = [_HEADER, solve_source(solver, reproducer.parameters, reproducer.model), _HELPERS]
    if find.witness is not None:
        parts.append(f"WITNESS = {[str(value) for value in find.witness]}")
        # A solver without semi-continuous variables gets further columns, which the witness lacks.
        if solver.prepare(reproducer.model) is reproducer.model:
            parts.append(_CHECK_WITNESS)
    parts.append(_SOLVE_IN_A_CHILD if find.fault.kind is FaultKind.CRASH else _SOLVE)
    return "\n".join([*parts, _test(find), _FOOTER])


def _test(find: Find) -> str:
    """Source that sets `is_wrong`. A fault of half the size still counts, for another machine."""
    fault = find.fault
    half = float(fault.amount) / 2
    match fault.kind:
        case FaultKind.FALSE_INFEASIBLE:
            return 'is_wrong = "infeasible" in status'
        case FaultKind.FALSE_UNBOUNDED:
            return 'is_wrong = "unbounded" in status'
        case FaultKind.SUBOPTIMAL:
            return (
                'loss = objective(values) - objective(WITNESS) if status == "optimal" else 0\n'
                f"is_wrong = (-loss if MAXIMIZE else loss) > {half!r}"
            )
        case FaultKind.VIOLATED_ROW if fault.violated and fault.violated.kind in _SCRIPT_SEES:
            return (
                'found = violations(values) if status == "optimal" else []\n'
                "for kind, name, amount in found:\n"
                '    print(kind, ascii(name), "is violated by", float(amount))\n'
                f"is_wrong = any(amount > {half!r} for _, _, amount in found)"
            )
        case FaultKind.VIOLATED_ROW:
            recorded = list(find.answer.result.values or ())
            return (
                f'is_wrong = status == "optimal" and list(values)[:{len(recorded)}] == {recorded}'
            )
        case FaultKind.SOLVER_ERROR:
            endings = ("optimal", "infeasible", "unbounded", "timeout")
            return f"is_wrong = not status.startswith({endings})"
        case FaultKind.CRASH:
            return "is_wrong = status != 0"
