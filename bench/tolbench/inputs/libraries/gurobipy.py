"""gurobipy."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

import gurobipy

from tolbench.errors import InputError
from tolbench.inputs.libraries.library import (
    Constraint,
    General,
    Group,
    Library,
    Linear,
    Terms,
    by_sense,
)
from tolbench.inputs.libraries.options import read_back
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.documents import GUROBI_CLAIMS
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.formats.general import FUNCTIONS
from tolbench_solvers.result import WITHOUT_A_POINT

_gurobi: Any = gurobipy
_NO_CONSTANT = 1e30
"""A MAX or MIN constraint without a constant reports one of at least this size."""
_KINDS = dict(zip("CBISN", Kind, strict=True))
_FUNCTIONS = {getattr(_gurobi.GRB, f"GENCONSTR_{kind}"): kind for kind in FUNCTIONS}


class Gurobipy(Library):
    title = "gurobipy"

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        try:
            model.getAttr("NumVars")
        except _gurobi.GurobiError:
            raise InputError(
                "this gurobipy model has been disposed of; use it inside its `with` block"
            ) from None

    def name(self) -> str:
        return str(self.model.ModelName)

    def variables(self) -> Iterable[Any]:
        model = self.model
        if not model.SolCount and model.Status not in GUROBI_CLAIMS:
            model.update()
        elif self._has_pending_additions():
            raise InputError(
                "this gurobipy model was changed after its solve, and reading that would discard "
                "its solution; call update() or optimize() first"
            )
        else:
            self.caveat = (
                "It was read as it was solved; call update() first if you have changed it since."
            )
        return list(model.getVars())

    def _has_pending_additions(self) -> bool:
        """gurobipy has no public way to tell, and none at all for a changed attribute."""
        model = self.model
        counts = {
            "_internal_vars": model.NumVars,
            "_constrs": model.NumConstrs,
            "_genconstrs": model.NumGenConstrs,
            "_sos": model.NumSOS,
        }
        grown = any(len(getattr(model, kept, None) or ()) > n for kept, n in counts.items())
        return grown or any(getattr(model, flag, False) for flag in ("_delvars", "_delconstrs"))

    def narrowing(self) -> str:
        if getattr(self.model, "_multiobj_envs", None):
            return "an environment for its objective, whose gap cannot be read"
        changed = (name for name in ("LazyConstraints", "Cutoff") if self._is_changed(name))
        return next(changed, "")

    def _is_changed(self, parameter: str) -> bool:
        _, _, value, _, _, default = self.model.getParamInfo(parameter)
        return bool(value != default)

    def key(self, handle: Any) -> Hashable:
        return int(handle.index)

    def owns(self, handle: Any) -> bool:
        try:
            self.model.getCol(handle)
        except _gurobi.GurobiError:
            return False
        return True

    def describe(self, handle: Any) -> Variable[float]:
        return Variable(handle.VarName, handle.LB, handle.UB, _KINDS[handle.VType])

    def objective(self) -> tuple[Linear, bool]:
        model = self.model
        # `setObjectiveN` gives even a single objective a weight, which may be negative.
        weight = self._weight() if model.IsMultiObj else 1.0
        costs = [weight * cost for cost in model.getAttr("Obj", self.handles)]
        terms = zip(self.handles, costs, strict=True)
        return Linear(terms, weight * model.ObjCon), model.ModelSense < 0

    def _weight(self) -> float:
        if self.model.Params.ObjNumber:
            raise self.cannot_take("one objective, and an ObjNumber other than 0")
        return float(self.model.ObjNWeight)

    def constraints(self) -> Iterator[Constraint | Group]:
        model = self.model
        for count, what in (
            (model.NumQNZs, "a quadratic objective"),
            (model.NumPWLObjVars, "a piecewise-linear objective"),
            (model.NumObj > 1, "several objectives"),
            (model.NumScenarios, "several scenarios"),
        ):
            if count:
                raise self.cannot_take(what)
        for row in model.getQConstrs():
            raise self.cannot_take(f"the quadratic constraint {row.QCName}".strip())
        for row in model.getConstrs():
            yield Constraint(
                row.ConstrName, _terms(model.getRow(row)), *by_sense(row.Sense, row.RHS)
            )
        for row in model.getGenConstrs():
            if row.GenConstrType in _FUNCTIONS:
                continue
            if row.GenConstrType != _gurobi.GRB.GENCONSTR_INDICATOR:
                raise self.cannot_take(f"the general constraint {row.GenConstrName}")
            switch, active, body, sense, side = model.getGenConstrIndicator(row)
            sides = by_sense(sense, side - body.getConstant())
            yield Constraint(row.GenConstrName, _terms(body), *sides, switch, int(active))
        for number, group in enumerate(model.getSOSs(), 1):
            order, members, weights = model.getSOS(group)
            yield Group(f"sos_{number}", order, zip(members, weights, strict=True))

    def general_constraints(self) -> Iterator[General]:
        model = self.model
        for number, row in enumerate(model.getGenConstrs()):
            name = row.GenConstrName or f"GC{number}"
            kind = _FUNCTIONS.get(row.GenConstrType)
            if kind == "PWL":
                x, y, xs, ys = model.getGenConstrPWL(row)
                coordinates = list(chain.from_iterable(zip(xs, ys, strict=True)))
                yield General(name, kind, y, [x], coordinates)
            elif kind:
                result, operands, *constant = getattr(model, f"getGenConstr{kind.title()}")(row)
                if kind == "ABS":
                    operands = [operands]
                finite = [c for c in constant if abs(c) < _NO_CONSTANT]
                yield General(name, kind, result, operands, finite)

    def parameters(self) -> Parameters:
        return read_back("gurobi", lambda name: self.model.getParamInfo(name)[2])

    def solution(self) -> Solution | None:
        model = self.model
        status = GUROBI_CLAIMS.get(model.Status, Status.FEASIBLE)
        if status in WITHOUT_A_POINT:
            return self.held(status, ())
        return self.held(status, model.getAttr("X", self.handles)) if model.SolCount else None

    def linear(self, expression: Any) -> Linear:
        self.model.update()  # Until then, new variables and new bounds cannot be read.
        if getattr(expression, "size", None) == 1:
            expression = expression.item()
        if not isinstance(expression, _gurobi.Var | _gurobi.LinExpr):
            raise TypeError
        body = _gurobi.LinExpr(expression)
        return Linear(self.own(_terms(body)), body.getConstant())

    def size(self) -> int:
        return int(self.model.NumConstrs)

    def add_variable(self, variable: Variable[float]) -> Any:
        name, lower, upper, kind = variable
        return self.model.addVar(lower, upper, 0.0, "B" if kind is Kind.BINARY else "I", name)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        self.model.addLConstr(_gurobi.LinExpr([(a, x) for x, a in terms]), sense[0], side, name)


def _terms(body: Any) -> Terms:
    return [(body.getVar(k), body.getCoeff(k)) for k in range(body.size())]


LIBRARY = Gurobipy
