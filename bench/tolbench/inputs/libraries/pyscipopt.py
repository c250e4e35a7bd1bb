"""PySCIPOpt. Its plain getters are avoided: after a solve they describe the presolved problem."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import pyscipopt

from tolbench.inputs.libraries.library import (
    Constraint,
    Group,
    Library,
    Linear,
    Terms,
    compared,
)
from tolbench.inputs.libraries.options import read_back
from tolbench.inputs.parameter_file import Parameters
from tolbench.inputs.solutions.solution import Solution
from tolbench_solvers import Kind, Status, Variable
from tolbench_solvers.result import WITHOUT_A_POINT

_scip: Any = pyscipopt
_KINDS = {"BINARY": Kind.BINARY, "INTEGER": Kind.INTEGER}
_CLAIMS = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.INFEASIBLE_OR_UNBOUNDED,
}
_PROBLEM_STAGE = 1
_MOST_TO_SEARCH = 2000
"""Variables. Beyond this, a pass for each split would make many splits slow."""
_MAY_RESTRICT = ("constraints", "propagating", "separating", "benders", "pricers")


class Pyscipopt(Library):
    title = "PySCIPOpt"

    def name(self) -> str:
        return str(self.model.getProbName())

    def _of_kind(self, kind: str) -> list[Any]:
        rows = self.model.getConss(transformed=False)
        return [row for row in rows if row.getConshdlrName() == kind]

    def variables(self) -> Iterable[Any]:
        slacks = {self.model.getSlackVarIndicator(row).ptr() for row in self._of_kind("indicator")}
        kept = (x for x in self.model.getVars(transformed=False) if x.ptr() not in slacks)
        return sorted(kept, key=lambda x: x.getIndex())

    def key(self, handle: Any) -> Hashable:
        return int(handle.ptr())

    def owns(self, handle: Any) -> bool:
        """A variable does not know its model, so that takes a pass over all of them."""
        if self.columns:
            return self.key(handle) in self.columns
        if self.model.getNVars(transformed=False) > _MOST_TO_SEARCH:
            return True
        return any(x.ptr() == handle.ptr() for x in self.model.getVars(transformed=False))

    def describe(self, handle: Any) -> Variable[float]:
        kind = _KINDS.get(handle.vtype(), Kind.CONTINUOUS)
        return Variable(handle.name, handle.getLbOriginal(), handle.getUbOriginal(), kind)

    def objective(self) -> tuple[Linear, bool]:
        linear = Linear([(x, x.getObj()) for x in self.handles], self.model.getObjoffset())
        return linear, self.model.getObjectiveSense() == "maximize"

    def _row(self, row: Any) -> Constraint:
        model = self.model
        terms = list(zip(model.getConsVars(row), model.getConsVals(row), strict=True))
        if negated := [x.name for x, _ in terms if x.getStatus() == "NEGATED"]:
            raise self.cannot_take(f"the negated variable {negated[0]} in {row.name}")
        return Constraint(row.name, terms, model.getLhs(row), model.getRhs(row))

    def constraints(self) -> Iterator[Constraint | Group]:
        model = self.model
        # An indicator shows as a linear row with a slack, and a constraint that switches the slack.
        inner = {model.getLinearConsIndicator(row).ptr() for row in self._of_kind("indicator")}
        for row in model.getConss(transformed=False):
            kind = row.getConshdlrName()
            if kind == "indicator":
                yield self._indicator(row)
            elif kind in ("SOS1", "SOS2"):
                members = model.getConsVars(row)  # They come in the order of their weights.
                yield Group(row.name, int(kind[-1]), [(x, k) for k, x in enumerate(members, 1)])
            elif kind != "linear":
                raise self.cannot_take(f"the {kind} constraint {row.name}")
            elif row.ptr() not in inner:
                yield self._row(row)

    def _indicator(self, row: Any) -> Constraint:
        model = self.model
        slack = model.getSlackVarIndicator(row).ptr()
        switch = model.getConsVars(row)[0]
        active = 1
        if switch.getStatus() == "NEGATED":
            plain = [x for x in self.handles if f"{x.name}_neg" == switch.name]
            if len(plain) != 1:
                raise self.cannot_take(
                    f"the indicator {row.name} on a binary whose name is repeated"
                )
            switch = plain[0]
            active = 0
        body = self._row(model.getLinearConsIndicator(row))
        terms = [(x, a) for x, a in body.terms if x.ptr() != slack]
        return Constraint(row.name, terms, body.lower, body.upper, switch, active)

    def parameters(self) -> Parameters:
        return read_back("scip", self.model.getParam)

    def narrowing(self) -> str:
        if added := sorted(_plugins(self.model) - _plugins(_scip.Model())):
            return f"the plugin {added[0]}"
        return "setObjlimit" if abs(self.model.getObjlimit()) < self.model.infinity() else ""

    def solution_from(self, result: Any) -> Solution | None:
        if not isinstance(result, _scip.scip.Solution):
            return None
        return self.held(Status.FEASIBLE, [self.model.getSolVal(result, x) for x in self.handles])

    def solution(self) -> Solution | None:
        model = self.model
        if model.getStage() <= _PROBLEM_STAGE:
            return None  # What `getVal` gives after `freeTransform` is not the solution.
        status = _CLAIMS.get(model.getStatus(), Status.FEASIBLE)
        if status in WITHOUT_A_POINT:
            return self.held(status, ())
        if not model.getNSols():
            return None
        best = model.getBestSol()
        return self.held(status, [model.getSolVal(best, x) for x in self.handles])

    def linear(self, expression: Any) -> Linear:
        if not isinstance(expression, _scip.Expr) or expression.degree() > 1:
            raise TypeError
        # Each key is a product of variables, which is empty for the constant.
        products = expression.terms.items()
        terms = [(factors[0], a) for factors, a in products if len(factors)]
        constant = sum(a for factors, a in products if not len(factors))
        return Linear(self.own(terms), constant)

    def size(self) -> int:
        return int(self.model.getNConss(transformed=False))

    def add_variable(self, variable: Variable[float]) -> Any:
        if self.model.getStage() > _PROBLEM_STAGE:
            self.model.freeTransform()
        name, lower, upper, kind = variable
        return self.model.addVar(name, "B" if kind is Kind.BINARY else "I", lower, upper)

    def add_row(self, name: str, terms: Terms, sense: str, side: float) -> None:
        body = _scip.quicksum(coefficient * handle for handle, coefficient in terms)
        self.model.addCons(compared(body, sense, side), name=name)


def _plugins(model: Any) -> set[str]:
    """Those that can change what is feasible. Each shows in the names of its parameters."""
    paths = (name.split("/") for name in model.getParams())
    return {f"{path[0]}/{path[1]}" for path in paths if len(path) > 2 and path[0] in _MAY_RESTRICT}


LIBRARY = Pyscipopt
